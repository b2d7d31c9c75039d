import { InputError } from '#host/base/errors.js';
import { serveJobs } from '#host/base/worker-pool.js';

serveJobs((job) => {
  if (job === 'die') process.exit(9);
  if (job === 'refuse') throw new InputError('refused');
  return job * 2;
});
