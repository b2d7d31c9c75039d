// The course's wall drive: one motor command, cut at a distance. Unlike the course's, it brakes before the wall.

import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import type { Range } from '../car/ranges.js';
import { SENSORS } from '../car/sensors.js';
import { DONE, type Driver } from '../control/driver.js';
import { Overruled } from '../control/loop.js';
import { PROFILES } from '../control/profiles.js';
import { StallWatch } from '../control/watch.js';
import type { WallTracker } from '../estimation/wall-tracker.js';
import { STANDING } from '../model/motion.js';
import type { Chassis } from './navigation.js';
import { facingWall, LOST_WALL } from './wall.js';

/** Times are in seconds since the motor was set, and distances in cm from the sensors. */
interface Moment {
  time: number;
  distance: number;
  speed: number;
}

export interface WallDrive {
  /** Every reply of the car, repeats and failed readings included. */
  readings: { time: number; left: number; right: number; motor: number }[];
  /** The new readings of both sensors in turn, without those that the filter took for ghosts. */
  echoes: Range[];
  filtered: Moment[];
  cut?: Moment;
  braked?: Moment;
  /** Why the run was given up, if it was. */
  trouble?: string;
  /** Between the bumper and the wall, at the end. */
  gap: number;
}

/** The motor is cut to within this many seconds. */
const CUT_PERIOD = 0.02;
/** The log goes on for this many seconds after the car stands. */
const AFTERMATH = 0.6;

export async function wallDrive(
  chassis: Chassis,
  motor: number,
  cutAt: number,
  signal: AbortSignal,
): Promise<WallDrive> {
  const { car, clock, loop } = chassis;
  const log: Omit<WallDrive, 'gap'> = { readings: [], echoes: [], filtered: [] };
  let start = 0;

  const drive = async (wall: WallTracker): Promise<WallDrive> => {
    const { tracker } = wall;
    const now = (): Moment => {
      const state = tracker.at(clock.now());
      return { time: clock.now() - start, distance: wall.gap(state) + SENSORS.behindBumper, speed: state.speed };
    };
    if (now().distance <= cutAt)
      throw new JobError(
        `The car stands ${Math.round(now().distance)} cm from the wall, and the motor is to be cut at ${cutAt}. Put it further back.`,
      );
    const stall = new StallWatch();
    const steering = Math.round(tracker.at(clock.now()).straight);
    const holdAndCoast: Driver = {
      step({ time }) {
        if (log.cut && tracker.checkCoasting() && now().speed <= STANDING / 2) return DONE;
        if (time - tracker.lastFixTime > LOST_WALL.seconds && now().speed > STANDING)
          throw new JobError(LOST_WALL.message);
        if (now().distance <= cutAt) log.cut ??= now();
        if (!log.cut && wall.confirmed) stall.check(time, tracker.at(time), '');
        return { motor: log.cut ? NEUTRAL : motor, steering, seconds: CUT_PERIOD };
      },
    };
    const stopNoting = loop.on('overruled', ({ kind }) => kind === 'echo' && (log.braked = now()));

    start = clock.now();
    let isLogging = true;
    const stopLogging = car.on('reply', ({ value }) => {
      if (typeof value !== 'object') return;
      const moment = now();
      log.readings.push({ time: moment.time, left: value.left, right: value.right, motor: car.controls.motor });
      log.filtered.push(moment);
    });
    const poll = async (): Promise<void> => {
      while (isLogging && car.connected) await car.poll();
    };
    const polling = poll();
    try {
      await loop
        .run(holdAndCoast, PROFILES.wallDrive, signal)
        .catch((error: unknown) => {
          if (signal.aborted || !(error instanceof JobError)) throw error;
          if (!(error instanceof Overruled && log.braked)) log.trouble = error.message;
        })
        .finally(() => signal.aborted || loop.trackedBy(tracker).brake(signal, { eager: true }));
      await sleep(clock, AFTERMATH, signal);
    } finally {
      isLogging = false;
      stopLogging();
      stopNoting();
      await polling;
    }
    return { ...log, gap: now().distance - SENSORS.behindBumper };
  };
  return facingWall(chassis, signal, drive, (range, believed) => {
    if (believed) log.echoes.push({ ...range, time: range.time - start });
  });
}
