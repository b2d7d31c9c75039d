import { unlessAborted } from '../base/abort.js';
import type { Clock } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { entryPoint } from '../base/package.js';
import { Thread, ThreadEnded } from '../base/thread.js';
import { hasScreen, type Plot, showPlot } from '../toolbox/screens.js';
import { type CompiledScript, placeInScript, shortPath } from './compile.js';
import type { ScriptInfo } from './module.js';

export interface ScriptHost {
  commands: Record<string, (...args: never[]) => Promise<unknown>>;
  clock: Clock;
  /** Gives the arguments, once the script's exports are known. */
  prepare(info: ScriptInfo): unknown;
  write(stream: 'stdout' | 'stderr', text: string): void;
  /** Called again and again while the script's thread is stuck. */
  onHang(): void;
}

/** What the script's thread offers. It adds 1 to `beats` at every turn of its timers. */
export interface ScriptSide {
  run(script: CompiledScript, setup: { names: string[]; beats: Int32Array; hasScreen: boolean }): Promise<unknown>;
}

/** What that thread may call on this one. */
export interface StationSide extends Pick<ScriptHost, 'prepare' | 'write'> {
  command(name: string, args: unknown[]): unknown;
  showPlot(plot: Plot): void;
  /** The script has dealt with so many answers, and waits for the next. */
  idleAfter(answers: number): void;
}

export const BEAT_MS = 25;
/** That is 175 ms, which leaves time to stop the car within 300 ms of a script's hanging. */
const MISSED_BEATS = 7;

/** Calls `onHang` for as long as the beats stay away. Returns what ends the watch. */
function watchBeats(beats: Int32Array, onHang: () => void): () => void {
  let [lastBeat, missed] = [0, 0];
  const watch = setInterval(() => {
    const beat = Atomics.load(beats, 0);
    missed = beat === lastBeat && beat > 0 ? missed + 1 : 0;
    lastBeat = beat;
    if (missed >= MISSED_BEATS) onHang();
  }, BEAT_MS);
  return () => clearInterval(watch);
}

/**
 * Runs a script on a thread of its own, whose commands are carried out on this one.
 * Ending the thread ends an endless loop and every timer that the script left behind.
 */
export async function runInThread(script: CompiledScript, host: ScriptHost, signal: AbortSignal): Promise<unknown> {
  signal.throwIfAborted();
  let [answers, isRunning] = [0, true];
  const isHeard = (): boolean => isRunning && !signal.aborted;

  // Virtual time waits while the script thinks, so that its next command comes at a repeatable moment.
  let letTimePass = (): void => undefined;
  const holdTime = (): void => {
    const previous = letTimePass;
    void host.clock.hold(new Promise<void>((resolve) => (letTimePass = resolve)));
    previous();
  };
  const answer = async (work: () => unknown): Promise<unknown> => {
    const [outcome] = isHeard() ? await Promise.allSettled([(async () => await work())()]) : [];
    // A script that has been ended gets no answer, or it could still act on it before its thread is gone.
    if (!outcome || !isHeard()) return new Promise(() => undefined);
    answers++;
    holdTime();
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  };
  const offered: StationSide = {
    prepare: (info) => answer(() => host.prepare(info)),
    command: (name, args) => answer(() => host.commands[name]?.(...(args as never[]))),
    write: (stream, text) => isHeard() && host.write(stream, text),
    showPlot: (plot) => isHeard() && showPlot(plot),
    idleAfter: (count) => count === answers && letTimePass(),
  };

  holdTime();
  const thread = new Thread<ScriptSide>(entryPoint('script-worker'), { offered });
  const beats = new Int32Array(new SharedArrayBuffer(4));
  const stopWatching = watchBeats(beats, () => host.onHang());
  const running = thread.remote.run(script, { names: Object.keys(host.commands), beats, hasScreen: hasScreen() });
  try {
    return await unlessAborted(
      running.catch((error: Error) => explain(script, error)),
      signal,
    );
  } finally {
    isRunning = false;
    stopWatching();
    letTimePass();
    void thread.end();
  }
}

/** Throws the error with the script's line in front, unless the script merely called `process.exit(0)`. */
function explain(script: CompiledScript, error: Error): void {
  if (error instanceof ThreadEnded) {
    if (error.uncaught) return explain(script, error.uncaught);
    if (error.exitCode === 0) return;
    throw new JobError(`${shortPath(script.path)} exited with code ${error.exitCode}.`);
  }
  const place = placeInScript(script, error.stack);
  if (place) error.message = `${place}: ${error.message}`;
  throw error;
}
