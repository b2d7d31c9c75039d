import { distance, type Point, type Pose, relativeTo, shifted, wrapAngle } from '../base/geometry.js';
import { clamp, minBy } from '../base/numbers.js';
import { type Arc, endOf, type Goal, lengthOf } from '../model/path.js';
import { reedsShepp } from './reeds-shepp.js';

export interface Turning {
  radius: number;
  beaconOffset: number;
  /** A path may end this far from the goal, in cm. */
  tolerance: number;
}

/** In radians: 7°, about what the tracker and the steering manage together. */
export const HEADING_TOLERANCE = 0.12;
/** In cm. A path with a final heading ends on a straight this long, on which the steering settles. */
const RUN_IN = 15;
/** In cm: the same for arriving in reverse. */
const PARKING_RUN_IN = 45;
/** In radians: a little over a half circle. More is a loop. */
const MOST_TURN = 4;
/** As a factor of the straight line. A half circle is just within it. */
const MOST_DETOUR = 1.6;

/** Closed-form paths from a pose of the rear axle to the goal, blind to obstacles. */
export function analyticExpansions(from: Pose, goal: Goal, turning: Turning): Arc[][] {
  const { heading, reverse, within } = goal;
  if (heading !== undefined && within !== undefined) {
    return turns(wrapAngle(heading - from.heading), turning).filter(
      (arcs) => distance(shifted(endOf(from, arcs), turning.beaconOffset), goal) <= within,
    );
  }
  const exact =
    heading === undefined
      ? turnsAndStraights(from, goal, turning)
      : posedPaths(from, { ...goal, heading }, turning, reverse);
  const all = [...singleArc(from, goal, turning), ...exact];
  // A car that has backed up too far need not park all over again.
  return reverse ? all.filter((arcs) => arcs.at(-1)!.length < 0 || lengthOf(arcs) < RUN_IN) : all;
}

/** A turn in one to four equal arcs, forwards and backwards by turns. */
function turns(angle: number, { radius }: Turning): Arc[][] {
  return [1, 2, 3, 4].flatMap((count) =>
    [1, -1].map((first) =>
      Array.from({ length: count }, (_, index) => {
        const direction = index % 2 === 0 ? first : -first;
        return {
          length: (direction * Math.abs(angle) * radius) / count,
          curvature: (direction * Math.sign(angle)) / radius,
        };
      }),
    ),
  );
}

function posedPaths(from: Pose, goal: Pose, { radius, beaconOffset }: Turning, reverse?: boolean): Arc[][] {
  return (reverse ? [-PARKING_RUN_IN] : [RUN_IN, -RUN_IN]).flatMap((length) =>
    reedsShepp(from, shifted(goal, -beaconOffset - length), radius).map((arcs) => [...arcs, { length, curvature: 0 }]),
  );
}

/** Turn until the goal lies dead ahead or dead astern, then drive straight. */
function turnsAndStraights(from: Pose, goal: Point, { radius, beaconOffset }: Turning): Arc[][] {
  const { x, y } = relativeTo(from, goal);
  const paths: Arc[][] = [];
  for (const side of [1, -1]) {
    const across = side * y - radius;
    const tangent = Math.sqrt(x * x + across * across - radius * radius);
    if (Number.isNaN(tangent)) continue;
    for (const ahead of [tangent, -tangent]) {
      const angle = wrapAngle(Math.atan2(across, x) + Math.atan2(radius, ahead));
      const straight = { length: ahead - beaconOffset, curvature: 0 };
      for (const turn of [angle, angle - Math.sign(angle) * 2 * Math.PI])
        paths.push([{ length: turn * radius, curvature: side / radius }, straight]);
    }
  }
  return paths;
}

/** The shortest such path that neither reverses nor goes most of the way round. */
export function shortestForward(from: Pose, goal: Point, turning: Turning): Arc[] | undefined {
  const isPlain = ({ length, curvature }: Arc): boolean => length >= 0 && Math.abs(length * curvature) < MOST_TURN;
  return minBy(
    turnsAndStraights(from, goal, turning).filter((arcs) => arcs.every(isPlain)),
    lengthOf,
  );
}

/** Whether a path to a goal that is `beeline` cm away gets there without a loop. */
export function isDirect(arcs: readonly Arc[], beeline: number): boolean {
  return lengthOf(arcs) < MOST_DETOUR * beeline;
}

/** The one arc that takes the beacon closest to the goal, if that is close enough. It spares a manoeuvre for the last centimetres. */
function singleArc(from: Pose, goal: Goal, { radius, beaconOffset, tolerance }: Turning): Arc[][] {
  const { x, y } = relativeTo(from, goal);
  const curvature = clamp((2 * y) / (x * x + y * y - beaconOffset ** 2) || 0, -1 / radius, 1 / radius);
  const angle = wrapAngle(Math.atan2(x * curvature, 1 - y * curvature) - Math.atan(beaconOffset * curvature));
  return [
    { length: Math.abs(curvature) < 1e-6 ? x - beaconOffset : angle / curvature, curvature },
    { length: x - beaconOffset, curvature: 0 },
  ]
    .map((arc) => [arc])
    .filter((arcs) => {
      const end = shifted(endOf(from, arcs), beaconOffset);
      return (
        distance(end, goal) <= tolerance &&
        Math.abs(wrapAngle(end.heading - (goal.heading ?? end.heading))) <= HEADING_TOLERANCE
      );
    })
    .slice(0, 1);
}
