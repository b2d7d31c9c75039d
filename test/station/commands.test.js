import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { median } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { simulate } from '../support/virtual.js';

const test = suite('commands');

test('connecting sets the beacon, and closing silences it with the car in neutral', async () => {
  const { firmware } = await simulate({}, async ({ kitt, world, notices }) => {
    assert.equal((await kitt.status()).beacon, {
      on: false,
      code: 0xa9347253,
      carrier: 10_000,
      bitRate: 5000,
      repetition: 500,
    });
    await kitt.beacon(true);
    await kitt.drive(160);
    assert.equal(notices, []);
    return world;
  });
  assert.equal([firmware.beaconOn, firmware.controls.motor], [false, 150]);
});

test('a car that keeps its own settings gets a warning, and is located with them', () =>
  simulate(
    { before: ({ firmware }) => (Object.assign(firmware, { stuck: ['carrier', 'code'] }).beacon.code = 0x983bd2c5) },
    async ({ kitt, world, notices }) => {
      assert.match(notices[0], 'carrier 15000 instead of 10000 and code 0x983BD2C5 instead of 0xA9347253');
      nearPoint(await kitt.loc(), world.body.state, 8);
    },
  ));

test('bad arguments are refused before anything is sent', () =>
  simulate({ deaf: true }, async ({ kitt, station }) => {
    const sent = [];
    station.car.on('sent', (bytes) => String(bytes) === 'Sd\n' || sent.push(String(bytes)));
    for (const [name, ...args] of [
      ['drive', 166],
      ['drive', '160'],
      ['drive', 160.5],
      ['drive'],
      ['drive', 160, -1],
      ['drive', 160, NaN],
      ['drive', 160, 1500],
      ['steer', 99],
      ['ping', 0],
      ['wait'],
      ['beacon', 'on'],
      ['beacon', { on: true, carrier: 9000, repetition: 10 }],
      ['beacon', null],
    ]) {
      assert.is((await fails(() => kitt[name](...args), /must be/)).name, 'InputError');
    }
    assert.equal(sent, []);
  }));

test('a timed drive ends in neutral, and a later command outlives it', () =>
  simulate({ deaf: true }, async ({ kitt, motors }) => {
    await kitt.drive(160, 0.5);
    const first = kitt.drive(158, 0.5);
    await kitt.wait(0.1);
    await Promise.all([kitt.drive(156), first, kitt.wait(1)]);
    assert.equal(motors, [150, 160, 150, 158, 156]);
  }));

test('a failing command stops the car', () =>
  simulate({ deaf: true }, async ({ kitt, motors }) => {
    await kitt.drive(160);
    await fails(() => kitt.loc(), /No microphones/);
    await kitt.wait(0.2);
    assert.equal(motors, [150, 160, 150]);
  }));

for (const deaf of [false, true]) {
  test(`brake() ${deaf ? 'without' : 'with'} fixes slows any car and does not back away`, async () => {
    const left = [];
    for (let seed = 0; seed < 16; seed++) {
      const motor = [165, 160, 156, 138][seed % 4];
      const direction = Math.sign(motor - 150);
      await simulate(
        { seed, deaf, scene: { start: { x: 30, y: 30, heading: direction > 0 ? 0.8 : 3.9 } } },
        async ({ kitt, world, clock, motors }) => {
          await kitt.beacon(true);
          await kitt.wait(0.3);
          await kitt.drive(motor);
          await kitt.wait(1.3);
          const before = Math.abs(world.body.state.speed);
          let backed = 0;
          every(clock, 0.01, () => (backed += Math.max(0, -direction * world.body.state.speed) * 0.01));
          await kitt.brake();
          left.push(Math.abs(world.body.state.speed) / before);
          await kitt.brake();
          await kitt.wait(2);
          assert.ok(backed < 8, `seed ${seed} backed ${backed} cm`);
          assert.is(motors.at(-1), 150);
        },
      );
    }
    assert.ok(median(left) < (deaf ? 0.5 : 0.05), `speed left: ${left}`);
  });
}

test('brake() does nothing to a standing car', () =>
  simulate({ deaf: true }, async ({ kitt, motors }) => {
    await kitt.brake();
    await kitt.wait(0.2);
    assert.equal(motors, [150]);
  }));

test('a silent link is noticed, fails the drive, and comes back in neutral', () =>
  simulate({ deaf: true }, async ({ kitt, world, notices, motors }) => {
    const driving = kitt.drive(156, 20);
    await kitt.wait(0.2);
    world.link.stall(3);
    await fails(() => driving, /Lost the link.*stopped answering/);
    await fails(() => kitt.drive(160), /link .* is down/);
    await kitt.wait(5);
    assert.match(notices.at(-1), 'is back');
    assert.equal(motors, [150, 156, 150]);
    assert.ok((await kitt.battery()) > 16);
  }));

test('ping() gives the statistics of Bluetooth, and counts losses', () =>
  simulate({ deaf: true }, async ({ kitt, world }) => {
    const trips = await kitt.ping(200);
    near(trips.mean, 35, 4);
    assert.equal([trips.lost, trips.histogram.reduce((sum, { count }) => sum + count, 0)], [0, 200]);
    const pinging = kitt.ping(10);
    await kitt.wait(0.1);
    world.link.stall(0.9);
    assert.ok((await pinging).lost > 0);
  }));

test('loc(), latency() and record() switch the beacon on and agree with the truth', () =>
  simulate({ scene: { start: { x: 100, y: 350, heading: 0 } } }, async ({ kitt, world }) => {
    const path = join(folderWith(), 'a.wav');
    await kitt.record(1, path);
    nearPoint(locateFile({ path, config: parseConfig({}) }), world.body.state, 5);
    const fix = await kitt.loc();
    nearPoint(fix, world.body.state, 5);
    near(fix.age, 0.05, 0.03);
    near((await kitt.latency()).rate, 10, 0.2);
  }));

test('with no pulse loc() says why instead of giving an old fix', () =>
  simulate({}, async ({ kitt, world }) => {
    await kitt.loc();
    world.dropsPulse = () => true;
    await fails(() => kitt.loc(), /No fix: no beacon pulse found/);
  }));

test('wasd() drives while keys come, steers, switches the beacon, and leaves in neutral', () => {
  const keyboard = {
    lines: [],
    capture: (onKey) => ((keyboard.press = onKey), () => delete keyboard.press),
    showStatus: (line) => keyboard.lines.push(line),
  };
  return simulate({ keyboard }, async ({ kitt, world, motors }) => {
    const session = kitt.wasd();
    for (const [key, seconds] of [
      ['e', 0.3],
      ['up', 0.3],
      ['a', 1],
      ['w', 0.6],
      ['space', 2],
      ['s', 0.2],
      ['q', 0.2],
    ]) {
      keyboard.press(key);
      await kitt.wait(seconds);
    }
    await session;
    assert.equal(
      [motors.slice(0, 5), motors.slice(-2)],
      [
        [150, 158, 150, 158, 135],
        [142, 150],
      ],
    );
    assert.equal([world.firmware.controls.steering, keyboard.press], [175, undefined]);
    assert.match(keyboard.lines.at(-1), /M142 D175 .* beacon on {2}at \(\d+, \d+\)/);
  });
});

test.run();
