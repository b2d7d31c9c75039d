// Runs the test files in a few processes at once. An argument picks the files whose path contains it.

import { fork } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, constants, setPriority } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** Started last, these would leave the other cores idle. */
const LONG =
  /hard-cases|trials|manual|survey|tutorial|own-parts|promises|sound-lab|python\/p|setup\/(start|c)|missions|damaged|fuzz\/files|learnt|audio\/c|api\/signal/;
/** Long sums that heed no clock. They take only the processor time that the other files leave. */
const PATIENT =
  /hard-cases|on-map|locate\/pipeline|scans|waypoints|planner|wall-log|wall-speed|model\/motion|damaged|control\/race|bad-day|missions\/(driving|experiments)|manoeuvres|hard-scenes|locate\/recordings|fuzz\/(files|logs)|survey|sim\/|formats\//;
/** A lane runs much code briefly, on cores that are all busy. These spare it a fifth of its time, in compiling and collecting. */
const LANE_FLAGS = [
  '--max-inlined-bytecode-size-cumulative=120',
  '--single-threaded-gc',
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
  '--initial-old-space-size=512',
];
const GIVE_UP_MS = 600_000;
const END_MARK = '-- end of the test file --';

const folder = fileURLToPath(new URL('.', import.meta.url));
const mentions = (pattern) => (file) => pattern.test(readFileSync(join(folder, file), 'utf8'));
/** A station that is kept waiting rightly stops the car, so such files run first. */
const runsInRealTime = mentions(/support\/(wired|browser)/);
/** A prompt makes Node track every promise from then on, which slows its lane, so such files run last. */
const opensPrompt = mentions(/support\/prompt|shell\/evaluator/);
const byTurn = (a, b) =>
  opensPrompt(a) - opensPrompt(b) ||
  PATIENT.test(a) - PATIENT.test(b) ||
  LONG.test(b) - LONG.test(a) ||
  a.localeCompare(b);
const files = readdirSync(folder, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.test.js') && file.includes(process.argv[2] ?? ''))
  .sort(byTurn);
const totals = { passed: 0, failed: 0, skipped: 0 };

function startLane(isPatient) {
  // The tests talk to loopback only, so Node need not read extra certificates. NumPy's spare threads only spin.
  const lean = { NODE_EXTRA_CA_CERTS: undefined, OPENBLAS_NUM_THREADS: '1' };
  const env = { ...process.env, ...lean, NO_COLOR: '1', KITT_SILENT: '1' };
  const lane = fork(join(folder, 'lane.js'), { env, execArgv: LANE_FLAGS, stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
  if (isPatient) setPriority(lane.pid, constants.priority.PRIORITY_LOW);
  return lane;
}

/** Resolves to what the file printed, and whether it ended the lane, as a failure does. */
function runIn(lane, file) {
  return new Promise((resolve) => {
    let output = '';
    const streams = [lane.stdout, lane.stderr];
    const timer = setTimeout(() => lane.kill('SIGKILL'), GIVE_UP_MS);
    const finish = (ended) => {
      clearTimeout(timer);
      lane.removeAllListeners('close');
      streams.forEach((stream) => stream.off('data', collect));
      resolve({ output, ended });
    };
    const collect = (text) => (output += text).includes(END_MARK) && finish(false);
    streams.forEach((stream) => stream.setEncoding('utf8').on('data', collect));
    lane.on('close', () => finish(true));
    lane.send({ url: pathToFileURL(join(folder, file)).href, endMark: END_MARK });
  });
}

/** Counts and prints a file's result, and says whether it passed. */
function report(file, { output, ended }) {
  const [total, passed, skipped] = ['Total', 'Passed', 'Skipped'].map((label) =>
    Number(new RegExp(`${label}: +(\\d+)`).exec(output)?.[1] ?? 0),
  );
  // uvu prints no totals if a test leaves a promise hanging.
  const failed = Math.max(total - passed, ended || total + skipped === 0 ? 1 : 0);
  console.log(
    failed > 0
      ? `FAIL ${file}\n${output}`
      : [`ok   ${file} (${passed})`, ...(output.match(/skipped ".*/g) ?? [])].join('\n     '),
  );
  Object.entries({ passed, failed, skipped }).forEach(([key, count]) => (totals[key] += count));
  return failed === 0;
}

/** Runs the files that `next` gives. Resolves to a lane that can go on, since a new one must compile the station again. */
async function work(next, lane, { isPatient = false } = {}) {
  for (let file; (file = next());) {
    lane ??= startLane(isPatient);
    if (report(file, await runIn(lane, file))) continue;
    // What a failed file leaves behind is not handed on to the next.
    if (lane.connected) lane.disconnect();
    lane = undefined;
  }
  return lane;
}

const cores = Math.min(8, availableParallelism());
const [realTime, others] = [files.filter(runsInRealTime), files.filter((file) => !runsInRealTime(file))];
function nextPatient() {
  const index = others.findIndex((file) => PATIENT.test(file));
  return index < 0 ? undefined : others.splice(index, 1)[0];
}
const inTheGaps = Array.from({ length: Math.ceil(cores / 2) }, () => work(nextPatient, undefined, { isPatient: true }));
const warm = await Promise.all(Array.from({ length: cores }, () => work(() => realTime.shift())));
const lanes = await Promise.all([...inTheGaps, ...warm.map((lane) => work(() => others.shift(), lane))]);
for (const lane of lanes) lane?.disconnect();
console.log(`\n${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
