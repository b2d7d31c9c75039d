import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { AT_REST } from '#host/base/controls.js';
import { distance } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { MotionModel } from '#host/model/motion.js';
import { predict } from '#host/model/predict.js';
import { fails, near, nearPoint } from '../support/assert.js';

const test = suite('motion model');

function run(steps, car = {}) {
  const model = new MotionModel(parseConfig({ car }).car);
  return predict(model, model.atRest({ x: 0, y: 0, heading: 0 }), AT_REST, steps);
}

test('speed rises as a first-order lag after the dead time', () => {
  const { atEnd } = run([{ motor: 160, seconds: 2 }], { deadTime: 0.5, timeConstant: 1.5 });
  near(atEnd.speed, 150 * (1 - Math.exp(-1)), 1);
  near(atEnd.x, 150 * 1.5 * Math.exp(-1), 1);
});

test('the car coasts about 2.6 m from 2.7 m/s, and the dead zone moves nothing', () => {
  const { atEnd, atRest } = run([{ motor: 165, seconds: 20 }], { speeds: { 135: -240, 165: 270 }, deadTime: 0 });
  near(atRest.x - atEnd.x, 260, 30);
  assert.is(
    run([
      { motor: 153, seconds: 5 },
      { motor: 145, seconds: 5 },
    ]).atRest.x,
    0,
  );
});

test('reverse brakes hard and then drives backwards', () => {
  const speedAfter = (seconds) =>
    run([
      { motor: 165, seconds: 2 },
      { motor: 135, seconds },
    ]).atEnd.speed;
  assert.ok(speedAfter(0.3) > 30 && speedAfter(0.3) < 100);
  assert.ok(speedAfter(1) < -40);
});

test('the beacon circles wider than the rear axle, and the car turns the other way in reverse', () => {
  for (const motor of [158, 142]) {
    const { atEnd } = run([
      { steering: 200, seconds: 1 },
      { motor, seconds: 1.5 },
    ]);
    near(distance(atEnd, { x: -17, y: 82 }), Math.hypot(82, 17), 0.1);
    assert.is(Math.sign(atEnd.heading), Math.sign(motor - 150));
  }
  nearPoint(
    { x: 0, y: run([{ motor: 160, steering: 153, seconds: 2 }], { straight: 153, servoTime: 0.01 }).atRest.y },
    { x: 0, y: 0 },
    0.01,
  );
});

test('a profile that makes no sense is refused', async () => {
  await fails(() => parseConfig({ car: { speeds: { 140: 100, 160: 150 } } }), /"car.speeds" must rise/);
  await fails(() => parseConfig({ car: { radii: { 200: 80 } } }), /either side/);
});

test.run();
