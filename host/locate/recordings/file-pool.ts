import { entryPoint } from '../../base/package.js';
import { WorkerPool } from '../../base/worker-pool.js';
import type { FileJob, Takes, TakesJob } from './file.js';
import type { Summary } from '../summary.js';

export type FilePool = WorkerPool<FileJob, Summary>;

/** Locates recordings on worker threads, one per core. The caller closes it. */
export function openFilePool(): FilePool {
  return new WorkerPool(entryPoint('file-worker'));
}

export type TakesPool = WorkerPool<TakesJob, Takes | 'apart'>;

/** As `openFilePool`, for files that may hold several takes. */
export function openTakesPool(): TakesPool {
  return new WorkerPool(entryPoint('takes-worker'));
}
