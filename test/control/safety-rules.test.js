// Each test sets up the one danger that a rule is there for, where no other rule would slow the car.

import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { StallWatch } from '#host/control/watch.js';
import { fails } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('safety rules');
const SOUTH = { x: 230, y: 40, heading: Math.PI / 2 };

/** Drives to `goal` until the car's true state is `done`, and gives its states on the way. */
function drive({ start = SOUTH, goal = [230, 440], walls, tuning, prepare }, done) {
  return simulate({ scene: { start, walls }, settings: { tuning } }, async (simulation) => {
    const { kitt, station, world, clock } = simulation;
    await kitt.place(start.x, start.y, 90);
    prepare?.(simulation);
    const states = [];
    every(clock, 0.02, () => {
      states.push({ ...world.body.state, touches: world.body.touches });
      if (done(world.body.state, clock.now())) station.halt(new Error('Seen enough.'));
    });
    await fails(() => kitt.goto(...goal), /Seen enough/);
    return states;
  });
}

const fastest = (states) => Math.max(...states.map(({ speed }) => Math.abs(speed)));
const blindMap = ({ station }) => (station.map.addRange = () => undefined);
const halfway = ({ y }) => y > 170;

function isSlow(states, limit) {
  assert.ok(fastest(states) < limit, `the car went ${fastest(states)} cm/s`);
}

test('with no danger the car is fast', async () => {
  assert.ok(fastest(await drive({}, halfway)) > 90);
});

test('along the edge of the field it is slow', async () => {
  isSlow(await drive({ start: { ...SOUTH, x: 25 }, goal: [25, 440] }, halfway), 65);
});

test('backwards, where no sensor looks, it keeps to blindSpeed', async () => {
  const backwards = { start: { ...SOUTH, y: 330 }, goal: [230, 100, { reverse: true }], tuning: { blindSpeed: 30 } };
  isSlow(await drive(backwards, ({ y }) => y < 250), 42);
});

test('forwards over ground that the map has not seen it keeps to blindSpeed', async () => {
  // The car coasts, and does not brake, up to 14 cm/s over the limit of 50.
  isSlow(await drive({ prepare: blindMap }, halfway), 70);
});

test('with few fixes it is slow', async () => {
  let pulses = 0;
  const prepare = ({ world }) => (world.dropsPulse = () => ++pulses > 10 && pulses % 7 !== 0);
  isSlow((await drive({ prepare }, halfway)).slice(-40), 60);
});

test('a car that scarce fixes keep from setting off is not called blocked', () => {
  for (const [areFew, reason] of [
    [false, /does not move/],
    [true, /fixes come too seldom/],
  ]) {
    const watch = new StallWatch();
    const standFor = (seconds) => {
      for (let time = 0; time < seconds; time += 0.04) {
        watch.noteFixes(areFew);
        watch.check(time, SOUTH);
      }
    };
    assert.throws(() => standFor(5), reason);
  }
});

test('the sensors alone slow and stop it before a wall that the map has missed', async () => {
  const walls = [{ from: { x: 0, y: 300 }, to: { x: 460, y: 300 } }];
  const tuning = { topSpeed: 200, blindSpeed: 200 };
  const states = await drive({ walls, prepare: blindMap, tuning }, ({ y, speed }) => y > 150 && speed < 1);
  assert.is(states.at(-1).touches, 0);
  isSlow(
    states.filter(({ y }) => y > 235),
    80,
  );
});

test('a recording cannot steer the car', () =>
  simulate({ before: ({ room }) => (room.recorded = true) }, async ({ kitt, motors }) => {
    for (const command of [() => kitt.goto(230, 200), () => kitt.face(0), kitt.scan, kitt.calibrate])
      await fails(command, /is a recording/);
    assert.equal(motors, [150]);
  }));

test.run();
