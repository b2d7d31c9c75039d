import { WorkerPool } from '../base/worker-pool.js';
import type { FileJob } from './file.js';
import type { Summary } from './summary.js';

/** Locates recordings on worker threads, one per core. The caller closes it. */
export function openFilePool(): WorkerPool<FileJob, Summary> {
  return new WorkerPool(new URL('../locate/file-worker.js', import.meta.url));
}
