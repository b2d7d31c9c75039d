import type { StreamFormat } from '../../audio/source.js';
import { JobError } from '../../base/errors.js';
import { nextPowerOfTwo } from '../../base/numbers.js';
import { entryPoint } from '../../base/package.js';
import { Thread, ThreadEnded } from '../../base/thread.js';
import type { Config } from '../../config/schema.js';
import { Pipeline } from '../pipeline.js';
import type { Pulse } from '../pulse.js';
import { SampleRing } from './sample-ring.js';

/** A `Pipeline`, on whichever thread. */
export interface Stream {
  /** Copies the block. Rejects, as does every later call, if the stream could not start or its thread died. */
  push(block: Float32Array): Promise<Pulse[]>;
  close(): void;
}

export type OpenStream = (config: Config, format: StreamFormat) => Stream;

/** What the localizer's thread offers. It reads the ring in `memory`, and reports at least every `quietSamples`. */
export interface ListeningSide {
  listen(config: Config, format: StreamFormat, memory: SharedArrayBuffer, quietSamples: number): void;
}

export interface HearingSide {
  /** `done` counts samples from the start of the stream. */
  report(done: number, pulses: Pulse[]): void;
}

/** Well over what a `Listener` lets pile up, in seconds. */
const RING_SECONDS = 4;
/** With no pulse to report, the thread reports its progress this often. */
const QUIET_SECONDS = 0.2;

function openWorker(config: Config, format: StreamFormat, quietSeconds: number): Stream {
  const perSecond = format.rate * format.channels;
  const ring = new SampleRing(nextPowerOfTwo(RING_SECONDS * perSecond));
  const waiting: { end: number; resolve: (pulses: Pulse[]) => void; reject: (error: Error) => void }[] = [];
  const found: Pulse[] = [];
  let [written, done] = [0, -1];
  let failure: Error | undefined;
  const fail = (error: Error): void => {
    failure ??= error;
    for (const { reject } of waiting.splice(0)) reject(failure);
  };
  const settle = (): void => {
    while (waiting[0] && waiting[0].end <= done) waiting.shift()?.resolve(found.splice(0));
  };
  const offered: HearingSide = {
    report(samples, pulses) {
      done = samples;
      found.push(...pulses);
      settle();
    },
  };
  const thread = new Thread<ListeningSide>(entryPoint('stream-worker'), { offered });
  thread.remote.listen(config, format, ring.memory, quietSeconds * perSecond).catch((error: Error) => {
    fail(error instanceof ThreadEnded ? new JobError(`The localizer's thread died (${error.why}).`) : error);
    void thread.end();
  });
  return {
    push: (block) =>
      new Promise((resolve, reject) => {
        if (!failure && !ring.write(block)) fail(new JobError(`The localizer fell ${RING_SECONDS} s behind.`));
        if (failure) return reject(failure);
        waiting.push({ end: (written += block.length), resolve, reject });
        settle();
      }),
    close: () => void thread.end(),
  };
}

/** Waking a thread costs more than a block does, so a push without pulses settles only with a later one. */
export const streamInWorker: OpenStream = (config, format) => openWorker(config, format, QUIET_SECONDS);

/** Each push settles by itself, as virtual time needs. */
export const streamInLockstep: OpenStream = (config, format) => openWorker(config, format, 0);

function openInPlace(config: Config, format: StreamFormat, responses: boolean): Stream {
  let pipeline: Pipeline | undefined;
  return {
    // What goes wrong in here rejects, as it does on a thread.
    push: (block) =>
      new Promise((resolve) =>
        resolve((pipeline ??= new Pipeline(config, format, { responses, live: true })).push(block)),
      ),
    close: () => undefined,
  };
}

/** For a caller that is a worker thread itself. */
export const streamInPlace: OpenStream = (config, format) => openInPlace(config, format, false);

/** For a simulation at full speed, which would only wait for a thread at every block. It keeps the responses to show. */
export const streamAtFullSpeed: OpenStream = (config, format) => openInPlace(config, format, true);
