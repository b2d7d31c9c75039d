import { builtFile, startThread } from '../base/child.js';
import type { Clock } from '../base/clock.js';
import { JobError, type PackedError, packError, unpackError } from '../base/errors.js';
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

export interface ScriptSetup {
  script: CompiledScript;
  names: string[];
  beats: Int32Array;
  hasScreen: boolean;
}

export type ToScript = { id: number; result: unknown } | { id: number; error: PackedError };
export type FromScript =
  | { id: number; ask: 'args'; info: ScriptInfo }
  | { id: number; ask: 'command'; name: string; args: unknown[] }
  | { idleAfter: number }
  | { stream: 'stdout' | 'stderr'; text: string }
  | { plot: Plot }
  | { returned: unknown }
  | { thrown: PackedError; stack?: string };

export const BEAT_MS = 25;
/** 175 ms, like the guard's lease short enough to stop the car within 300. */
const MISSED_BEATS = 7;

/**
 * Runs a script on a thread of its own, whose commands are carried out on this one.
 * Ending the thread ends an endless loop and every timer that the script left behind.
 */
export function runInThread(script: CompiledScript, host: ScriptHost, signal: AbortSignal): Promise<unknown> {
  signal.throwIfAborted();
  const beats = new Int32Array(new SharedArrayBuffer(4));
  const workerData: ScriptSetup = { script, names: Object.keys(host.commands), beats, hasScreen: hasScreen() };
  const worker = startThread(builtFile('bundle/script-worker.js'), workerData);

  // Virtual time waits while the script thinks, so that its next command comes at a repeatable moment.
  let [answers, finished] = [0, false];
  let letTimePass = (): void => undefined;
  const holdTime = (): void => {
    const previous = letTimePass;
    void host.clock.hold(new Promise<void>((resolve) => (letTimePass = resolve)));
    previous();
  };
  holdTime();

  let [lastBeat, missed] = [0, 0];
  const watch = setInterval(() => {
    const beat = Atomics.load(beats, 0);
    missed = beat === lastBeat && beat > 0 ? missed + 1 : 0;
    lastBeat = beat;
    if (missed >= MISSED_BEATS) host.onHang();
  }, BEAT_MS);

  const answer = async (id: number, work: () => unknown): Promise<void> => {
    const reply: ToScript = await (async () => ({ id, result: await work() }))().catch((error) => ({
      id,
      error: packError(error),
    }));
    if (finished) return;
    answers++;
    holdTime();
    worker.postMessage(reply);
  };

  return new Promise((resolve, reject) => {
    const finish = (settle: () => void): void => {
      finished = true;
      settle();
    };
    const fail = (error: PackedError, stack?: string): void => {
      const place = placeInScript(script, stack);
      finish(() => reject(unpackError(place ? { ...error, message: `${place}: ${error.message}` } : error)));
    };
    signal.addEventListener('abort', () => finish(() => reject(signal.reason as Error)));
    worker.on('error', (error) => fail(packError(error), error?.stack));
    worker.on('exit', (code) =>
      finish(() =>
        code === 0 ? resolve(undefined) : reject(new JobError(`${shortPath(script.path)} exited with code ${code}.`)),
      ),
    );
    worker.on('message', (message: FromScript) => {
      if (finished) return;
      if ('text' in message) host.write(message.stream, message.text);
      else if ('plot' in message) showPlot(message.plot);
      else if ('returned' in message) finish(() => resolve(message.returned));
      else if ('thrown' in message) fail(message.thrown, message.stack);
      else if ('idleAfter' in message) void (message.idleAfter === answers && letTimePass());
      else if (message.ask === 'args') void answer(message.id, () => host.prepare(message.info));
      else void answer(message.id, () => host.commands[message.name]?.(...(message.args as never[])));
    });
  }).finally(() => {
    clearInterval(watch);
    letTimePass();
    void worker.terminate();
  });
}
