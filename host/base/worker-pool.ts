import { availableParallelism } from 'node:os';
import { JobError } from './errors.js';
import { serve, Thread } from './thread.js';

/** Takes the share of a job that is done. */
export type Report = (share: number) => void;
type PoolThread<Job, Result> = Thread<{ work(job: Job): Result }>;

interface Task<Job, Result> {
  job: Job;
  onProgress?: Report;
  resolve: (result: Result) => void;
  reject: (error: Error) => void;
}

/** Runs jobs on threads that call `serveJobs`. Threads start when needed, so one that dies is replaced by the next job. */
export class WorkerPool<Job, Result> {
  readonly #path: string;
  readonly #size: number;
  readonly #waiting: Task<Job, Result>[] = [];
  /** Each with the task that it is working on. */
  readonly #threads = new Map<PoolThread<Job, Result>, Task<Job, Result> | undefined>();

  constructor(path: string, size = availableParallelism()) {
    this.#path = path;
    this.#size = size;
  }

  /** Starts a thread ahead of the first job. */
  warmUp(): void {
    if (this.#threads.size === 0) this.#threads.set(this.#start(), undefined);
  }

  run(job: Job, onProgress?: Report): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ job, onProgress, resolve, reject });
      this.#dispatch();
    });
  }

  async close(): Promise<void> {
    for (const task of this.#waiting.splice(0)) task.reject(new JobError('the job was cancelled'));
    await Promise.all([...this.#threads.keys()].map((thread) => thread.end()));
  }

  #dispatch(): void {
    const idle = [...this.#threads].find(([, task]) => !task)?.[0];
    const task = idle || this.#threads.size < this.#size ? this.#waiting.shift() : undefined;
    if (!task) return;
    const thread = idle ?? this.#start();
    this.#threads.set(thread, task);
    void (thread.remote.work(task.job) as Promise<Result>)
      .finally(() => {
        if (this.#threads.has(thread)) this.#threads.set(thread, undefined);
        this.#dispatch();
      })
      .then(task.resolve, task.reject);
  }

  #start(): PoolThread<Job, Result> {
    const thread: PoolThread<Job, Result> = new Thread(this.#path, {
      offered: { report: (share: number) => this.#threads.get(thread)?.onProgress?.(share) },
      onEnd: () => this.#threads.delete(thread),
    });
    return thread;
  }
}

/** One job, on a thread of its own. */
export function runOnThread<Job, Result>(path: string, job: Job): Promise<Result> {
  const pool = new WorkerPool<Job, Result>(path, 1);
  return pool.run(job).finally(() => pool.close());
}

/** The thread's side of a `WorkerPool`. */
export function serveJobs<Job>(work: (job: Job, report: Report) => unknown): void {
  const report: Report = (share) => void pool.report.asEvent(share);
  const pool = serve<object, { report: Report }>({ work: (job: Job) => work(job, report) });
}
