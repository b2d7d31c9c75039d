// The yardstick for a race: how quickly the true car could drive a scene, with no delays and nothing to find out.

import { FULL_FORWARD, FULL_REVERSE } from '../base/controls.js';
import { depthInside, distance, type Point, type Pose, shifted } from '../base/geometry.js';
import { sum } from '../base/numbers.js';
import type { Field } from '../config/schema.js';
import { type Arc, endOf, lengthOf, toLegs } from '../model/path.js';
import { analyticExpansions } from '../planning/analytic-expansions.js';
import { reedsShepp } from '../planning/reeds-shepp.js';
import { accelerationOf } from '../sim/families.js';
import { outlineOf, type Scene, Solids, wallsAround } from '../sim/scene.js';
import { BODY, type TrueCar } from '../sim/true-car.js';
import { EDGE_GRACE } from './conduct.js';

export const LEAST_TIME_METHOD =
  'the true car at full throttle and then full reverse, with no delays, on the quickest of many paths to the exact target';

/** As multiples of the tightest. A wider turn is longer, but has less drag. */
const RADII = [1, 1.8];
const HEADINGS = Array.from({ length: 24 }, (_, index) => (index * Math.PI) / 12);
/** How far the rear axle passes an obstacle's centre, in cm: just clear of a bin, and of a car's side and corner. */
const PASSING = [38, 46, 57];
const STEP = 10;
/** A reversal costs more than this factor of a straight drive's time. */
const DETOUR = 1.25;

interface Timed {
  arcs: Arc[];
  seconds: number;
}

/** From standstill to standstill along arcs of one direction: at each point the lower of the speeds that throttle and brakes allow. */
function legSeconds(car: TrueCar, arcs: readonly Arc[]): number {
  const direction = Math.sign(arcs[0]!.length);
  const [throttle, brakes] = direction > 0 ? [FULL_FORWARD, FULL_REVERSE] : [FULL_REVERSE, FULL_FORWARD];
  const steps = arcs.flatMap(({ length, curvature }) => {
    const count = Math.max(2, Math.ceil(Math.abs(length) / STEP));
    const step = { length: Math.abs(length) / count, lock: curvature * Math.min(car.leftRadius, car.rightRadius) };
    return Array.from({ length: count }, () => step);
  });
  const speedsAlong = (way: typeof steps, motor: number, sign: number): number[] => {
    const speeds = [0];
    for (const { length, lock } of way) {
      const speed = speeds.at(-1)!;
      const after = (at: number): number =>
        Math.sqrt(Math.max(0, speed ** 2 + 2 * length * sign * accelerationOf(car, direction, at, motor, lock)));
      speeds.push(after((speed + after(speed)) / 2));
    }
    return speeds;
  };
  const braking = speedsAlong(steps.toReversed(), brakes, -1).reverse();
  const speeds = speedsAlong(steps, throttle, 1).map((speed, index) => Math.min(speed, braking[index]!));
  return sum(steps.map(({ length }, index) => (2 * length) / (speeds[index]! + speeds[index + 1]!)));
}

/** The car stops at every change of direction. */
function legsOf(arcs: readonly Arc[]): Arc[][] {
  const legs: Arc[][] = [];
  for (const arc of arcs.filter(({ length }) => Math.abs(length) > 1e-6)) {
    if (arc.length * (legs.at(-1)?.[0]?.length ?? 0) > 0) legs.at(-1)!.push(arc);
    else legs.push([arc]);
  }
  return legs;
}

function secondsAlong(car: TrueCar, arcs: readonly Arc[]): number {
  return sum(legsOf(arcs).map((leg) => legSeconds(car, leg)));
}

/** The seconds of driving from the scene's start to each stop in turn, standing at each. Undefined if no path is found. */
export function leastTime(car: TrueCar, field: Field, scene: Scene, stops: readonly Point[]): number | undefined {
  const { beaconOffset } = BODY;
  const { obstacles = [], otherCar, lab } = scene;
  const walls = [...wallsAround(lab ?? []), ...(otherCar ? outlineOf(otherCar) : [])];
  const solids = Object.assign(new Solids(), { discs: obstacles, walls });
  const radii = RADII.map((factor) => factor * Math.min(car.leftRadius, car.rightRadius));

  const isClear = (from: Pose, arcs: Arc[]): boolean =>
    toLegs(from, arcs).every(({ points }) =>
      points
        .map((axle) => shifted(axle, beaconOffset))
        .every((beacon) => depthInside(field, beacon) >= -EDGE_GRACE && !solids.touch(beacon)),
    );
  const straightSeconds = straightTimes(car);
  // Each leg would at best be straight. That bound spares most paths the full reckoning.
  const atLeast = (arcs: readonly Arc[]): number => sum(legsOf(arcs).map((leg) => straightSeconds(lengthOf(leg))));
  const quickest = (from: Pose, paths: Arc[][], toBeat: number): Timed | undefined => {
    let best: Timed | undefined;
    for (const { arcs, bound } of paths
      .map((arcs) => ({ arcs, bound: atLeast(arcs) }))
      .sort((a, b) => a.bound - b.bound)) {
      if (bound >= toBeat) break;
      const seconds = secondsAlong(car, arcs);
      if (seconds < toBeat && isClear(from, arcs)) [best, toBeat] = [{ arcs, seconds }, seconds];
    }
    return best;
  };
  const direct = (from: Pose, { x, y }: Point): Arc[][] =>
    radii.flatMap((radius) => analyticExpansions(from, { x, y }, { radius, beaconOffset, tolerance: 0.1 }));
  const posed = (from: Pose, axle: Pose): Arc[][] => radii.flatMap((radius) => reedsShepp(from, axle, radius));
  const arrivals = (from: Pose, stop: Point): Arc[][][] =>
    HEADINGS.map((heading) => posed(from, shifted({ x: stop.x, y: stop.y, heading }, -beaconOffset)));
  const around = (from: Pose, stop: Point): Arc[][] =>
    [...obstacles, ...(otherCar ? [otherCar] : [])].flatMap((centre) =>
      HEADINGS.flatMap((heading) =>
        PASSING.flatMap((gap) => [gap, -gap]).flatMap((left) => {
          const beside = shifted({ x: centre.x, y: centre.y, heading }, 0, left);
          if (distance(shifted(beside, STEP), stop) > distance(beside, stop) + STEP / 2) return [];
          const [first, second] = [posed(from, beside), direct(beside, stop)].map((paths) =>
            paths.toSorted((a, b) => lengthOf(a) - lengthOf(b)).slice(0, 2),
          ) as [Arc[][], Arc[][]];
          return first.flatMap((there) => second.map((on) => [...there, ...on]));
        }),
      ),
    );

  // A path to a given heading has a cusp or a needless turn. It only helps where a waypoint follows, or no plain path is clear.
  const onwards = (from: Pose, [stop, ...rest]: readonly Point[], toBeat: number): number => {
    if (!stop) return 0;
    const atBest = rest[0] ? straightSeconds(distance(stop, rest[0]) - beaconOffset) : 0;
    const plain = quickest(from, [...direct(from, stop), ...around(from, stop)], Infinity);
    const isPlainEnough =
      rest.length === 0 &&
      plain &&
      legsOf(plain.arcs).length === 1 &&
      plain.seconds < DETOUR * straightSeconds(distance(from, stop));
    let least = plain ? plain.seconds + onwards(endOf(from, plain.arcs), rest, toBeat - plain.seconds) : Infinity;
    for (const paths of isPlainEnough ? [] : arrivals(from, stop)) {
      const way = quickest(from, paths, Math.min(least, toBeat) - atBest);
      if (way)
        least = Math.min(
          least,
          way.seconds + onwards(endOf(from, way.arcs), rest, Math.min(least, toBeat) - way.seconds),
        );
    }
    return least;
  };
  const least = onwards(shifted(scene.start!, -beaconOffset), stops, Infinity);
  return least < Infinity ? least : undefined;
}

/** The least seconds for a path of any length: those of a straight one, rounded down to a step. */
function straightTimes(car: TrueCar): (length: number) => number {
  const known = new Map<number, number>();
  return (length) => {
    const rounded = STEP * Math.floor(length / STEP);
    if (!known.has(rounded))
      known.set(
        rounded,
        Math.min(...[rounded, -rounded].map((signed) => secondsAlong(car, [{ length: signed, curvature: 0 }]))),
      );
    return known.get(rounded)!;
  };
}
