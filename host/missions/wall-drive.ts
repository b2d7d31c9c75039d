// The course's wall drive: one motor command, cut at a distance. Unlike the course's, it brakes before the wall.

import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import type { Range } from '../car/ranges.js';
import { SENSORS } from '../car/sensors.js';
import { brake, withWeakBrakes } from '../control/brake.js';
import {
  type Chassis,
  CONTROL_PERIOD,
  gapAhead,
  linkTrouble,
  NEAREST_GHOST_GAP,
  whenCommandLands,
} from '../control/chassis.js';
import { SURE_BRAKING } from '../control/speed-rules.js';
import { stoppableSpeed } from '../model/pace.js';
import { StallWatch } from '../control/watch.js';
import type { WallTracker } from '../estimation/wall-tracker.js';
import { STANDING } from '../model/motion.js';
import { facingWall, gapByEchoes } from './wall.js';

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

/** The gap in cm that the brakes are to leave, and the seconds by which they may bite later than predicted. */
const [LEAST_ROOM, LATENESS] = [10, 0.07];
/** A car may roll this much further than is predicted, and the strongest cars are this much faster than the usual one. */
const [FREER, STRONGER] = [1.6, 1.3];
const DEAF_SECONDS = 2.5;
/** The log goes on for this many seconds after the car stands. */
const AFTERMATH = 0.6;

function mustBrake(outer: Chassis, chassis: Chassis, wall: WallTracker): boolean {
  const { car, tracker } = chassis;
  const state = withWeakBrakes(chassis);
  // While the filter may be following a ghost, it takes the car to be standing.
  const unheeded = wall.confirmed ? 0 : STRONGER * whenCommandLands(outer).speed;
  const speed = Math.max(state.speed + 2 * tracker.deviation('speed'), unheeded);
  // Something nearer than the wall counts too, once it is too near to be a ghost.
  const nearest = gapAhead(chassis, speed);
  const byEchoes = nearest > NEAREST_GHOST_GAP ? gapByEchoes(chassis, speed) : nearest;
  const room = Math.min(wall.gap(state), byEchoes - speed * tracker.commandDelay) - LEAST_ROOM;
  const rollsToRest = car.controls.motor === NEUTRAL && FREER * tracker.model.rollOut(state) < room;
  return !rollsToRest && speed > stoppableSpeed(room, LATENESS, Math.max(SURE_BRAKING, state.braking));
}

export async function wallDrive(outer: Chassis, motor: number, cutAt: number, signal: AbortSignal): Promise<WallDrive> {
  const { car, clock } = outer;
  const log: Omit<WallDrive, 'gap'> = { readings: [], echoes: [], filtered: [] };
  let start = 0;

  const drive = async (chassis: Chassis, wall: WallTracker): Promise<WallDrive> => {
    const { tracker } = chassis;
    const now = (): Moment => {
      const state = tracker.at(clock.now());
      return { time: clock.now() - start, distance: wall.gap(state) + SENSORS.behindBumper, speed: state.speed };
    };
    if (now().distance <= cutAt)
      throw new JobError(
        `The car stands ${Math.round(now().distance)} cm from the wall, and the motor is to be cut at ${cutAt}. Put it further back.`,
      );
    const holdAndCoast = async (): Promise<void> => {
      const stall = new StallWatch(clock);
      car.setSteering(Math.round(tracker.at(clock.now()).straight));
      for (
        ;
        !log.cut || !tracker.checkCoasting() || now().speed > STANDING / 2;
        await sleep(clock, CONTROL_PERIOD / 2, signal)
      ) {
        const trouble = linkTrouble(chassis);
        if (trouble) throw trouble;
        if (clock.now() - tracker.lastFixTime > DEAF_SECONDS && now().speed > STANDING)
          throw new JobError('The distance sensors lost the wall. Check that both face one flat wall.');
        if (mustBrake(outer, chassis, wall)) return void (log.braked = now());
        if (now().distance <= cutAt) log.cut ??= now();
        if (!log.cut && wall.confirmed) stall.check(tracker.at(clock.now()), '');
        car.setMotor(log.cut ? NEUTRAL : motor);
      }
    };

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
      await holdAndCoast()
        .catch((error: unknown) => {
          if (signal.aborted || !(error instanceof JobError)) throw error;
          log.trouble = error.message;
        })
        .finally(() => signal.aborted || brake(chassis, signal, { firm: true, eager: true }));
      await sleep(clock, AFTERMATH, signal);
    } finally {
      isLogging = false;
      stopLogging();
      await polling;
    }
    return { ...log, gap: now().distance - SENSORS.behindBumper };
  };
  return facingWall(outer, signal, drive, (range, believed) => {
    if (believed) log.echoes.push({ ...range, time: range.time - start });
  });
}
