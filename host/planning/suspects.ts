// Where an obstacle that has not been found yet is likely to stand, and what it would cost a path if it did.

import { bearing, distance, type Point, type Pose, shifted } from '../base/geometry.js';
import { sum } from '../base/numbers.js';
import type { CarProfile } from '../config/car-profile.js';
import { beamsAt, BIN } from '../mapping/sight.js';
import type { Space } from '../mapping/space.js';
import { LEAST_STOPPING, speedForSight } from '../model/pace.js';
import { type Goal, toLegs, type Waypoint } from '../model/path.js';
import { isDirect, shortestForward, type Turning } from './analytic-expansions.js';

export interface Suspect extends Point {
  chance: number;
}

/** Suspects lie so many cm apart along a way, and so far to its left, with these shares of the chance. */
const SUSPECT_EVERY = 30;
const BESIDE = [
  [0, 0.76],
  [25, 0.12],
  [-25, 0.12],
] as const;

/** What a bin costs, in seconds, if it is found in time to swerve, only in time to stop, or too late. */
const SETBACK = { swerve: 0.3, reversal: 2, touch: 18 };
/** The cm of path that a swerve and the shortest stop need, and the room that a bin should be left. */
const NEEDED = { swerve: 85, stop: 15, room: 10 };

/**
 * An obstacle is put in a car's way: on the shortest path to the goal, or on the straight line. These are the places
 * there that the sensors have not cleared. There are none once an obstacle is known to stand in the way.
 */
export function suspectsFor(space: Space, goal: Goal, turning: Turning): Suspect[] {
  const { from } = goal;
  if (!from || goal.emptyField) return [];
  const start = shifted(from, -turning.beaconOffset);
  const shortest = shortestForward(start, goal, turning);
  if (!shortest || !isDirect(shortest, distance(start, goal))) return [];
  const beeline = [{ length: distance(from, goal), curvature: 0 }];
  const ways = [
    ...toLegs(start, shortest, { spacing: SUSPECT_EVERY }),
    ...toLegs({ x: from.x, y: from.y, heading: bearing(from, goal) }, beeline, { spacing: SUSPECT_EVERY }),
  ].flatMap(({ points }) => points);
  if (ways.some(({ x, y }) => space.distanceAt(x, y) < space.car.width / 2)) return [];
  const places = ways
    .flatMap((place) => BESIDE.map(([left, share]) => ({ place: shifted(place, 0, left), share })))
    .filter(({ place }) => distance(place, goal) > space.car.length && space.mayHideBin(place, true));
  const total = sum(places.map(({ share }) => share));
  return places.map(({ place: { x, y }, share }) => ({ x, y, chance: share / total }));
}

/** From the car's outline to a bin. */
function clearanceOf({ wheelbase, length, width }: CarProfile, axle: Pose, bin: Point): number {
  const [dx, dy] = [bin.x - axle.x, bin.y - axle.y];
  if (dx * dx + dy * dy > (wheelbase + length) ** 2) return Infinity;
  const [cos, sin] = [Math.cos(axle.heading), Math.sin(axle.heading)];
  const ahead = Math.max(0, Math.abs(dx * cos + dy * sin - wheelbase / 2) - length / 2);
  const aside = Math.max(0, Math.abs(dy * cos - dx * sin) - width / 2);
  return Math.sqrt(ahead * ahead + aside * aside) - BIN.radius;
}

/** Gives the seconds that a bin at a place would cost a car that drives these points forwards at these speeds. */
export function setbackOn(
  car: CarProfile,
  points: readonly Waypoint[],
  speeds: readonly number[],
): (bin: Point) => number {
  const beams = points.map((point) => beamsAt(car, point));
  return (bin) => {
    let [least, closestAt] = [NEEDED.room, -1];
    for (let index = 0; index < points.length && least > 0; index++) {
      const clearance = clearanceOf(car, points[index]!, bin);
      if (clearance < least - 1) [least, closestAt] = [clearance, index];
    }
    if (closestAt < 0) return 0;
    const overlap = Math.min(1, 1 - least / NEEDED.room);
    const foundAt = beams.findIndex((finds, index) => index <= closestAt && finds(bin));
    const warning = foundAt < 0 ? 0 : points[closestAt]!.along - points[foundAt]!.along;
    const canStop =
      warning >= NEEDED.stop && speeds[foundAt]! <= speedForSight(warning + NEEDED.room, car.deadTime, LEAST_STOPPING);
    return overlap * SETBACK[!canStop ? 'touch' : warning < NEEDED.swerve ? 'reversal' : 'swerve'];
  };
}
