// The speed rules of a race. Each gives the highest speed, in cm/s, from which the car can still stop in time.

import { SENSORS, type Side } from '../car/sensors.js';
import { relativeTo, shifted } from '../base/geometry.js';
import { interpolate } from '../base/numbers.js';
import { HidingPlaces } from '../mapping/sight.js';
import { AMPLE } from '../mapping/space.js';
import { BLIND_TURN_SPEED, speedForSight, stoppableSpeed } from '../model/pace.js';
import { CONTROL_PERIOD } from './chassis.js';
import { LEAST_GAP, type Outlook, slowForSilentSensor, toMeet } from './speed-rules.js';

/** The car never needs to be slower than this, since its last pulse of reverse then ends within centimetres. */
export const ROLLING = 30;
/** Once an echo is known, on top of the command's delay: an error of the speed, and a second pulse of the brakes. */
const ECHO_REACTION = 0.25;
/** The gap in the link, in seconds, that must not take the car more than so many cm over the edge. */
const STALL = { seconds: 0.75, over: 10 };
/** The speed by the room beside the car. */
const NARROWS = [
  [0, 50],
  [10, 135],
  [AMPLE, 190],
] as const;
/** Once a fix is overdue, the car may be drifting sideways unseen at this many cm/s. */
const DRIFT = { afterSeconds: 0.2, speed: 30 };

export function raceToStop(remaining: number, { tuning }: Outlook): number {
  return Math.sqrt(ROLLING ** 2 + 2 * tuning.deceleration * Math.max(0, remaining));
}

/** In seconds: how long a command is under way, and how old each sensor's reading is. */
export interface Lateness {
  commandDelay: number;
  ages: Record<Side, number>;
}

/**
 * The car can always stop before the nearest place where a bin may hide. So that this seldom calls for the brakes, it also
 * keeps to the speed at which the readings still to come will clear the path in time.
 */
export function raceOverUnseenGround(outlook: Outlook, braking: number, { commandDelay, ages }: Lateness): number {
  const { points, space, direction, tuning, along, lead } = outlook;
  if (direction < 0) return toMeet(outlook, (point) => (space.isSeen(point, direction) ? Infinity : tuning.blindSpeed));
  const hidden = new HidingPlaces(space, points);
  const { nearest } = hidden;
  if (!nearest) return Infinity;
  const untilReading = Math.max(0, SENSORS.renewal - ages[relativeTo(points[0]!, nearest).y > 0 ? 'left' : 'right']);
  const leastSpeed = Math.min(BLIND_TURN_SPEED, slowForSilentSensor(Math.max(ages.left, ages.right), tuning));
  return Math.min(
    Math.max(leastSpeed, stoppableSpeed(nearest.along - (along - lead), untilReading + CONTROL_PERIOD, braking)),
    toMeet(outlook, (point) => speedForSight(hidden.sightFrom(point), commandDelay, braking)),
  );
}

export function raceThroughNarrows(outlook: Outlook, fixAge: number): number {
  const drift = DRIFT.speed * Math.max(0, fixAge - DRIFT.afterSeconds);
  return toMeet(outlook, (point) => {
    const clearance = outlook.space.clearance(point);
    return clearance < AMPLE ? interpolate(NARROWS, clearance - drift) : Infinity;
  });
}

/** Leaves room for a gap in the link, along the way that the car is heading. */
export function raceTowardsEdge(outlook: Outlook, braking: number): number {
  const { space, direction } = outlook;
  const probe = 10;
  return toMeet(outlook, (point) => {
    const [inside, further] = [0, probe * direction].map((ahead) =>
      space.inside(shifted(point, space.car.beaconOffset + ahead)),
    ) as [number, number];
    const outwards = (inside - further) / probe;
    // Along the edge a held steering command still bends the car over it, so that counts as slightly outwards.
    if (outwards < -0.3) return Infinity;
    return Math.max(ROLLING, stoppableSpeed((inside + STALL.over) / Math.max(0.2, outwards), STALL.seconds, braking));
  });
}

/** Goes by the sensors alone, so it holds even where map and path are wrong. */
export function raceTowardsEcho(gap: number, braking: number, commandDelay: number): number {
  return Math.max(ROLLING, stoppableSpeed(gap - LEAST_GAP, commandDelay + ECHO_REACTION, braking));
}
