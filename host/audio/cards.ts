import type { ChildProcess } from 'node:child_process';
import { InputError, JobError } from '../base/errors.js';
import { startChild } from '../base/package.js';
import { ASIO, type Listing } from './card-binding.js';
import type { Inventory } from './card-choice.js';
import { findSounddeviceLibrary } from './sounddevice.js';
import type { StreamFormat } from './source.js';

export interface Capture {
  index: number;
  /** The card is opened in the first of these formats that it accepts, and its sound is converted to `wanted`. */
  attempts: StreamFormat[];
  wanted: StreamFormat;
}

export interface CardRequest {
  /** A PortAudio library. Without one it is naudiodon's where that has compiled, and else the included one. */
  path?: string;
  capture?: Capture;
}

export type FromCard =
  Listing | { opened: StreamFormat } | { block: Float32Array } | { failed: string } | { unloadable: string };

const ANSWER_MS = 15_000;

export function startCardProcess(request: CardRequest): ChildProcess {
  return startChild('card-process', [JSON.stringify(request)]);
}

const asClause = (text: string): string => text.replace(/\.?\s*$/, '');

function unloadable(cause: string, path: string | undefined): InputError {
  if (path !== undefined) {
    return new InputError(
      `Cannot load ${path}: ${asClause(cause)}. Set "audio.library" to a PortAudio library for ${process.arch}, or leave it out.`,
    );
  }
  const install = process.platform === 'linux' ? "the system's package libportaudio2" : 'KITT Station again';
  return new InputError(
    `Cannot load PortAudio: ${asClause(cause)}. Install ${install}, or stream the sound in with --audio pcm:PATH.`,
  );
}

/** The process's first message, unless that is a failure. `task` completes "Cannot …". */
export function firstAnswer<Answer extends FromCard>(
  child: ChildProcess,
  path: string | undefined,
  task: string,
  remedy: string,
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void => reject(new JobError(`Cannot ${task}: ${asClause(cause)}. ${remedy}`));
    setTimeout(() => fail('the audio library does not answer'), ANSWER_MS).unref();
    child.once('exit', () => fail('the audio library crashed'));
    child.once('message', (message: FromCard) => {
      if ('unloadable' in message) reject(unloadable(message.unloadable, path));
      else if ('failed' in message) fail(message.failed);
      else resolve(message as Answer);
    });
  });
}

export function listCards(path?: string): Promise<Listing> {
  const child = startCardProcess({ path });
  const remedy = 'Check the sound settings of this computer.';
  return firstAnswer<Listing>(child, path, 'list the sound cards', remedy).finally(() => child.kill('SIGKILL'));
}

/** Picks the library: the configured one, else sounddevice's if it shows a card through ASIO, else the usual one. */
export async function takeInventory(
  configured?: string,
  list = listCards,
  find = findSounddeviceLibrary,
): Promise<Inventory> {
  const { platform } = process;
  if (configured !== undefined) {
    const listing = await list(configured);
    return { ...listing, platform, asio: listing.library.hasAsio ? 'present' : 'not-in-configured' };
  }
  const path = find();
  if (path === undefined) return { ...(await list()), platform, asio: 'absent' };
  // Listing loads every ASIO driver on the computer, and a faulty one takes the process down.
  const listing = await list(path).catch(() => undefined);
  if (listing?.cards.some(({ system }) => system === ASIO)) return { ...listing, platform, asio: 'present' };
  const asio = !listing ? 'broken' : listing.library.hasAsio ? 'present' : 'absent';
  return { ...(await list()), platform, asio };
}
