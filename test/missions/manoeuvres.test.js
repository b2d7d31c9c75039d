import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { degrees } from '#host/base/geometry.js';
import { median } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { MotionModel } from '#host/model/motion.js';
import { SENSORS } from '#host/car/sensors.js';
import { WallTracker } from '#host/estimation/wall-tracker.js';
import { readWallLog } from '#host/setup/wall-log.js';
import { score } from '#host/trials/batch.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { RECORDINGS, withRecordings } from '../support/recordings.js';
import { simulate, trialsOf } from '../support/virtual.js';

const test = suite('manoeuvres');
const facingWall = (y) => ({
  start: { x: 230, y: -26, heading: Math.PI / 2 },
  walls: [{ from: { x: -500, y }, to: { x: 900, y } }],
});

test('a sample of approaches stops at the gap without a touch', async () => {
  const { runs, passed, missCm, seconds } = score(await trialsOf('approach', { runs: 30 }));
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
    const isGhost = ({ distance, time }) =>
      driving.some((later) => later.time > time && later.distance > distance + 15);
    const real = driving.filter((range) => !isGhost(range));
    const wall = new WallTracker(new MotionModel(parseConfig({}).car), real[0]);
    // The logs hold no commands: the throttle comes from the name, and its moment from the first movement.
    const start = real.find(({ distance }) => distance < real[0].distance - 4).time - 0.5;
    wall.tracker.command(start, { motor: Number(/m(1\d\d)/.exec(name)?.[1] ?? 158), steering: 150 });
    const estimates = new Map(
      driving.map((range) => {
        wall.add(range);
        return [range, wall.gap(wall.tracker.at(range.time - SENSORS.lag)) + SENSORS.behindBumper];
      }),
    );
    assert.ok(median(real.map((range) => Math.abs(estimates.get(range) - range.distance))) < 5, name);
    for (const ghost of driving.filter(isGhost)) {
      const next = real.find(({ time }) => time >= ghost.time);
      assert.ok(estimates.get(ghost) > next.distance - 10, `${name} followed a ghost`);
    }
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
