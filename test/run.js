// Runs each test file in a process of its own, several at once. An argument picks the files whose path contains it.

import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, constants, getPriority, setPriority } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Started last, these would leave the other cores idle. */
const LONG = /trials|on-map|manual|survey/;
const LOW_PRIORITY = constants.priority.PRIORITY_BELOW_NORMAL;
const GIVE_UP_MS = 600_000;

const folder = fileURLToPath(new URL('.', import.meta.url));
/** Such files mostly wait, so they start first, and the others give way to them. */
const runsInRealTime = (file) => /support\/(wired|browser)/.test(readFileSync(join(folder, file), 'utf8'));
const waiting = readdirSync(folder, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.test.js') && file.includes(process.argv[2] ?? ''))
  .sort((a, b) => runsInRealTime(b) - runsInRealTime(a) || LONG.test(b) - LONG.test(a) || a.localeCompare(b));
const totals = { passed: 0, failed: 0, skipped: 0 };

async function run(file) {
  const options = { env: { ...process.env, NO_COLOR: '1' }, timeout: GIVE_UP_MS, maxBuffer: Infinity };
  const [error, output] = await new Promise((resolve) => {
    const { pid } = execFile(process.execPath, [join(folder, file)], options, (failure, stdout, stderr) =>
      resolve([failure, stdout + stderr]),
    );
    if (!runsInRealTime(file) && getPriority() < LOW_PRIORITY) setPriority(pid, LOW_PRIORITY);
  });
  const [total, passed, skipped] = ['Total', 'Passed', 'Skipped'].map((label) =>
    Number(new RegExp(`${label}: +(\\d+)`).exec(output)?.[1] ?? 0),
  );
  // uvu prints no totals if a test leaves a promise hanging, and still exits with 0.
  const failed = Math.max(total - passed, error || total + skipped === 0 ? 1 : 0);
  console.log(
    failed > 0
      ? `FAIL ${file}\n${output}`
      : [`ok   ${file} (${passed})`, ...(output.match(/(?:skipped "|retried: ).*/g) ?? [])].join('\n     '),
  );
  Object.entries({ passed, failed, skipped }).forEach(([key, count]) => (totals[key] += count));
}

await Promise.all(
  Array.from({ length: Math.min(8, availableParallelism() + 1) }, async () => {
    while (waiting.length > 0) await run(waiting.shift());
  }),
);
console.log(`\n${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
