import { fileURLToPath } from 'node:url';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { InputError } from '#host/base/errors.js';
import { WorkerPool } from '#host/base/worker-pool.js';

const test = suite('worker pool');

test('a worker that dies fails its own job and is replaced for the next', async () => {
  const pool = new WorkerPool(fileURLToPath(new URL('../support/fragile-worker.js', import.meta.url)), 1);
  const [first, died, refused, last] = await Promise.allSettled([1, 'die', 'refuse', 4].map((job) => pool.run(job)));
  await pool.close();
  assert.equal([first.value, last.value], [2, 8]);
  assert.match(died.reason.message, 'worker thread died (exit code 9)');
  assert.instance(refused.reason, InputError);
});

test.run();
