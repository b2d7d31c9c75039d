import type { ChildProcess } from 'node:child_process';
import { startChild } from '../base/child.js';
import { InputError, JobError } from '../base/errors.js';
import { minBy } from '../base/numbers.js';
import type { StreamFormat } from './source.js';

export interface Card {
  index: number;
  name: string;
  channels: number;
  /** The system's audio interface, such as ALSA or WASAPI. One card may appear under several. */
  system: string;
}

export interface CaptureRequest extends StreamFormat {
  index: number;
}

export type FromCard =
  { cards: Card[] } | { started: true } | { chunk: Uint8Array } | { failed: string } | { missing: true };

const ANSWER_MS = 15_000;
const NO_LIBRARY =
  'Sound cards need the optional package naudiodon, which is not installed or did not build. Install a C++ compiler and ' +
  'Python (on Linux also libasound2), then install KITT Station again. Or stream the sound in with --audio pcm:PATH.';

export function startCardProcess(request?: CaptureRequest): ChildProcess {
  return startChild(new URL('../audio/card-process.js', import.meta.url), request ? [JSON.stringify(request)] : []);
}

/** The process's first message, unless that is a failure. `task` completes "Cannot …". */
export function firstAnswer(child: ChildProcess, task: string, remedy: string): Promise<FromCard> {
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void =>
      reject(new JobError(`Cannot ${task}: ${cause.replace(/\.$/, '')}. ${remedy}`));
    setTimeout(() => fail('the audio library does not answer'), ANSWER_MS).unref();
    child.once('exit', () => fail('the audio library crashed'));
    child.once('message', (message: FromCard) => {
      if ('missing' in message) reject(new InputError(NO_LIBRARY));
      else if ('failed' in message) fail(message.failed);
      else resolve(message);
    });
  });
}

export async function listCards(): Promise<Card[]> {
  const child = startCardProcess();
  const answer = await firstAnswer(child, 'list the sound cards', 'Check the sound settings of this computer.').finally(
    () => child.kill('SIGKILL'),
  );
  return 'cards' in answer ? answer.cards : [];
}

export function isLikelyCard({ name, channels }: Card, needed: number): boolean {
  return channels >= needed && !/^(default|sysdefault|pulse|pipewire)$/.test(name);
}

/** By index, or by part of its name. The library would silently take the default card for an unknown index. */
export function chooseCard(cards: readonly Card[], wanted: string, channels: number): Card {
  const byIndex = cards.filter(({ index }) => String(index) === wanted);
  const byName = /^\d+$/.test(wanted)
    ? []
    : cards.filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
  const exact = byName.filter(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  const matches = [byIndex, exact, byName].find(({ length }) => length > 0) ?? [];
  const list = (some: readonly Card[]): string => some.map(({ index, name }) => `${index} "${name}"`).join(', ');

  const widest = minBy(matches, (card) => -card.channels);
  if (!widest) {
    throw new InputError(
      `No sound card matches "${wanted}". ${cards.length > 0 ? `Name one of: ${list(cards)}.` : 'None was found; plug it in.'}`,
    );
  }
  if (widest.channels < channels) {
    throw new InputError(
      `"${widest.name}" has ${widest.channels} inputs, but ${channels} are needed. Set its driver to offer all inputs as one device, or use --audio pcm:PATH.`,
    );
  }
  const rivals = matches.filter((card) => card.channels >= channels && card.system === widest.system);
  if (rivals.length > 1) throw new InputError(`Several sound cards match "${wanted}". Name one of: ${list(rivals)}.`);
  return widest;
}
