import type { Clock } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import type { Car } from '../car/car.js';
import { GHOSTS, SENSORS, SIDES } from '../car/sensors.js';
import type { Tracker } from '../estimation/tracker.js';
import type { CarState } from '../model/motion.js';

/** What everything that drives needs. */
export interface Chassis {
  car: Car;
  tracker: Tracker;
  clock: Clock;
}

export const CONTROL_PERIOD = 0.04;
/** Twice the slowest round trip: commands are no longer getting through. */
const LINK_STALLED_AFTER = 0.27;

export function isLinkStalled({ car, clock }: Chassis): boolean {
  return !car.connected || clock.now() - car.lastHeard > LINK_STALLED_AFTER + car.excessDelay;
}

/** Why the link is no good for driving at present, if so. */
export function linkTrouble(chassis: Chassis): JobError | undefined {
  if (!isLinkStalled(chassis)) return chassis.car.tooSlow;
  return new JobError(`The car on ${chassis.car.name} stopped answering. Check that it is on and in range.`);
}

/** The state at the moment when a command sent now reaches the car. */
export function whenCommandLands({ tracker, clock }: Chassis): CarState {
  return tracker.at(clock.now() + tracker.commandDelay);
}

/** The seconds since the last fix, or between it and the one before if that was longer. */
export function fixAge({ tracker, clock }: Chassis): number {
  return Math.max(clock.now() - tracker.lastFixTime, tracker.lastFixGap);
}

/** The seconds since the older of these sensors' readings. */
export function readingAge({ car, clock }: Chassis, sides = SIDES): number {
  return clock.now() - Math.min(...sides.map((side) => car.ranges.latest[side]?.time ?? -Infinity));
}

/** A ghost's echo looks up to 45 cm nearer than it was read, since the car has driven on. */
export const NEAREST_GHOST_GAP = GHOSTS.nearest - 45;

/** The bumper's distance to the nearest echo, allowing for the driving since. */
export function gapAhead({ car, clock }: Chassis, speed: number, sides = SIDES): number {
  const gaps = sides.flatMap((side) => {
    const range = car.ranges.latest[side];
    const age = clock.now() - (range?.time ?? -Infinity);
    return range && age < 1 + car.excessDelay
      ? range.distance - SENSORS.behindBumper - Math.max(0, speed) * (age + SENSORS.lag)
      : [];
  });
  return Math.min(...gaps);
}
