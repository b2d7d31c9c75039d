// Runs a team's Python program to its end, with a station as its car and its sound card.

import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { radians } from '../base/geometry.js';
import { round } from '../base/numbers.js';
import { openChannel } from '../loader/channel.js';
import { shortPath } from '../loader/compile.js';
import { type PythonOptions, startPython } from '../loader/python.js';
import { TIME_LIMIT } from '../runs/points.js';
import type { Station } from '../station/station.js';
import type { Spot, Task } from '../station/task.js';
import { Session, type SessionOptions } from './session.js';

export interface Program {
  /** The interpreter. */
  python: string;
  path: string;
  args: string[];
}

export interface ProgramOutcome {
  /** What it failed with. */
  reason?: string;
  readState: boolean;
  /** It was to run fast, but did several things at once. */
  ranInRealTime: boolean;
}

/** After Ctrl-C, Python gets this many milliseconds to end by itself. */
const GRACE_MS = 1500;
/** The car is watched until it stands, for at least and at most so many seconds. */
const AFTERMATH = { least: 0.3, most: 6 };

const spell = ({ x, y, heading }: Spot): string =>
  [x, y, heading].flatMap((value) => (value === undefined ? [] : round(value, 1))).join();

/** Puts the task in place of {start}, {target} and {via}. By itself, {via} becomes an argument for each waypoint. */
function fillArguments(args: readonly string[], { start, target, via }: Task): string[] {
  const texts = { start: start && spell(start), target: target && spell(target), via: via.map(spell).join(';') };
  const fill = (_: string, name: keyof typeof texts): string => {
    const text = texts[name];
    if (text !== undefined) return text;
    throw new InputError(`The program's arguments have {${name}}, but there is no ${name}. Add --${name} X,Y.`);
  };
  return args.flatMap((arg) => (arg === '{via}' ? via.map(spell) : arg.replace(/\{(start|target|via)\}/g, fill)));
}

/** Resolves to why it failed, if it did. When the signal aborts, the process is ended. */
async function endOf(child: ChildProcess, signal: AbortSignal, graceMs: number): Promise<string | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const end = (): void => void (timer = setTimeout(() => child.kill('SIGKILL'), graceMs));
  if (signal.aborted) end();
  signal.addEventListener('abort', end);
  const [code, killer] = (await once(child, 'exit')) as [number | null, string | null];
  signal.removeEventListener('abort', end);
  clearTimeout(timer);
  if (signal.aborted) return messageOf(signal.reason);
  return code === 0 ? undefined : `The program ${killer ? `was ended by ${killer}` : `ended with exit code ${code}`}.`;
}

/** The scene must be set. A halt of the station ends the program. */
export async function runProgram(
  station: Station,
  { python, path, args }: Program,
  options: SessionOptions & Pick<PythonOptions, 'stdio' | 'env'> & { task: Task },
): Promise<ProgramOutcome> {
  const [{ clock, signal }, { task, world, fast, stdio, env }] = [station, options];
  const command = [shortPath(path), ...fillArguments(args, task)];
  const session = new Session(station, options);
  const channel = await clock.hold(openChannel((request, gone) => session.answer(request, gone)));
  if (task.start?.heading !== undefined)
    station.perception.place({ ...task.start, heading: radians(task.start.heading) });

  const child = startPython(python, command, { station: channel.address, standIns: true, stdio, env });
  const timeUp = (): void => station.halt(new JobError(`The ${TIME_LIMIT} s that the rules allow are over.`));
  const cancelLimit = fast ? clock.after(TIME_LIMIT, timeUp) : undefined;
  const ending = endOf(child, signal, stdio === 'ignore' ? 0 : GRACE_MS);
  signal.addEventListener('abort', () => session.abandon());
  const failure = await ending.finally(() => {
    session.stopCar();
    cancelLimit?.();
    channel.close();
  });
  await session.close();

  const { motor } = session.port;
  if (motor !== NEUTRAL)
    session.warn(
      'motor',
      `The program ended with the motor at ${motor}. The car has no watchdog, so without the station it drives on: send M150 in a "finally".`,
    );
  // A real car is watched only for its score.
  const isWatched = world || task.target;
  const speed = (): number => (world?.body.state ?? station.tracker.at(clock.now())).speed;
  for (let waited = 0; isWatched && !signal.aborted && waited < AFTERMATH.most; waited += AFTERMATH.least) {
    await sleep(clock, AFTERMATH.least);
    if (Math.abs(speed()) < 1) break;
  }
  const { raised } = session;
  const hint = stdio === 'ignore' && raised?.startsWith('EOFError') ? ' Trials give no keyboard input.' : '';
  const reason = signal.aborted || !raised ? failure : `The program raised ${raised}${hint}`;
  return { reason, readState: session.readState, ranInRealTime: session.leftFastTime };
}
