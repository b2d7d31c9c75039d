import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { motorForSpeed } from '#host/control/follower.js';
import { tuneForLink } from '#host/control/speed-rules.js';
import { MotionModel } from '#host/model/motion.js';

const { car, tuning } = parseConfig({});
const model = new MotionModel(car);
const state = { ...model.atRest({ x: 0, y: 0, heading: 0 }), speed: 50 };

function speedGainedInASecond(sinceStall) {
  const motor = motorForSpeed(model, state, 1, 90, tuneForLink(tuning, 0, sinceStall));
  return model.acceleration(state, motor, 1);
}

test('after a stall of the link, a throttle that is held for a second stays under the speed limit', () => {
  assert.ok(speedGainedInASecond(5) > 0);
  assert.ok(speedGainedInASecond(5) <= 40);
  assert.ok(speedGainedInASecond(Infinity) > 60, 'a good link allows a brisk throttle');
});

test('a strong car that stands gets throttle, however gently it is asked to set off', () => {
  const strong = { ...state, speed: 0, gain: 1.15, boost: 24, reverseGain: 1.36, rolling: 10 };
  const motors = [1, -1].map((direction) => motorForSpeed(model, strong, direction, 11, tuneForLink(tuning, 0, 5)));
  assert.equal(motors, [156, 144]);
});

test.run();
