import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance, radians } from '#host/base/geometry.js';
import { mean, median } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { FieldMap } from '#host/mapping/map.js';
import { accelerationOf } from '#host/sim/families.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { simulate } from '../support/virtual.js';

const test = suite("the car's experiments");
const WALL = {
  start: { x: 230, y: 0, heading: Math.PI / 2 },
  walls: [{ from: { x: 0, y: 400 }, to: { x: 460, y: 400 } }],
};

/** Runs a script as `kitt run` would, and lets `use` read what it wrote. */
function experiment(name, args, options, use) {
  return simulate(options, async (simulation) => {
    const { kitt, station, world } = simulation;
    const out = folderWith();
    let printed = '';
    station.rig.staging = { stage: (scene) => world.stage(scene), carryCar: (pose) => world.body.carryTo(pose) };
    station.on('output', ({ text }) => (printed += text));
    await kitt.run(name, { ...args, out });
    const read = (file) => readFileSync(join(out, `${name}-1`, file), 'utf8');
    const table = (file) => Papa.parse(read(file).trim(), { header: true, dynamicTyping: true }).data;
    await use({ ...simulation, printed, read, table });
  });
}

test('the wall drive cuts the motor at the distance, and logs as fast as the link answers', () =>
  experiment('wall-drive', { cut: 150 }, { deaf: true }, ({ table, read, printed, motors }) => {
    const readings = table('readings.csv');
    near(readings.find(({ time, motor }) => time > 1 && motor === 150).left, 155, 12);
    assert.ok(readings.length / readings.at(-1).time > 22);
    assert.equal(motors, [150, 156, 150]);
    assert.not.match(printed, 'Braked');
    assert.match(read('distance.svg'), /distance to the wall \(cm\)[^]*simulated/);
    assert.match(read('speed.svg'), 'Kalman filter');
  }));

test('at full throttle it brakes before the wall, with the weakest brakes and with the strongest, and says so', async () => {
  for (const braking of [200, 700])
    await experiment('wall-drive', { motor: 165 }, { deaf: true, car: { braking } }, ({ world, printed }) => {
      assert.is(world.body.touches, 0);
      near(world.body.state.speed, 0, 5);
      assert.match(printed, /Braked after \d\.\d+ s/);
    });
});

test('a wall drive that loses its link keeps its readings, and one that starts too near is refused', () =>
  simulate({ deaf: true, scene: WALL }, async ({ kitt, world, clock }) => {
    await fails(() => kitt.wallDrive(156, 500), /Put it further back/);
    clock.after(2, () => world.link.stall(0.6));
    const { readings, trouble } = await kitt.wallDrive(156);
    assert.ok(readings.length > 30);
    assert.match(trouble, 'stopped answering');
  }));

test("the link's figure states the mean and the standard deviation of its table", () =>
  experiment('link', { count: 100 }, { deaf: true }, ({ table, read }) => {
    const times = table('round-trips.csv').map(({ milliseconds }) => milliseconds);
    const deviation = Math.sqrt((mean(times.map((time) => (time - mean(times)) ** 2)) * 100) / 99);
    assert.match(
      read('round-trips.svg'),
      `mean ${mean(times).toFixed(1)} ms, standard deviation ${deviation.toFixed(1)} ms`,
    );
  }));

test("the guided readings find the simulated sensors' bias, period and beam", () =>
  experiment('sensors', {}, { deaf: true }, ({ table, printed }) => {
    const results = table('bias-and-spread.csv');
    near(results.find(({ distance }) => distance === 20).bias, 3.5, 1);
    near(median(results.map(({ bias }) => bias)), 0, 0.5);
    near(Number(/every (\d+) ms/.exec(printed)[1]), 200, 12);
    near(Number(/"beamWidth": (\d+)/.exec(printed)[1]), 16, 2);
  }));

test('a wider beam spreads an echo over more of the map', () => {
  const widthWith = (beamWidth) => {
    const map = new FieldMap(parseConfig({ car: { beamWidth } }));
    map.addRange({ side: 'left', distance: 120, time: 0 }, { x: 230, y: 50, heading: radians(90) });
    return map.found()[0].radius;
  };
  assert.ok(widthWith(30) > 1.5 * widthWith(16));
});

test("the model's force, drag and radius are the simulated car's", () =>
  experiment('model', { mass: 5 }, {}, ({ table, read, world }) => {
    const fitted = Object.fromEntries(table('fitted.csv').map(({ name, value }) => [name, value]));
    const { car } = world.body;
    const trueForce = (speed, motor) => (5 * accelerationOf(car, 1, speed, motor, 0)) / 100;
    const [friction, push, drag] = [fitted['rolling friction'], trueForce(0, 160), -trueForce(100, 150)];
    near(fitted['force at M160'] - friction, push, 0.2 * push);
    near(fitted['drag b'] + fitted['drag c'] + friction, drag, 0.2 * drag);
    near(fitted['radius at D200'], car.leftRadius, 4);
    assert.match(read('m160.svg'), /coasting[^]*braking/);
  }));

test('the prediction for a car that is unlike its profile passes 30 cm, at the moment that is printed', () =>
  experiment('prediction', {}, { car: { straight: 154, timeConstant: 2.2 } }, ({ table, printed, world }) => {
    const rows = table('path.csv');
    assert.ok(distance(rows.at(-1), world.body.state) < 6);
    assert.match(printed, `passed 30 cm after ${rows.find(({ error }) => error > 30).time.toFixed(1)} s`);
  }));

test("tryOut() agrees with predict(), and brakes before the field's edge", () =>
  simulate({ scene: { start: WALL.start } }, async ({ kitt, world }) => {
    await kitt.place(230, 0, 90);
    const expected = await kitt.predict([[158, 160, 1]]);
    const gentle = await kitt.tryOut([[158, 160, 1]]);
    nearPoint(gentle.samples.at(-1).predicted, expected, 8);
    assert.is(gentle.brakedAt, undefined);
    const { brakedAt } = await kitt.tryOut([[165, 150, 10]]);
    assert.ok(brakedAt < 4 && world.body.state.y < 460, `${brakedAt} s, ${world.body.state.y} cm`);
  }));

test.run();
