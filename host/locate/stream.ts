import { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import { JobError, messageOf, type PackedError, unpackError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import type { StreamFormat } from './format.js';
import type { PipelineOptions } from './pipeline.js';
import type { Pulse } from './pulse.js';

export interface StreamSetup {
  config: Config;
  format: StreamFormat;
  options: PipelineOptions;
  /** Samples posted but not yet processed. */
  backlog: Int32Array;
}

export type StreamReply = { pulses: Pulse[] } | { error: PackedError };

export interface StreamEvents {
  pulse: [Pulse];
  /** The stream has ended and takes no more blocks. */
  failure: [Error];
}

/** A fix that waits longer than this for a slow worker is of no use to a moving car. */
const MOST_BACKLOG_SECONDS = 0.5;

/** One `Pipeline` on its own thread. */
export class WorkerStream extends EventEmitter<StreamEvents> {
  /** Settles once the thread takes blocks without delay. */
  readonly ready: Promise<void>;
  readonly #worker: Worker;
  readonly #backlog = new Int32Array(new SharedArrayBuffer(4));
  readonly #mostBacklog: number;
  #ended = false;

  constructor(config: Config, format: StreamFormat, options: PipelineOptions = {}) {
    super();
    this.#mostBacklog = MOST_BACKLOG_SECONDS * format.rate * format.channels;
    const workerData: StreamSetup = { config, format, options, backlog: this.#backlog };
    this.#worker = new Worker(new URL('../locate/stream-worker.js', import.meta.url), { workerData });
    this.ready = new Promise((resolve, reject) => {
      const fail = (error: Error): void => {
        reject(error);
        if (!this.#ended) this.emit('failure', error);
        this.#ended = true;
      };
      const died = (cause: string): void => fail(new JobError(`The localizer's thread died (${cause}).`));
      this.#worker.on('error', (error) => died(messageOf(error)));
      this.#worker.on('exit', (code) => died(`exit code ${code}`));
      this.#worker.on('message', (reply: StreamReply) => {
        if ('error' in reply) return fail(unpackError(reply.error));
        resolve();
        if (!this.#ended) for (const pulse of reply.pulses) this.emit('pulse', pulse);
      });
    });
    this.ready.catch(() => undefined);
  }

  /** Copies the block to the thread. False if the thread is too far behind and the block was dropped. */
  push(block: Float32Array): boolean {
    if (Atomics.load(this.#backlog, 0) > this.#mostBacklog) return false;
    Atomics.add(this.#backlog, 0, block.length);
    const copy = block.slice();
    this.#worker.postMessage(copy, [copy.buffer]);
    return true;
  }

  async close(): Promise<void> {
    this.#ended = true;
    await this.#worker.terminate();
  }
}
