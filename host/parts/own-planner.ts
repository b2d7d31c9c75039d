import type { Clock } from '../base/clock.js';
import {
  degrees,
  depthInside,
  type Disc,
  distance,
  formatPoint,
  type Point,
  type Pose,
  shifted,
} from '../base/geometry.js';
import type { Tuning } from '../config/tuning.js';
import type { FieldMap } from '../mapping/map.js';
import type { MotionModel } from '../model/motion.js';
import { type Leg, lengthOf, toLegs } from '../model/path.js';
import type { Planner } from '../planning/planner.js';
import { turningOf } from '../planning/router.js';
import { trace } from '../planning/trace.js';
import { nonsense, type Part } from './own-parts.js';

const MOST_POINTS = 20_000;
/** A path must end this near the goal, and may stray this far over the edge, in cm. */
const [LARGEST_MISS, EDGE_SLACK] = [30, 3];
/** A wall is handed over as discs of this radius, in cm. */
const WALL_DISC = 5;

const isPoint = (value: Partial<Point> | null | undefined): boolean =>
  Number.isFinite(value?.x) && Number.isFinite(value?.y);

function obstaclesOn(map: FieldMap): Disc[] {
  const walls = map.known.walls.flatMap(({ from, to }) => {
    const steps = Math.ceil(distance(from, to) / WALL_DISC / 2);
    return Array.from({ length: steps + 1 }, (_, step) => ({
      x: from.x + ((to.x - from.x) * step) / steps,
      y: from.y + ((to.y - from.y) * step) / steps,
      radius: WALL_DISC,
    }));
  });
  return [...map.obstacles().map(({ x, y, radius }) => ({ x, y, radius })), ...walls];
}

/** The body counts as two discs, one over each axle. A car that stands too near an obstacle may drive away from it. */
function firstHit(map: FieldMap, { profile }: MotionModel, legs: readonly Leg[], index: number): Disc | undefined {
  const poses = legs.flatMap(({ points }, leg) => points.slice(leg === 0 ? index : 0));
  const room = (axle: Pose, disc: Disc): number =>
    Math.min(distance(axle, disc), distance(shifted(axle, profile.wheelbase), disc)) - disc.radius - profile.width / 2;
  return obstaclesOn(map).find((disc) => {
    const least = Math.min(0, room(poses[0]!, disc) - 1);
    return poses.some((pose) => room(pose, disc) < least);
  });
}

/** A team's planner. Its path is driven only if the car can follow it, on the field and clear of all that is known. */
export function ownPlanner(part: Part<'planner'>, map: FieldMap, tuning: Tuning, clock: Clock): Planner {
  const plan: Planner['plan'] = async ({ model, state, goal, mustBackOff }, signal) => {
    const { field, car } = map.space;
    const result = await clock.hold(
      part.call({
        start: { x: state.x, y: state.y, heading: degrees(state.heading) },
        goal: { x: goal.x, y: goal.y, heading: goal.heading === undefined ? undefined : degrees(goal.heading) },
        obstacles: obstaclesOn(map),
        field: { width: field.width, length: field.length },
        car: { length: car.length, width: car.width, turningRadius: turningOf(model, state, tuning).radius },
      }),
    );
    signal.throwIfAborted();
    if (result === undefined || result === null) throw part.blame(`found no way to ${formatPoint(goal)}`);
    if (!Array.isArray(result) || result.length === 0 || result.length > MOST_POINTS || !result.every(isPoint))
      throw nonsense(part, result, `a list of up to ${MOST_POINTS} { x, y } in cm, or undefined if there is no way`);

    const points = (result as Point[]).map(({ x, y }) => ({ x, y }));
    const lowest = Math.min(0, depthInside(field, state)) - EDGE_SLACK;
    const outside = points.find((point) => depthInside(field, point) < lowest);
    if (outside) throw part.blame(`gave a path that leaves the field at ${formatPoint(outside)}`);
    if (distance(points.at(-1)!, goal) > LARGEST_MISS)
      throw part.blame(`gave a path that ends at ${formatPoint(points.at(-1)!)}, not at the goal ${formatPoint(goal)}`);
    const path = trace(model.axle(state), points, turningOf(model, state, tuning, 1));
    const legs = path ? toLegs(path.start, path.arcs) : [];
    const swing = legs
      .flatMap((leg) => leg.points.map((point) => model.beacon(point)))
      .find((point) => depthInside(field, point) < lowest);
    if (!path || !legs[0] || swing)
      throw part.blame(
        `gave a path that turns more tightly than the car can${swing ? `, which would leave the field at ${formatPoint(swing)}` : ''}`,
      );
    const hit = firstHit(map, model, legs, 0);
    if (hit) throw part.blame(`gave a path that runs into the obstacle at ${formatPoint(hit)}`);
    if (mustBackOff && legs[0].direction > 0)
      throw part.blame('gave a path that goes on forwards, but something stands right in front of the car');
    return {
      ...path,
      cost: lengthOf(path.arcs),
      costToGo: (rest, index) => (firstHit(map, model, rest, index) ? Infinity : 0),
    };
  };
  return { isQuick: false, plan };
}
