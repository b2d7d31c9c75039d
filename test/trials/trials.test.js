import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { entryPoint } from '#host/base/package.js';
import { WorkerPool } from '#host/base/worker-pool.js';
import { parseConfig } from '#host/config/load.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { score } from '#host/trials/batch.js';
import { Referee } from '#host/trials/referee.js';
import { drawTrial } from '#host/trials/scenes.js';
import { near } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { trialsOf } from '../support/virtual.js';

const test = suite('trials');
const config = parseConfig({});
const pool = new WorkerPool(entryPoint('trial-worker'), 1);
test.after(() => pool.close());

for (const [script, mostSeconds, faults = false] of [
  ['a', 8],
  ['b', 30],
  ['c', 14],
  ['d', 17],
  ['free', 50],
  ['a', 12, true],
]) {
  test(`a sample of challenge-${script}${faults ? ' with faults' : ''} passes`, async () => {
    const runs = mostSeconds < 20 ? 6 : 2;
    const results = await trialsOf(`challenge-${script}`, { runs, faults });
    const { passed, touches, missCm, seconds } = score(results);
    assert.equal([passed, touches], [runs, 0], JSON.stringify(results));
    assert.ok(missCm.median <= 5 && seconds.median <= mostSeconds, JSON.stringify({ missCm, seconds }));
  });
}

test('--race is scored against the least possible time, and comes near it', async () => {
  const { stdout } = await kittInProcess([
    'trials',
    'challenge-a',
    '--race',
    '--runs',
    '1',
    '--seed',
    '7000',
    '--json',
  ]);
  const results = await trialsOf('challenge-a', { runs: 4, race: true });
  assert.equal(JSON.parse(stdout).pace, score(results.slice(0, 1)).pace);
  const { passed, missCm, pace } = score(results);
  assert.ok(passed === 4 && missCm.max <= 20 && pace.ratio.median > 1 && pace.ratio.median < 1.4, JSON.stringify(pace));
});

test('a tour on a map is scored by its misses, and by the error of its pose', async () => {
  const total = JSON.parse((await kittInProcess(['trials', 'tour', '--runs', '1', '--seed', '7000', '--json'])).stdout);
  assert.ok(total.passed === 1 && total.errorCm.median < 15 && total.withinTwoSigma > 0.9, JSON.stringify(total));
});

test('a script that does not drive fails, with the command that repeats each run', async () => {
  const cwd = folderWith({ 'scripts/idle.js': 'export default () => console.log("Arrived");' });
  const { stdout, stderr } = await kittInProcess(['trials', 'idle', '--runs', '2', '--seed', '11', '--json'], { cwd });
  assert.is(JSON.parse(stdout).passed, 0);
  assert.match(
    stderr,
    /missed the target.*\n {2}kitt trials idle --runs 1 --seed 11\n.*\n {2}kitt trials idle --runs 1 --seed 12\n$/,
  );
});

test('a run is the same alone as after others, also where the script keeps variables', async () => {
  const folder = folderWith({
    'counts.js': 'let runs = 0;\nexport default (kitt) => kitt.drive(158, 0.3 * ++runs);',
  });
  const job = { script: await new ScriptLibrary(folder).load('counts'), config, faults: true, seed: 7 };
  const alone = await pool.run(job);
  await pool.run({ ...job, seed: 8 });
  assert.equal(await pool.run(job), alone);
});

test('a script tells what a command throws by the error classes of the package', async () => {
  const folder = folderWith({
    'catches.js': `import { InputError, JobError } from 'kitt-station';
      export default (kitt) => kitt.goto(9999, 9999).catch((error) => {
        throw new Error([error instanceof InputError, error instanceof JobError].join());
      });`,
  });
  const script = await new ScriptLibrary(folder).load('catches');
  assert.is((await pool.run({ script, config, faults: false, seed: 7 })).reason, 'true,false');
});

test('scenes follow the rules', () => {
  const random = new Random(1);
  const trials = Array.from({ length: 100 }, () => drawTrial('C', config, random));
  for (const { task, scene } of trials) {
    const inside = ({ x, y }) => Math.min(x, y, 460 - x, 460 - y);
    assert.ok(inside(task.start) === 0 && inside(task.target) >= 30);
    assert.ok([task.start, task.target].every((end) => distance(end, scene.obstacles[0]) >= 100));
  }
  near(trials.filter(({ task }) => distance(task.start, task.target) < 200).length, 20, 10);
  assert.is(new Set(trials.map(({ task }) => task.start.heading)).size, 4);
});

test("the referee scores by the course's rules", () => {
  const judge = (challenge, states, touches = 0) => {
    const referee = new Referee(
      challenge,
      { task: { via: challenge === 'B' ? [{ x: 100, y: 100 }] : [], target: { x: 300, y: 300 } } },
      config.field,
      0,
    );
    for (const [time, x, y, speed] of states) referee.observe({ x, y, speed }, time);
    const { fault, points } = referee.judge({ x: states.at(-1)[1], y: states.at(-1)[2], speed: 0 }, touches);
    return [fault, points];
  };
  assert.equal(judge('A', [[1, 300, 329, 0]]), [undefined, 65]);
  assert.equal(judge('A', [[1, 300, 345, 0]]), ['missed the target by 45 cm', 55]);
  assert.equal(judge('C', [[1, 300, 300, 0]], 2), ['touched something', 5]);
  assert.equal(
    judge('A', [
      [1, -11, 0, 50],
      [2, 300, 300, 0],
    ]),
    ['left the field by 11 cm', 65],
  );
  const standing = (seconds) => [
    [1, 100, 100, 50],
    [1 + seconds, 100, 100, 0],
    [20, 300, 300, 50],
  ];
  assert.equal(
    [judge('B', standing(10)), judge('B', standing(9))],
    [
      [undefined, 10],
      ['did not stand at the waypoint for 10 s', 0],
    ],
  );
});

test('each challenge sets up its own scene, and exits with 0 only on arrival', async () => {
  const { code, stdout } = await kittInProcess(['run', 'challenge-c', '--fast']);
  assert.is(code, 0);
  assert.ok(stdout.startsWith('\x07'));
  assert.match(stdout, /Arrived: miss \d\.\d cm, \d+\.\d s\nRemembered: obstacle at \(2\d\d, \d+\)\n$/);
  const blocked = await kittInProcess([
    'run',
    'challenge-d',
    '--fast',
    '--start',
    '230 0', // As PowerShell hands it on.
    '--target',
    '230,300',
    '--other-car',
    '230,300',
  ]);
  assert.is(blocked.code, 1);
  assert.match(blocked.stderr, /blocked by an obstacle[^]*at \(230, 0\)/);
});

test.run();
