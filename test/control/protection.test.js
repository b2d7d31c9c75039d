// What the monitor does for each way of driving, when the sensors fail or something is ahead.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { distance } from '#host/base/geometry.js';
import { readWallLog } from '#host/setup/wall-log.js';
import { labAround } from '#host/sim/scene.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kitt as command } from '../support/kitt.js';
import { RECORDINGS, withRecordings } from '../support/recordings.js';
import { simulate } from '../support/virtual.js';
import { withSocat, withWiredCar } from '../support/wired.js';

const test = suite('protection');
const FIELD = { width: 460, length: 460 };
const START = { x: 240, y: 5, heading: Math.PI / 2 };
const PAST_A_BIN = { start: START, lab: labAround(FIELD, () => 150), obstacles: [{ x: 140, y: 250, radius: 18 }] };
const AT_A_BIN = { start: START, obstacles: [{ x: 240, y: 255, radius: 15 }] };
const MY_CONTROLLER = fileURLToPath(new URL('../../scripts/my-controller.ts', import.meta.url));
const WAY_OUT = /distance sensors? gives? only zeros or one stuck value.*--no-sensors.*\{ sensors: false \}/;

/** Breaks sensors 0.2 s after the motor first runs. The result says when that was, and when the car last moved. */
function breakSensors({ world, clock }, broken) {
  const times = {};
  const stop = world.firmware.on('controls', ({ motor }) => {
    if (motor === 150) return;
    stop();
    clock.after(0.2, () => Object.assign(world.sonar.broken, broken) && (times.broke = clock.now()));
  });
  // By position, since noise in the fixes can give a standing car a twitch of the brakes.
  let mark = world.body.state;
  every(clock, 0.02, () => {
    if (distance(world.body.state, mark) > 2) [mark, times.moved] = [world.body.state, clock.now()];
  });
  return times;
}

for (const [name, fault, part] of [
  ['dead sensors stop goto()', 'dead'],
  ['stuck sensors stop goto()', 'stuck'],
  ["dead sensors stop a team's controller", 'dead', MY_CONTROLLER],
]) {
  test(`${name} within 1.5 s, and the message gives the way out`, () =>
    simulate({ scene: PAST_A_BIN }, async (simulation) => {
      const { kitt, world } = simulation;
      await kitt.place(240, 5, 90);
      if (part) await kitt.use(part);
      const times = breakSensors(simulation, { left: fault, right: fault });
      await fails(() => kitt.goto(60, 400), WAY_OUT);
      await kitt.wait(1);
      assert.ok(times.moved - times.broke < 1.5 && world.body.touches === 0, JSON.stringify(times));
    }));
}

withSocat(test)('over a serial port, dead sensors end a challenge with exit code 1', () =>
  withWiredCar(async (car) => {
    car.world.stage(PAST_A_BIN);
    await car.playSound();
    breakSensors({ world: car.world, clock: car.clock }, { left: 'dead', right: 'dead' });
    const task = ['--start', '240,5,90', '--target', '60,400'];
    const { code, stderr } = await car.start(['run', 'challenge-c', '--audio', car.audio, ...task]).done;
    assert.equal([code, car.last('M'), car.world.body.touches], [1, 'M150', 0]);
    assert.match(stderr, WAY_OUT);
  }),
);

test('with one dead sensor the car goes only as far as the ground was seen, and says so', () =>
  simulate({ scene: { start: START } }, async (simulation) => {
    const { kitt, world, notices } = simulation;
    await kitt.place(240, 5, 90);
    breakSensors(simulation, { left: 'dead' });
    // Straight ahead, the other beam alone would cover the car's whole width from afar.
    await fails(() => kitt.goto(100, 440), /as far as the ground was seen. The left distance sensor/);
    assert.ok(world.body.state.y > 30 && world.body.state.y < 400, `it stands at y = ${world.body.state.y}`);
    assert.is(notices.filter((text) => text.startsWith('The left distance sensor')).length, 1);
  }));

test('{ sensors: false } drives an empty field with broken sensors, for that drive only', () =>
  simulate({ scene: { start: START } }, async ({ kitt, world }) => {
    Object.assign(world.sonar.broken, { left: 'dead', right: 'dead' });
    await kitt.place(240, 5, 90);
    await kitt.goto(200, 250, { sensors: false });
    nearPoint(world.body.state, { x: 200, y: 250 }, 10);
    await fails(() => kitt.goto(200, 400), WAY_OUT);
  }));

test('drive() is braked for a bin, late but in time, and says why', async () => {
  for (const [seed, car, deaf] of [
    [1],
    [2, undefined, true],
    [3, { family: 'course' }],
    [4, { braking: 200 }, true],
    // This car is a third slower than its profile, and no fix says so.
    [5000072, undefined, true],
  ]) {
    await simulate({ seed, car, deaf, scene: AT_A_BIN }, async ({ kitt, world, notices }) => {
      await kitt.drive(160, 4);
      await kitt.wait(3);
      assert.is(world.body.touches, 0);
      assert.ok(world.body.state.y > 90, `it stands at y = ${world.body.state.y}`);
      assert.match(notices.join(), /an obstacle that the sensors report \d+ cm ahead.*"brakeForEchoes": false/);
    });
  }
});

test('a loop that keeps sending throttle does not cut the braking short', () =>
  simulate({ scene: AT_A_BIN }, async ({ kitt, world, notices }) => {
    for (let repeat = 0; repeat < 100; repeat++) await kitt.drive(160).then(() => kitt.wait(0.05));
    assert.is(world.body.touches, 0);
    assert.match(notices.join(), /so it was braked/);
  }));

test('a car that rolls on after its timed command is braked too', () =>
  simulate({ scene: AT_A_BIN, car: { rolling: 8, timeConstant: 2.2 } }, async ({ kitt, world, motors }) => {
    await kitt.drive(165, 0.9);
    assert.equal(motors, [150, 165]);
    await kitt.wait(6);
    assert.ok(world.body.touches === 0 && motors.some((motor) => motor < 150), `${motors}`);
  }));

test('wasd() is braked for a bin while its key is held', () => {
  const keyboard = { capture: (onKey) => ((keyboard.press = onKey), () => undefined), showStatus: () => undefined };
  return simulate({ keyboard, scene: AT_A_BIN }, async ({ kitt, world }) => {
    const driving = kitt.wasd();
    for (let repeat = 0; repeat < 100; repeat++) await kitt.wait(0.1).then(() => keyboard.press('w'));
    keyboard.press('q');
    await driving;
    assert.ok(world.body.touches === 0 && world.body.state.y > 150, JSON.stringify(world.body.state));
  });
});

test("the field's edge does not stop drive(), and kitt.json can allow it to hit things", async () => {
  await simulate({ scene: { start: { ...START, y: 400 } } }, async ({ kitt, world }) => {
    await kitt.beacon(true);
    await kitt.drive(160, 1.5);
    assert.ok(world.body.state.y > 460);
  });
  await simulate({ scene: AT_A_BIN, settings: { safety: { brakeForEchoes: false } } }, async ({ kitt, world }) => {
    await kitt.drive(160, 4);
    assert.is(world.body.touches, 1);
  });
});

test('ghosts at any range seldom brake a drive', async () => {
  const scene = { start: START, lab: labAround(FIELD, () => 900), ghosts: { nearest: 20, furthest: 713 } };
  let braked = 0;
  for (let seed = 0; seed < 100; seed++) {
    await simulate({ seed, deaf: true, scene }, async ({ kitt, motors }) => {
      await kitt.drive([156, 160, 165][seed % 3], 2);
      braked += Number(motors.some((motor) => motor < 150));
    });
  }
  assert.ok(braked <= 1, `${braked} drives were braked`);
});

withRecordings(test)('the ghosts in real readings brake no drive', async () => {
  const folder = join(RECORDINGS, '..', 'car-logs');
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.csv'))) {
    const ranges = readWallLog(join(folder, name), ['left', 'right', 'time']);
    /** A ghost is always nearer than the wall, so the wall is as far as the furthest reading still to come. */
    const wallAt = (time) => Math.max(...ranges.filter((range) => range.time >= time).map(({ distance }) => distance));
    const setOff = ranges.find(({ time }) => wallAt(time) < wallAt(0) - 4).time - 0.5;
    await simulate({ deaf: true }, async ({ kitt, world, clock, motors }) => {
      const began = clock.now();
      const logTime = () => setOff + clock.now() - began;
      for (const side of ['left', 'right']) {
        const get = () => ranges.findLast((range) => range.side === side && range.time <= logTime())?.distance ?? 999;
        Object.defineProperty(world.sonar.distances, side, { get, set() {} });
      }
      await kitt.drive(Number(/m(1\d\d)/.exec(name)?.[1] ?? 158));
      while (wallAt(logTime()) > 250 && logTime() < ranges.at(-1).time) await kitt.wait(0.05);
      assert.is(motors.length, 2, `${name}: ${motors}`);
    });
  }
});

test('a simulated run that touched something has failed', async () => {
  const cwd = folderWith({ 'backs.js': 'export default (kitt) => kitt.drive(138, 2);' });
  const scene = ['--start', '230,200,90', '--obstacle', '230,130'];
  const { code, stdout } = await command(['run', 'backs.js', '--fast', '--json', ...scene], { cwd });
  const { ok, reason, truth } = JSON.parse(stdout);
  assert.equal([code, ok, truth.touches], [1, false, 1]);
  assert.match(reason, /touched something/);
  near(truth.y, 130 + 15 + 26, 10);
});

test('a car that is braked just as it sets off does not back over the edge', async () => {
  const car = { family: 'dc-motor', braking: 700, motorLag: 0.1, deadTime: 0.15, rolling: 8 };
  for (const seed of [1, 2, 3])
    await simulate({ seed, car, scene: { start: START } }, async ({ kitt, world }) => {
      await kitt.place(240, 5, 90);
      await kitt.loc();
      await kitt.drive(160);
      await kitt.wait(0.2);
      await kitt.brake();
      await kitt.wait(2);
      assert.ok(world.body.state.y > START.y, `it stands at y = ${world.body.state.y}`);
    });
});

test('strong brakes that have not been tried do not throw a race back over the edge', () => {
  const car = { family: 'dc-motor', braking: 700, motorLag: 0.1, deadTime: 0.15, rolling: 8 };
  return simulate({ seed: 1, car, scene: { start: START } }, async ({ kitt, world, clock }) => {
    await kitt.place(240, 5, 90);
    await kitt.loc();
    let lowest = START.y;
    every(clock, 0.02, () => (lowest = Math.min(lowest, world.body.state.y)));
    clock.after(0.1, () => (world.sonar.broken.left = 'dead'));
    await fails(() => kitt.goto(60, 250, { race: true }), /as far as the ground was seen/);
    assert.ok(lowest > 0, `it backed to y = ${lowest}`);
  });
});

test('a car that loses one sensor under way is stopped, not thrown backwards', () =>
  simulate({ car: { braking: 700 }, scene: { start: START } }, async ({ kitt, world, clock }) => {
    await kitt.place(240, 5, 90);
    let slowest = 0;
    every(clock, 0.02, () => {
      slowest = Math.min(slowest, world.body.state.speed);
      if (world.body.state.y > 25) world.sonar.broken.left = 'dead';
    });
    await fails(() => kitt.goto(60, 250), /as far as the ground was seen/);
    assert.ok(slowest > -20, `${slowest} cm/s`);
  }));

test('a car whose only way is blocked by a ghost waits for it to end, even for 7 s', () =>
  simulate({ scene: { start: { ...START, y: 0 } } }, async ({ kitt, world, clock }) => {
    await kitt.place(240, 0, 90);
    let ghost = 20;
    const endGhost = every(clock, 0.01, () => (world.sonar.distances.left = ghost));
    every(clock, 0.2, () => (ghost = ghost >= 32 ? 20 : ghost + 4));
    clock.after(7, endGhost);
    await kitt.goto(240, 300);
    nearPoint(world.body.state, { x: 240, y: 300 }, 10);
  }));

test('where another beacon drowns ours, the drive fails with that reason', () => {
  const otherCar = { x: 9, y: 147, heading: 5.3, period: 0.1 };
  return simulate({ scene: { start: START, otherCar } }, async ({ kitt, world }) => {
    await kitt.place(240, 5, 90);
    world.dropsPulse = () => true;
    await fails(() => kitt.goto(240, 300), /the beacon of the other car, at \(\d+, 1\d\d\), drowns ours/);
  });
});

test.run();
