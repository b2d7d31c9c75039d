import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance, radians, relativeTo, shifted } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { carFilter, VARIABLES } from '#host/estimation/car-filter.js';
import { echoesOf } from '#host/estimation/on-map/beam.js';
import { predictTogether } from '#host/estimation/on-map/shared-jacobian.js';
import { symmetryOf } from '#host/estimation/on-map/symmetry.js';
import { ControlLog } from '#host/model/control-log.js';
import { MotionModel } from '#host/model/motion.js';
import { RECORDS } from '#host/runs/records.js';
import { wallsAround } from '#host/sim/scene.js';
import { Telemetry } from '#host/station/telemetry.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('on a map');

const box = (x, y, width, length = width) =>
  wallsAround([
    { x, y },
    { x: x + width, y },
    { x: x + width, y: y + length },
    { x, y: y + length },
  ]);
const WALLS = box(30, 30, 400);
const ARENA = [...WALLS, ...box(140, 250, 50), ...box(370, 160, 40, 60)];

/** The microphones are off, and the car is not told its pose. */
function inArena({ walls = ARENA, mapped = walls, obstacles, start = { x: 250, y: 120, heading: 0.4 } }, use) {
  return simulate({ deaf: true, scene: { walls, obstacles, start } }, async (parts) => {
    parts.station.map.load({ walls: mapped, obstacles: [] });
    await parts.kitt.locateBy('map');
    return use(parts);
  });
}

test('a beam echoes from the nearest point of a surface that lies in it, for any number of poses and surfaces', () => {
  const random = new Random(1);
  const point = () => ({ x: random.between(-200, 200), y: random.between(-200, 200) });
  const beam = { halfAngle: radians(8), mount: { x: 30, y: -10 } };
  const along = ({ from, to, x, y, radius }, share) =>
    radius
      ? shifted({ x, y, heading: 2 * Math.PI * share }, radius)
      : { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
  const byPoints = (pose, surface) => {
    const sensor = shifted(pose, 30, -10);
    const seen = Array.from({ length: 1001 }, (_, index) => relativeTo(sensor, along(surface, index / 1000)));
    return Math.min(
      ...seen.filter(({ x, y }) => Math.abs(y) <= x * Math.tan(radians(8))).map(({ x, y }) => Math.hypot(x, y)),
    );
  };
  const counts = { hits: 0, misses: 0 };
  for (let round = 0; round < 70; round++) {
    const poses = Array.from({ length: 1 + (round % 9) }, () => ({
      x: point().x / 4,
      y: -280,
      heading: random.between(1, 2),
    }));
    const surfaces = Array.from({ length: round % 5 }, (_, index) =>
      (round + index) % 2 ? { from: point(), to: point() } : { ...point(), radius: 25 },
    );
    const echoes = echoesOf(beam, poses, surfaces);
    poses.forEach((pose, index) => {
      const each = surfaces.map((surface) => byPoints(pose, surface));
      const expected = Math.min(...each);
      counts[expected < Infinity ? 'hits' : 'misses']++;
      if (expected === Infinity) return assert.equal(echoes[index], { surface: undefined, range: Infinity });
      near(echoes[index].range, expected, 0.6);
      near(each[surfaces.indexOf(echoes[index].surface)], expected, 0.6);
    });
  }
  assert.ok(counts.hits > 100 && counts.misses > 100, JSON.stringify(counts));
});

test('filters that share a Jacobian move as they would each with its own', () => {
  const [model, log] = [new MotionModel(parseConfig({}).car), new ControlLog()];
  log.add(-1, { motor: 157, steering: 190 });
  const together = [30, 31, -20, 29, 0].map((speed, index) => {
    const filter = carFilter({ ...model.atRest({ x: 50 * index, y: 90, heading: 1.3 * index }), speed });
    filter.reset('heading', 1.3 * index, 0.1);
    return filter;
  });
  const alone = together.map((filter) => filter.copy());
  for (const from of [0, 0.1, 0.2]) {
    const step = { move: (state) => log.play(model, state, from, from + 0.1), noise: () => ({ speed: 1 }) };
    predictTogether(step, together);
    for (const filter of alone) filter.predict(step);
  }
  alone.forEach((expected, index) => {
    assert.equal(together[index].state, expected.state);
    for (const a in VARIABLES)
      for (const b in VARIABLES)
        near(
          together[index].covariance(a, b),
          expected.covariance(a, b),
          0.1 * expected.deviation(a) * expected.deviation(b) + 1e-12,
        );
  });
});

test('a map is symmetric if a turn leaves it the same, but not if only a mirror does', () => {
  assert.is(symmetryOf(WALLS), 90);
  assert.is(symmetryOf([...WALLS, ...box(100, 100, 40), ...box(320, 322, 40)]), 180);
  assert.is(symmetryOf([...WALLS, ...box(210, 100, 40)]), undefined);
  assert.is(symmetryOf(ARENA), undefined);
});

test('goto() needs no microphones, and the error stays within what pose() admits', () =>
  inArena({}, async ({ kitt, world }) => {
    await kitt.place(250, 120, 23);
    for (const [x, y] of [
      [330, 330],
      [90, 370],
      [110, 110],
    ]) {
      await kitt.goto(x, y);
      const pose = await kitt.pose();
      nearPoint(world.body.state, { x, y }, 15);
      assert.ok(pose.sigma < 10 && distance(pose, world.body.state) < 3 * pose.sigma);
    }
    assert.is(world.body.touches, 0);
  }));

test('goto() passes a bin that is not on the map', () =>
  inArena(
    { start: { x: 280, y: 80, heading: Math.PI / 2 }, obstacles: [{ x: 280, y: 230, radius: 15 }] },
    async ({ kitt, world }) => {
      await kitt.place(280, 80, 90);
      await kitt.goto(280, 370);
      nearPoint(world.body.state, { x: 280, y: 370 }, 15);
      assert.is(world.body.touches, 0);
    },
  ));

test('with no pose, or a wrong one, the car is unsure and stands, until scan() has found it', () =>
  inArena({}, async ({ kitt, station, world, motors }) => {
    const shown = [];
    new Telemetry(station).on(
      'record',
      (record) => record.type === 'particles' && shown.push(RECORDS.particles.parse(record)),
    );
    await fails(() => kitt.pose(), /unsure.*scan\(\)/);
    await kitt.place(300, 350, 80);
    await kitt.wait(3);
    await fails(() => kitt.pose(), /do not fit the map/);
    await fails(() => kitt.goto(300, 300), /unsure/);
    assert.ok(motors.every((motor) => motor === 150));
    await kitt.scan();
    nearPoint(await kitt.pose(), world.body.state, 10);
    assert.is(world.body.touches, 0);
    await kitt.wait(0.3);
    assert.ok(shown.some(({ list, doubt }) => list.length > 20 && /several places/.test(doubt)));
    assert.equal([shown.at(-1).list, shown.at(-1).doubt], [[], undefined]);
  }));

test('scan() names a map that is too symmetric or too empty, without driving', async () => {
  const corner = [
    { from: { x: 30, y: 30 }, to: { x: 430, y: 30 } },
    { from: { x: 30, y: 30 }, to: { x: 30, y: 200 } },
  ];
  for (const [walls, cause] of [
    [WALLS, /too symmetric.*90°/],
    [corner, /too empty/],
  ]) {
    await inArena({ walls }, async ({ kitt, motors }) => {
      await fails(() => kitt.scan(), cause);
      assert.ok(motors.every((motor) => motor === 150));
    });
  }
  await simulate({ deaf: true }, ({ kitt }) => fails(() => kitt.locateBy('map'), /too empty.*--map/));
});

test('a pose does not age while the car is parked', () =>
  inArena({}, async ({ kitt }) => {
    await kitt.place(250, 120, 0);
    const before = await kitt.pose();
    await kitt.wait(120);
    assert.ok((await kitt.pose()).sigma <= before.sigma);
  }));

test('a challenge goes back to the beacon, and so fails without sound', () =>
  inArena({}, async ({ kitt, notices, motors }) => {
    await fails(
      () => kitt.run('challenge-a', { start: { x: 250, y: 120, heading: 23 }, target: { x: 330, y: 330 } }),
      /No microphones/,
    );
    assert.ok(notices.some((text) => /from the beacon again/.test(text)));
    assert.ok(motors.every((motor) => motor === 150));
  }));

test.run();
