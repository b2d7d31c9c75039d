// The one way to talk to a worker thread: each side offers functions, and the other side calls them and awaits the result.

import { type MessagePort, parentPort, type ResourceLimits, Worker } from 'node:worker_threads';
import { type BirpcReturn, createBirpc } from 'birpc';
import { asError, InputError, JobError, messageOf, type PackedError, packError, unpackError } from './errors.js';

/** The functions of the other side. `remote.name.asEvent(…)` calls one without waiting for a result. */
export type Remote<Functions extends object> = BirpcReturn<Functions, object>;

/** In birpc's messages, `e` is what a function threw. */
type Message = { e?: Error & PackedError };

function connect<Functions extends object>(port: Worker | MessagePort, offered: object): Remote<Functions> {
  return createBirpc<Functions, object>(offered, {
    post: (message) => port.postMessage(message),
    on: (listener) => void port.on('message', listener),
    off: (listener) => void port.off('message', listener),
    // Users' code may throw anything, and birpc takes a thrown null for success.
    resolver:
      (_name, offer) =>
      async (...args: unknown[]) => {
        try {
          return await offer(...args);
        } catch (thrown) {
          throw asError(thrown);
        }
      },
    // An error loses its class on the way, and that decides the exit code.
    serialize: ({ e, ...message }: Message) => ({ ...message, e: e && { ...packError(e), stack: e.stack } }),
    deserialize: ({ e, ...message }: Message) => ({
      ...message,
      e: e && Object.assign(unpackError(e), { stack: e.stack }),
    }),
    // A function whose result cannot be sent fails for its caller, as if it had thrown.
    onGeneralError: (_error, functionName) => functionName !== undefined,
    timeout: -1,
  });
}

/** What every call rejects with that was still under way when its thread ended. */
export class ThreadEnded extends JobError {
  readonly why: string;
  readonly exitCode: number;
  /** The error that nothing in the thread caught, if that ended it. */
  readonly uncaught?: Error;

  constructor(exitCode: number, uncaught?: Error) {
    const why = uncaught?.message ?? `exit code ${exitCode}`;
    super(`the worker thread died (${why}). Try again.`);
    this.why = why;
    this.exitCode = exitCode;
    this.uncaught = uncaught;
  }
}

export interface ThreadOptions {
  /** The functions that the thread may call. */
  offered?: object;
  onEnd?: (ended: ThreadEnded) => void;
  resourceLimits?: ResourceLimits;
}

/** A thread that runs a module which calls `serve`. */
export class Thread<Functions extends object> {
  readonly remote: Remote<Functions>;
  readonly #worker: Worker;

  constructor(path: string, { offered = {}, onEnd, resourceLimits }: ThreadOptions = {}) {
    // It does not take Node's flags along, since some stop a file from loading.
    this.#worker = new Worker(path, { resourceLimits, execArgv: [] });
    this.remote = connect(this.#worker, offered);
    let uncaught: Error | undefined;
    this.#worker.on('error', (error?: Partial<Error>) => {
      const Kind = error?.name === 'InputError' ? InputError : JobError;
      uncaught = Object.assign(new Kind(messageOf(error)), { stack: error?.stack });
    });
    this.#worker.on('exit', (code) => {
      const ended = new ThreadEnded(code, uncaught);
      onEnd?.(ended);
      this.remote.$close(ended);
    });
  }

  async end(): Promise<void> {
    await this.#worker.terminate();
  }
}

/** The thread's side: offers its functions, and gives those of whoever started it. */
export function serve<Offered extends object, Parent extends object = object>(offered: Offered): Remote<Parent> {
  return connect(parentPort!, offered);
}
