import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStation } from 'kitt-station';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { parseConfig } from '#host/config/load.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { fileWith, folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { addPulse, silence } from '../support/sound.js';
import { until } from '../support/until.js';
import { simulate } from '../support/virtual.js';

const test = suite("a team's own parts");
const BIN = { x: 230, y: 250, radius: 15 };
const FULL_THROTTLE = 'export const controller = () => ({ motor: 165, steering: 150 });';
/** Drives for a second, and then does as `trouble` says. */
const controllerThat = (trouble) =>
  `let calls = 0;\nexport function controller() {\n  if (++calls > 25) { ${trouble} }\n  return { motor: 158, steering: 150 };\n}`;
/** Locates by each channel's first loud sample, on the line x = 230. */
const ON_AXIS = `
  export function localizer({ channels, rate, microphones, speedOfSound }) {
    const [a, b] = channels.map((sound) => {
      const peak = Math.max(...sound.map(Math.abs));
      return (sound.findIndex((sample) => Math.abs(sample) > peak / 5) / rate) * speedOfSound;
    });
    const miss = (y) => Math.abs(Math.hypot(230, y - microphones[0].y) - Math.hypot(230, y - microphones[1].y) - a + b);
    return { x: 230, y: Array.from({ length: 460 }, (_, y) => y).sort((p, q) => miss(p) - miss(q))[0], sigma: 3 };
  }`;

/** The drive must fail with this message, and the car stand on the field, untouched. */
function endsSafely(source, pattern, options = {}) {
  return simulate(options, async ({ kitt, world, clock, station }) => {
    let furthest = 0;
    every(clock, 0.05, () => (furthest = Math.max(furthest, world.body.state.y)));
    if (options.known) station.map.load({ walls: [], obstacles: options.scene.obstacles });
    await kitt.place(230, 0, 90);
    await kitt.use(fileWith('mine.js', source));
    await fails(() => kitt.goto(230, 420), pattern);
    await kitt.wait(0.5);
    near(world.body.state.speed, 0, 3);
    assert.equal([world.firmware.controls.motor, world.body.touches, furthest < 460], [150, 0, true]);
  });
}

test('a controller that throws, hangs, exits or returns nonsense stops the car, and is named', async () => {
  for (const [trouble, pattern] of [
    ["throw new Error('oops');", /controller in .*mine.js threw at .*mine.js:3: oops/],
    ['for (;;);', /controller in .*mine.js hung/],
    ['process.exit(3);', /controller in .*mine.js exited with code 3/],
    ['return { motor: NaN, steering: 150 };', /returned \{ motor: NaN, steering: 150 \}. It must return/],
    ['return { motor: 255, steering: 150 };', /returned .* from 135 to 165/],
    ['return () => 1;', /returned .*Function/],
    ['return { motor: 150, steering: 150 };', /leaves the car standing \d+ cm from/],
  ])
    await endsSafely(controllerThat(trouble), pattern);
});

test('full throttle is overruled before the edge or a known obstacle, also with the weakest brakes', async () => {
  const car = { braking: 200, deadTime: 0.15, rolling: 8 };
  await endsSafely(FULL_THROTTLE, /overruled.*field's edge/, { car, seed: 3 });
  await endsSafely(FULL_THROTTLE, /overruled.*obstacle/, { car, scene: { obstacles: [BIN] }, known: true });
});

test("a planner's path is refused if it is nonsense, leaves the field, hits an obstacle or misses the goal", async () => {
  for (const [path, pattern] of [
    ["'north'", /planner in .*mine.js returned 'north'/],
    ['[start, { x: NaN, y: 1 }]', /returned .*NaN/],
    ['undefined', /found no way/],
    ['[start, { x: 600, y: 200 }, goal]', /leaves the field at \(600, 200\)/],
    ['[start, { x: 230, y: 100 }]', /ends at \(230, 100\), not at the goal/],
    ['[start, goal]', /runs into the obstacle at \(2\d\d, 2\d\d\)/],
  ])
    await endsSafely(`export const planner = ({ start, goal }) => ${path};`, pattern, { scene: { obstacles: [BIN] } });
});

test("a planner's corners and cusps are driven by the station's own controller", () =>
  simulate({}, async ({ kitt, world }) => {
    const source = 'export const planner = ({ start, goal }) => [start, { x: 230, y: 150 }, { x: 330, y: 330 }, goal];';
    await kitt.place(230, 0, 90);
    await kitt.use(fileWith('mine.js', source));
    assert.equal(
      (await kitt.plan(280, 240)).legs.map(({ direction }) => direction),
      ['forward', 'reverse'],
    );
    await kitt.goto(280, 240);
    nearPoint(world.body.state, { x: 280, y: 240 }, 12);
  }));

test('a localizer that jumps, throws or returns nonsense stops the car, and is named', async () => {
  const after = (trouble) => `let calls = 0;\n${ON_AXIS.replace('const [a, b]', `if (++calls > 15) ${trouble};\n$&`)}`;
  await endsSafely(after('return { x: 400, y: 400 }'), /localizer in .*mine.js jumped to \(400, 400\)/);
  await endsSafely(after("throw new Error('oops')"), /localizer in .*mine.js threw at .*: oops/);
  await endsSafely(after("return { x: '1' }"), /localizer in .*mine.js returned \{ x: '1' \}/);
});

test('a saved file is reloaded, a broken save keeps the last good one, and use(null) goes back', async () => {
  const at = (x) => `export const localizer = () => ({ x: ${x}, y: 1 });`;
  const [file, notices] = [fileWith('mine.ts', at(11)), []];
  const station = await openStation({ use: file, fast: true, onNotice: (text) => notices.push(text) });
  // The watcher starts in the background, so the file is saved until it has been noticed.
  const save = (text, pattern) =>
    until(async () => {
      if (pattern.test(notices.at(-1))) return true;
      writeFileSync(file, text);
      await new Promise((resolve) => setTimeout(resolve, 300));
    });
  try {
    assert.is((await station.loc()).x, 11);
    await save(at(22), /Reloaded the localizer/);
    await save(`\n${at('33 +')}`, /mine.ts:2:\d+: .* The last good version stays in use/);
    await save(`\n\nnull.x;${at(44)}`, /threw at .*mine.ts:3: .* The last good version stays in use/);
    assert.is((await station.loc()).x, 22);
    assert.equal(await station.use(null), { localizer: null, planner: null, controller: null });
    near((await station.loc()).x, 230, 8);
  } finally {
    await station.close();
  }
});

test('kitt locate prints theirs beside ours, and its JSON holds theirs under the usual keys', async () => {
  const config = parseConfig({ beacon: { code: 'A9347253' } });
  const recording = addPulse(silence(config, 0.2), config, { x: 200, y: 300 }, 0.05);
  const cwd = folderWith({
    'x200_y300.wav': wavBytes(recording),
    'mine.js': ON_AXIS,
    'none.js': 'export const a = 1;',
    // No recording, so it is passed over.
    'notes.csv': `name,remark\n${'bin,moved\n'.repeat(2000)}`,
  });
  const locate = (...args) => kittInProcess(['locate', '.', '--use', ...args], { cwd });
  const { x, error, ours, costMs } = JSON.parse((await locate('mine.js', '--json')).stdout);
  assert.ok(x === 230 && Math.round(error) === 30 && ours.error < 2 && costMs > 0);
  assert.match(
    (await locate('mine.js')).stdout,
    /yours +ours\nmedian error, cm +30\.\d +[01]\.\d\n[^]*2-second budget/,
  );
  const { code, stderr } = await locate('none.js');
  assert.equal([code, /exports no function named/.test(stderr)], [2, true]);
});

test('the example planner and controller pass challenge A, and an overruled run exits 1', async () => {
  const trials = 'trials challenge-a --runs 3 --seed 7000 --use my-planner --use my-controller --json';
  const { passed, ours, costMs } = JSON.parse((await kittInProcess(trials.split(' '))).stdout);
  assert.equal([passed, ours.passed, Object.keys(costMs)], [3, 3, ['localizer', 'planner', 'controller']]);
  const cwd = folderWith({ 'full.js': FULL_THROTTLE });
  const { code, stderr } = await kittInProcess(['run', 'challenge-a', '--fast', '--use', join(cwd, 'full.js')], {
    cwd,
  });
  assert.equal([code, /was overruled/.test(stderr)], [1, true]);
});

test.run();
