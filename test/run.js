// Runs each test file in a process of its own, several at once. An argument picks the files whose path contains it.

import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Started last, these would leave the other cores idle. */
const LONG = /trials|on-map|hard-cases|manual|survey|tutorial/;
const GIVE_UP_MS = 600_000;

const folder = fileURLToPath(new URL('.', import.meta.url));
/** A station that is kept waiting rightly stops the car, so such files never share the machine with those that compute. */
const runsInRealTime = (file) => /support\/(wired|browser)/.test(readFileSync(join(folder, file), 'utf8'));
const files = readdirSync(folder, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.test.js') && file.includes(process.argv[2] ?? ''))
  .sort((a, b) => LONG.test(b) - LONG.test(a) || a.localeCompare(b));
const totals = { passed: 0, failed: 0, skipped: 0 };

async function run(file) {
  const options = {
    env: { ...process.env, NO_COLOR: '1', KITT_SILENT: '1' },
    timeout: GIVE_UP_MS,
    maxBuffer: Infinity,
  };
  const [error, output] = await new Promise((resolve) => {
    execFile(process.execPath, [join(folder, file)], options, (failure, stdout, stderr) =>
      resolve([failure, stdout + stderr]),
    );
  });
  const [total, passed, skipped] = ['Total', 'Passed', 'Skipped'].map((label) =>
    Number(new RegExp(`${label}: +(\\d+)`).exec(output)?.[1] ?? 0),
  );
  // uvu prints no totals if a test leaves a promise hanging, and still exits with 0.
  const failed = Math.max(total - passed, error || total + skipped === 0 ? 1 : 0);
  console.log(
    failed > 0
      ? `FAIL ${file}\n${output}`
      : [`ok   ${file} (${passed})`, ...(output.match(/skipped ".*/g) ?? [])].join('\n     '),
  );
  Object.entries({ passed, failed, skipped }).forEach(([key, count]) => (totals[key] += count));
}

async function runAll(waiting, atOnce) {
  const work = async () => {
    while (waiting.length > 0) await run(waiting.shift());
  };
  await Promise.all(Array.from({ length: atOnce }, work));
}

const cores = Math.min(8, availableParallelism());
await runAll(files.filter(runsInRealTime), cores);
await runAll(
  files.filter((file) => !runsInRealTime(file)),
  cores + 1,
);
console.log(`\n${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
