// Scenes in which a drive once went wrong. Each holds its whole scene; the seed gives only the car, the room and the noise.

import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { radians } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { labAround } from '#host/sim/scene.js';
import { trialsOf } from '../support/virtual.js';

const test = suite('hard scenes');
const bins = (...places) => ({ obstacles: places.map(([x, y]) => ({ x, y, radius: 15 })) });

/** `off` is how the car really stands, against what the script is told. */
async function drive(challenge, { from: [x, y, heading], to, off = [0, 0, 0], scene, ...job }) {
  const start = { x: x + off[0], y: y + off[1], heading: radians(heading + off[2]) };
  const task = { start: { x, y, heading }, via: [], target: { x: to[0], y: to[1] } };
  const [result] = await trialsOf(`challenge-${challenge}`, { ...job, trial: { task, scene: { start, ...scene } } });
  assert.equal([result.fault, result.reason], [undefined, undefined]);
  return result;
}

test('a race passes a bin that stands beside its way', async () => {
  const race = { race: true, config: parseConfig({ field: { width: 480, length: 480 } }) };
  await drive('c', { ...race, seed: 587, from: [236, 5, 90], to: [436, 264], scene: bins([291, 182]) });
  await drive('c', { ...race, seed: 635, from: [475, 119, 180], to: [370, 415], scene: bins([317, 278], [281, 54]) });
});

test('a careful drive does not make a quarter turn blind, and so misses a bin on the inside of it', async () => {
  const scene = bins([348, 324], [118, 71], [74, 283]);
  for (const seed of [628, 629, 630]) await drive('c', { seed, from: [5, 159, 0], to: [112, 377], scene });
});

test('a race that finds a bin late in its first turn stops before it touches', () =>
  drive('c', {
    race: true,
    seed: 700087,
    from: [170.1, 0, 90],
    off: [2.5, -0.7, 1.5],
    to: [404.4, 385.9],
    scene: bins([221.3, 95.3]),
  }));

test('a race passes another car close to the edge, while that drowns our beacon', () =>
  drive('d', {
    race: true,
    seed: 10856,
    from: [0, 395.7, 0],
    off: [0.3, -2.5, -3.4],
    to: [210.9, 350.9],
    scene: { otherCar: { x: 106.5, y: 372.5, heading: 5.75 } },
  }));

test('a race passes another car right ahead of its start, where the edge leaves no room to back off', () =>
  drive('d', {
    race: true,
    seed: 10936,
    from: [460, 169.8, 180],
    off: [1.9, 5.2, -2.4],
    to: [167.1, 72.7],
    scene: { otherCar: { x: 359.2, y: 136.5, heading: 3.24, period: 0.1 } },
  }));

test('a race in a corner stays on the field through gaps in the link', () =>
  drive('c', {
    race: true,
    faults: true,
    seed: 1300248,
    from: [460, 393.7, 180],
    off: [-0.5, 2.2, 2.8],
    to: [409.4, 351],
    scene: bins([330.1, 412.2]),
  }));

test("the course's slow car, with its weak brakes, is learnt on the way", async () => {
  const task = { family: 'course', seed: 1, from: [240, 5, 90], to: [110, 370] };
  const [careful, race] = [await drive('a', task), await drive('a', { ...task, race: true })];
  assert.ok(careful.seconds < 9 && race.seconds < 6, `${careful.seconds} s and ${race.seconds} s`);
});

test("the course's car stays on the field in a race to its far edge", async () => {
  for (const seed of [1, 2, 3, 4, 5])
    await drive('a', { family: 'course', race: true, seed, from: [240, 5, 90], to: [240, 450] });
});

test("the course's car is not thrown over the edge by a pulse of the brakes, when it corrects a miss there", () =>
  drive('a', { family: 'course', seed: 30, from: [240, 5, 90], to: [240, 450] }));

test("the course's car tries its brakes on the way to a target that has a wall right behind it", async () => {
  const lab = labAround({ width: 460, length: 460 }, (side) => [99, 99, 100, 0][side]);
  for (const seed of [15, 31])
    await drive('c', { family: 'course', seed, from: [230, 0, 90], to: [230, 420], scene: { lab } });
});

test('a race to a target at its side turns on seen ground, and so misses a bin inside the direct turn', async () => {
  const scene = { obstacles: [{ x: 152.6, y: 51.8, radius: 16.8 }] };
  for (const seed of [1, 2, 3])
    await drive('c', { race: true, seed, from: [62, 0, 90], off: [-2, 4.2, 0.5], to: [279.6, 39.2], scene });
});

test("the course's car does not roll on into a bin that stands just behind its target", async () => {
  const scene = bins([230, 250]);
  for (const seed of [1, 2, 3, 4])
    await drive('c', { family: 'course', race: true, seed, from: [230, 0, 90], to: [230, 200], scene });
});

test('a race that reverses in a turn keeps its bumper off unseen ground, where a bin stands', () =>
  drive('c', {
    family: 'course',
    race: true,
    seed: 5000015,
    from: [276.9, 460, 270],
    off: [3.2, -0.9, 2.7],
    to: [52.7, 300.1],
    scene: bins([205.3, 374.2]),
  }));

test('a target just beside the start is reached by a turn in many points, not by a loop over unseen ground', () =>
  drive('c', {
    family: 'course',
    seed: 7000265,
    from: [156, 460, 270],
    to: [190, 429],
    scene: { obstacles: [{ x: 269, y: 131, radius: 26 }] },
  }));

test.run();
