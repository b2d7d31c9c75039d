// What a path costs in a race: its time by a speed profile, and a price on its risks.

import { FULL_FORWARD, FULL_REVERSE } from '../base/controls.js';
import type { Pose } from '../base/geometry.js';
import { HidingPlaces } from '../mapping/sight.js';
import type { Space } from '../mapping/space.js';
import type { CarState, MotionModel } from '../model/motion.js';
import { decelerationOf } from '../model/stopping.js';
import { RACE_CORNERING, SENSOR_DELAY, speedForSight } from '../model/pace.js';
import { type Arc, type Leg, lengthOf, toLegs } from '../model/path.js';
import { baseCost, costOf, type Limits } from './costs.js';

/** What the cost depends on besides the path. */
export interface Race {
  model: MotionModel;
  state: CarState;
  space: Space;
  /** In reverse over unseen ground. */
  blindSpeed: number;
  emptyField?: boolean;
}

/** Costs are in cm, and a second is worth this many. No car covers twice as many in one. */
const CM_PER_SECOND = 100;
/** Paths are timed at points this many cm apart. */
const TIMED_EVERY = 10;
/** The wheels need this long to turn at a cusp. */
const CUSP_SECONDS = 0.3;
/** A stop is planned with the drag of this speed, in cm/s. */
const USUAL_SPEED = 150;

function decelerationIn({ model, state }: Race): number {
  return decelerationOf(model, { ...state, speed: USUAL_SPEED }, 1);
}

/** At each point of a leg. A look from one point limits the speed until its reading has come in. */
function limitsOverUnseenGround(race: Race, { direction, points }: Leg): number[] {
  const [{ space, state, blindSpeed, emptyField }, deceleration] = [race, decelerationIn(race)];
  if (emptyField || direction < 0)
    return points.map((point) => (emptyField || space.isSeen(point, direction) ? Infinity : blindSpeed));
  const hidden = new HidingPlaces(space, points);
  const limits = points.map(() => Infinity);
  for (let from = 0; from < points.length; from++) {
    const limit = speedForSight(hidden.sightFrom(points[from]!), state.deadTime, deceleration);
    if (limit === Infinity) continue;
    const until = points[from]!.along + SENSOR_DELAY * limit;
    for (let at = from; at < points.length && points[at]!.along < until; at++)
      limits[at] = Math.min(limits[at]!, limit);
  }
  return limits;
}

/** The speed at each point: a backward pass brakes in time for every limit, and a forward pass gives full throttle. */
function speedProfile(race: Race, leg: Leg, firstSpeed: number): number[] {
  const [{ direction, points }, deceleration] = [leg, decelerationIn(race)];
  const speeds = limitsOverUnseenGround(race, leg);
  speeds[points.length - 1] = 0;
  for (let at = points.length - 2; at >= 0; at--) {
    const step = points[at + 1]!.along - points[at]!.along;
    const [inCurve, braking] = [RACE_CORNERING / Math.abs(points[at]!.curvature), 2 * deceleration * step];
    speeds[at] = Math.min(speeds[at]!, Math.sqrt(Math.min(inCurve, speeds[at + 1]! ** 2 + braking)));
  }

  const car = { ...race.state };
  speeds[0] = firstSpeed;
  for (let at = 1; at < points.length; at++) {
    car.speed = direction * speeds[at - 1]!;
    car.curvature = points[at]!.curvature;
    const push = direction * race.model.acceleration(car, direction > 0 ? FULL_FORWARD : FULL_REVERSE, direction);
    const step = points[at]!.along - points[at - 1]!.along;
    speeds[at] = Math.min(speeds[at]!, Math.sqrt(Math.max(1, car.speed ** 2 + 2 * push * step)));
  }
  return speeds;
}

function secondsAlong(race: Race, legs: readonly Leg[]): number {
  const deceleration = decelerationIn(race);
  let seconds = 0;
  for (const [index, leg] of legs.entries()) {
    const { points, direction } = leg;
    const firstSpeed = index === 0 ? direction * race.state.speed : 0;
    const speeds = speedProfile(race, leg, Math.max(0, firstSpeed));
    seconds += index === 0 ? Math.max(0, -firstSpeed) / deceleration : CUSP_SECONDS;
    for (let at = 1; at < points.length; at++) {
      const step = points[at]!.along - points[at - 1]!.along;
      // A leg of one step starts and ends standing.
      seconds += (2 * step) / Math.max(speeds[at - 1]! + speeds[at]!, Math.sqrt(deceleration * step));
    }
  }
  return seconds;
}

/** Infinity where the limits are broken. Past `toBeat`, the cost is only known to be that high. */
export function raceCost(race: Race, limits: Limits, start: Pose, arcs: readonly Arc[], toBeat = Infinity): number {
  const leastForTime = lengthOf(arcs) / 2;
  if (leastForTime >= toBeat) return Infinity;
  // Length and cusps count through the time. The rest of the usual cost is the risk of obstacles, edges and unseen ground.
  const risk = costOf(race.space, limits, start, arcs, 0) - baseCost(arcs, 0);
  if (risk + leastForTime >= toBeat) return Infinity;
  return risk + CM_PER_SECOND * secondsAlong(race, toLegs(start, arcs, { spacing: TIMED_EVERY }));
}
