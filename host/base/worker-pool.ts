import { availableParallelism } from 'node:os';
import { parentPort, type Worker } from 'node:worker_threads';
import { startThread } from './child.js';
import { JobError, messageOf, type PackedError, packError, unpackError } from './errors.js';

type Reply<Result> = { progress: number } | { result: Result } | { error: PackedError };

interface Task<Job, Result> {
  job: Job;
  onProgress?: (share: number) => void;
  resolve: (result: Result) => void;
  reject: (error: Error) => void;
}

/** Runs jobs on threads that call `serveJobs`. Threads start when needed, so one that dies is replaced by the next job. */
export class WorkerPool<Job, Result> {
  readonly #script: URL;
  readonly #size: number;
  readonly #waiting: Task<Job, Result>[] = [];
  readonly #workers = new Map<Worker, Task<Job, Result> | undefined>();

  constructor(script: URL, size = availableParallelism()) {
    this.#script = script;
    this.#size = size;
  }

  /** Starts a thread ahead of the first job. */
  warmUp(): void {
    if (this.#workers.size === 0) this.#workers.set(this.#start(), undefined);
  }

  run(job: Job, onProgress?: (share: number) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ job, onProgress, resolve, reject });
      this.#dispatch();
    });
  }

  async close(): Promise<void> {
    for (const task of this.#waiting.splice(0)) task.reject(new JobError('the job was cancelled'));
    await Promise.all([...this.#workers.keys()].map((worker) => worker.terminate()));
  }

  #dispatch(): void {
    const task = this.#waiting[0];
    const idle = [...this.#workers].find(([, running]) => !running)?.[0];
    if (!task || (!idle && this.#workers.size >= this.#size)) return;
    const worker = idle ?? this.#start();
    this.#workers.set(worker, this.#waiting.shift());
    worker.postMessage(task.job);
  }

  #start(): Worker {
    const worker = startThread(this.#script);
    let cause: string | undefined;
    worker.on('message', (reply: Reply<Result>) => {
      const task = this.#workers.get(worker);
      if ('progress' in reply) return task?.onProgress?.(reply.progress);
      this.#workers.set(worker, undefined);
      if ('result' in reply) task?.resolve(reply.result);
      else task?.reject(unpackError(reply.error));
      this.#dispatch();
    });
    worker.on('error', (error) => (cause = messageOf(error)));
    worker.on('exit', (code) => {
      this.#workers
        .get(worker)
        ?.reject(new JobError(`the worker thread died (${cause ?? `exit code ${code}`}). Try again.`));
      this.#workers.delete(worker);
      this.#dispatch();
    });
    return worker;
  }
}

/** One job, on a thread of its own. */
export function runOnThread<Job, Result>(script: URL, job: Job): Promise<Result> {
  const pool = new WorkerPool<Job, Result>(script, 1);
  return pool.run(job).finally(() => pool.close());
}

/** The thread's side of a `WorkerPool`. */
export function serveJobs<Job, Result>(
  work: (job: Job, report: (share: number) => void) => Result | Promise<Result>,
): void {
  const reply = (message: Reply<Result>): void => parentPort?.postMessage(message);
  const serve = async (job: Job): Promise<void> => {
    try {
      reply({ result: await work(job, (progress) => reply({ progress })) });
    } catch (error) {
      reply({ error: packError(error) });
    }
  };
  parentPort?.on('message', (job: Job) => void serve(job));
}
