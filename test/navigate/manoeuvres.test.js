import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { degrees } from '#host/base/geometry.js';
import { median, quantile } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { MotionModel } from '#host/model/motion.js';
import { WallTracker } from '#host/navigate/wall-tracker.js';
import { readWallLog } from '#host/setup/wall-log.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { kitt } from '../support/kitt.js';
import { RECORDINGS, withRecordings } from '../support/recordings.js';
import { simulate } from '../support/virtual.js';

const test = suite('manoeuvres');
const facingWall = (y) => ({
  start: { x: 230, y: -26, heading: Math.PI / 2 },
  walls: [{ from: { x: -500, y }, to: { x: 900, y } }],
});

test('a sample of approaches stops at the gap without a touch', async () => {
  const { runs, passed, missCm, seconds } = JSON.parse(
    (await kitt(['trials', 'approach', '--runs', '30', '--seed', '7000', '--json'])).stdout,
  );
  assert.ok(passed === runs && missCm.median <= 3 && seconds.median < 6);
});

test('approach() backs away from a wall that is too near, and refuses where there is none', () =>
  simulate({ deaf: true, scene: facingWall(30) }, async ({ kitt, world, motors }) => {
    await kitt.approach(80);
    near(world.body.state.y, 30 - 80 - 26, 5);
    world.firmware.emit = (
      (emit) => (name, bytes) =>
        emit(name, name === 'reply' ? Buffer.from(String(bytes).replace(/\d+/g, '999')) : bytes)
    )(world.firmware.emit.bind(world.firmware));
    const commands = motors.length;
    await fails(() => kitt.approach(30), /see no wall/);
    assert.is(motors.length, commands);
  }));

withRecordings(test)('on the real logs the estimate follows the wall and not the ghosts', () => {
  const folder = join(RECORDINGS, '..', 'car-logs');
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.csv'))) {
    const ranges = readWallLog(join(folder, name), ['left', 'right', 'time']);
    const nearest = ranges.findIndex(({ distance }) => distance === Math.min(...ranges.map((range) => range.distance)));
    const driving = ranges.slice(0, nearest).filter(({ distance }) => distance >= 25);
    // On the way to the wall, a reading is a ghost if a later one is clearly further away.
    const furthestFrom = (index) => Math.max(...driving.slice(index).map(({ distance }) => distance));
    const wall = new WallTracker(
      new MotionModel(parseConfig({}).car),
      driving[0].distance > driving[1].distance ? driving[0] : driving[1],
    );
    // The logs hold no commands, so the filter is told to trust none.
    wall.tracker.linkStalled(0, Infinity);
    const shortfalls = driving.flatMap((range, index) => {
      wall.add(range);
      const estimate = wall.gap(wall.tracker.at(range.time - 0.045)) + 8;
      return { error: estimate - furthestFrom(index) };
    });
    assert.ok(median(shortfalls.map(({ error }) => Math.abs(error))) < 4, name);
    assert.ok(
      quantile(
        shortfalls.map(({ error }) => error),
        0,
      ) > -25,
      `${name} followed a ghost`,
    );
  }
});

test('face() turns on the spot, with reversals, also in a corner', async () => {
  for (const [start, heading] of [
    [{ x: 230, y: 230, heading: 0 }, 170],
    [{ x: 35, y: 35, heading: 3.9 }, 45],
  ]) {
    await simulate({ scene: { start } }, async ({ kitt, world, motors }) => {
      await kitt.place(start.x, start.y, degrees(start.heading));
      await kitt.face(heading);
      near(degrees(world.body.state.heading), heading, 5);
      nearPoint(world.body.state, start, 90);
      assert.ok(motors.some((motor) => motor > 135 && motor < 150));
    });
  }
});

test.run();
