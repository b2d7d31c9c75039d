import { Worker } from 'node:worker_threads';
import type { StreamFormat } from '../audio/source.js';
import { JobError, messageOf, type PackedError, unpackError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import { Pipeline } from './pipeline.js';
import type { Pulse } from './pulse.js';

/** A `Pipeline`, on whichever thread. */
export interface Stream {
  /** Copies the block. Rejects, as does every later call, if the stream could not start or its thread died. */
  push(block: Float32Array): Promise<Pulse[]>;
  close(): void;
}

export type OpenStream = (config: Config, format: StreamFormat) => Stream;
export type StreamReply = Pulse[] | PackedError;

export const streamInWorker: OpenStream = (config, format) => {
  const worker = new Worker(new URL('../locate/stream-worker.js', import.meta.url), { workerData: { config, format } });
  const waiting: { resolve: (pulses: Pulse[]) => void; reject: (error: Error) => void }[] = [];
  let failure: Error | undefined;
  const fail = (error: Error): void => {
    failure ??= error;
    for (const { reject } of waiting.splice(0)) reject(failure);
  };
  worker.on('message', (reply: StreamReply) =>
    Array.isArray(reply) ? waiting.shift()?.resolve(reply) : fail(unpackError(reply)),
  );
  worker.on('error', (error) => fail(new JobError(`The localizer's thread died (${messageOf(error)}).`)));
  worker.on('exit', (code) => fail(new JobError(`The localizer's thread died (exit code ${code}).`)));
  return {
    push: (block) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure);
        waiting.push({ resolve, reject });
        const copy = block.slice();
        worker.postMessage(copy, [copy.buffer]);
      }),
    close: () => void worker.terminate(),
  };
};

/** For a caller that is a worker thread itself. */
export const streamInPlace: OpenStream = (config, format) => {
  const pipeline = new Pipeline(config, format, { live: true });
  return { push: (block) => Promise.resolve(pipeline.push(block)), close: () => undefined };
};
