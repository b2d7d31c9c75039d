import { createHash } from 'node:crypto';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { FAMILY_NAMES } from '#host/sim/true-car.js';
import { score } from '#host/trials/batch.js';
import { drawTrial } from '#host/trials/scenes.js';
import { drawWideTrial } from '#host/trials/wide.js';
import { near } from '../support/assert.js';
import { kittInProcess } from '../support/in-process.js';
import { simulate, trialsOf } from '../support/virtual.js';

const test = suite('wide trials');
const config = parseConfig({});

test('the seeds of the usual trials keep the scenes of the first release', () => {
  const scenes = Array.from({ length: 60 }, (_, seed) => drawTrial('CD'[seed % 2], config, new Random(seed)));
  const text = JSON.stringify(scenes, (_, value) => (typeof value === 'number' ? Math.round(value) : value));
  assert.is(createHash('sha1').update(text).digest('hex').slice(0, 12), '717d472bc0e7');
});

test('wide scenes hold none to three obstacles of any size, anywhere, and walls from the edge outwards', () => {
  const scenes = Array.from({ length: 120 }, (_, seed) => drawWideTrial('C', config, new Random(seed)).scene);
  const obstacles = scenes.flatMap((scene) => scene.obstacles);
  const spans = (values, lowest, highest) => {
    near(Math.min(...values), lowest, (highest - lowest) / 15);
    near(Math.max(...values), highest, (highest - lowest) / 15);
  };
  assert.equal([...new Set(scenes.map((scene) => scene.obstacles.length))].sort(), [0, 1, 2, 3]);
  spans(
    obstacles.map(({ radius }) => radius),
    8,
    30,
  );
  spans(
    obstacles.map(({ x }) => x),
    0,
    460,
  );
  spans(
    scenes.map(({ lab }) => -lab[0].x),
    0,
    300,
  );
});

test('a sample of wide races passes, with each family of cars in turn', async () => {
  const { passed, families } = score(await trialsOf('challenge-c', { runs: 8, wide: true, race: true }));
  assert.equal([passed, Object.keys(families)], [8, [...FAMILY_NAMES]]);
});

test("the course's car has the course's speed, time constant and brakes", () =>
  simulate({ deaf: true, car: { family: 'course' }, scene: { start: { x: 0, y: 0, heading: 0.8 } } }, async (run) => {
    const speedAfter = async (motor, seconds) => {
      run.world.link.write(Buffer.from(`M${motor}\n`));
      await run.kitt.wait(seconds);
      return run.world.body.state.speed;
    };
    near(await speedAfter(160, 1.12), 117 * (1 - 1 / Math.E), 3);
    const fast = await speedAfter(160, 3);
    near((fast - (await speedAfter(135, 0.3))) / 0.3, 130 + (0.7 * fast) / 1.12, 25);
  }));

test('--car picks a family, and is refused for any other name or a real car', async () => {
  const { stdout } = await kittInProcess(['run', 'challenge-a', '--fast', '--json', '--car', 'course']);
  assert.ok(JSON.parse(stdout).ok);
  assert.match((await kittInProcess(['--car', 'ferrari'])).stderr, /--car must be one of standard, course/);
  assert.match((await kittInProcess(['--car', 'course', '--port', 'COM10'])).stderr, /--car is for the simulator/);
});

test.run();
