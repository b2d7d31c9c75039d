// The speed rules of a race. Each gives the highest speed, in cm/s, from which the car can still stop in time.

import { LEAST_GAP, SENSORS } from '../car/sensors.js';
import { relativeTo } from '../base/geometry.js';
import { interpolate } from '../base/numbers.js';
import { HidingPlaces } from '../mapping/sight.js';
import { AMPLE, LEAVING_THE_EDGE } from '../mapping/space.js';
import { BLIND_TURN_SPEED, speedForSight } from '../model/pace.js';
import { stoppableSpeed } from '../model/stopping.js';
import { CONTROL_PERIOD } from './driver.js';
import { edgeAt, type Outlook, toMeet } from './speed-rules.js';
import type { DriveState } from './state.js';

/** In cm/s. The car never needs to be slower than this, since its last pulse of reverse then ends within centimetres. */
export const ROLLING = 30;
/** In seconds, once an echo is known, on top of the command's delay: an error of the speed, and a second pulse of the brakes. */
const ECHO_REACTION = 0.25;
/** The gap in the link, in seconds, that must not take the car more than so many cm over the edge. */
const STALL = { seconds: 0.75, over: 10 };
/** Along the edge, a steering command that is held still bends the car over it. So that counts as heading out at this sine. */
const LEAST_OUTWARDS = 0.2;
/** The cm of room beside the car, and the speed that each allows. */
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

/**
 * The car can always stop before the nearest place where a bin may hide. So that this seldom calls for the brakes, it also
 * keeps to the speed at which the readings still to come will clear the path in time.
 */
export function raceOverUnseenGround({ commandDelay, sensors }: DriveState, outlook: Outlook): number {
  const { points, space, direction, tuning, along, lead } = outlook;
  const { deceleration } = tuning;
  if (direction < 0) return toMeet(outlook, (point) => (space.isSeen(point, direction) ? Infinity : tuning.blindSpeed));
  const hidden = new HidingPlaces(space, points);
  const { nearest } = hidden;
  if (!nearest) return Infinity;
  const facing = sensors.find(({ side }) => (side === 'left') === relativeTo(points[0]!, nearest).y > 0);
  const untilReading = Math.max(0, SENSORS.renewal - (facing?.age ?? 0));
  return Math.min(
    Math.max(
      BLIND_TURN_SPEED,
      stoppableSpeed(nearest.along - (along - lead), untilReading + CONTROL_PERIOD, deceleration),
    ),
    toMeet(outlook, (point) => speedForSight(hidden.sightFrom(point), commandDelay, deceleration)),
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
export function raceTowardsEdge(outlook: Outlook): number {
  return toMeet(outlook, (point) => {
    const { inside, outwards } = edgeAt(outlook, point);
    if (outwards < -LEAVING_THE_EDGE) return Infinity;
    const room = (inside + STALL.over) / Math.max(LEAST_OUTWARDS, outwards);
    return Math.max(ROLLING, stoppableSpeed(room, STALL.seconds, outlook.tuning.deceleration));
  });
}

/** Goes by the sensors alone, so it holds even where map and path are wrong. */
export function raceTowardsEcho(gap: number, deceleration: number): number {
  return Math.max(ROLLING, stoppableSpeed(gap - LEAST_GAP, ECHO_REACTION, deceleration));
}
