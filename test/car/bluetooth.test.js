import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { fails, near, nearPoint } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('Bluetooth as it is');
const withRoundTrip = (seconds) => (world) => (world.link.extraDelay = seconds - 0.035);

test('a radio that connects 10 s after the port opens is waited for, and gets its settings', () =>
  simulate({ deaf: true, before: ({ link }) => link.lose(10) }, ({ world, notices }) => {
    assert.match(notices.join(), /^the simulator is open. Waiting up to 12 s[^,]*$/);
    assert.is(world.firmware.beacon.code, 0xa9347253);
  }));

test('a radio that never connects gets advice', () =>
  fails(() => simulate({ deaf: true, before: ({ link }) => link.lose(60) }), /does not answer. Check that it is on/));

test('a stop that is lost in a gap of any length arrives as soon as the gap ends', async () => {
  for (const seconds of [0.03, 0.5, 3])
    await simulate({ deaf: true }, async ({ kitt, world }) => {
      await kitt.drive(160);
      await kitt.wait(0.3);
      world.link.lose(seconds);
      await kitt.stop();
      await kitt.wait(seconds);
      assert.is(world.firmware.controls.motor, 160);
      await kitt.wait(0.3);
      assert.is(world.firmware.controls.motor, 150, `after ${seconds} s`);
    });
});

test('the end of a gap is noticed at once, so that the car can be braked', async () => {
  for (const seconds of [0.3, 0.5, 0.7, 0.9])
    await simulate({ deaf: true }, async ({ kitt, world, station, clock }) => {
      world.link.lose(seconds);
      const end = clock.now() + seconds;
      await kitt.wait(seconds + 0.17);
      assert.ok(station.car.lastHeard > end, `after ${seconds} s`);
    });
});

test('other commands that are lost are sent again', () =>
  simulate({ deaf: true }, async ({ kitt, world: { link, firmware } }) => {
    link.lose(0.3);
    await Promise.all([kitt.steer(180), kitt.beacon(true)]);
    await kitt.wait(1);
    assert.equal([firmware.controls.steering, firmware.beaconOn], [180, true]);
    link.lose(0.03);
    await kitt.beacon({ repetition: 600 });
    assert.is(firmware.beacon.repetition, 600);
  }));

test('with a round trip of 290 ms the car arrives within 12 s and 10 cm', async () => {
  for (const seed of [1, 2, 3])
    await simulate({ seed, before: withRoundTrip(0.29) }, async ({ kitt, world }) => {
      await kitt.place(230, 0, 90);
      near((await kitt.goto(110, 370)).seconds, 6, 6);
      nearPoint(world.body.state, { x: 110, y: 370 }, 10);
    });
});

test('over a slower link than 400 ms nothing drives, and a drive ends when the link becomes so slow', async () => {
  await simulate({ before: withRoundTrip(0.6) }, async ({ kitt, motors }) => {
    for (const [name, ...args] of [['goto', 200, 200], ['face', 0], ['drive', 160], ['approach', 30], ['calibrate']])
      await fails(() => kitt[name](...args), /too slow to drive: a round trip takes [56]\d\d ms, and the limit is 400/);
    assert.equal(motors, [150]);
    assert.ok((await kitt.battery()) > 16);
  });
  await simulate({}, async ({ kitt, world, clock }) => {
    await kitt.place(230, 0, 90);
    clock.after(1, () => withRoundTrip(0.5)(world));
    await fails(() => kitt.goto(230, 430), /too slow/);
    near(world.body.state.speed, 0, 3);
  });
});

test.run();
