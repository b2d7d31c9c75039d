import { InputError } from '../base/errors.js';
import { degrees, depthInside, distance, type Point, type Pose, radians, shifted } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';
import type { Random } from '../base/random.js';
import type { Config, Field } from '../config/schema.js';
import { MotionModel } from '../model/motion.js';
import { FieldMap } from '../mapping/map.js';
import { toLegs } from '../model/path.js';
import { planPath } from '../planning/plan-path.js';
import { turningOf } from '../planning/router.js';
import type { Challenge } from '../runs/points.js';
import { BIN_RADIUS, type OtherCar, type Scene } from '../sim/scene.js';
import type { Spot } from '../station/task.js';

/** What the script is told, and what really stands on the field. */
export interface Trial {
  task: { start: Required<Spot>; via: Point[]; target: Spot };
  scene: Scene;
}

/** What is the same in every run. */
export type FixedTask = Partial<Trial['task']>;

const INSIDE = 30;
const APART = 200;
const CLOSE_BESIDE_CHANCE = 0.2;
/** Every car's turning circle is at least this wide. */
const TIGHTEST_RADIUS = 76;
const OBSTACLE_DISTANCE = 100;
/** How exactly a student puts the car down, in cm and radians. */
const PLACING = { position: 2, heading: radians(2) };
const SAME_PERIOD_CHANCE = 0.5;
const MOST_DRAWS = 10_000;

export function drawUntil<T>(draw: () => T, accept: (value: T) => boolean): T {
  for (let count = 0; count < MOST_DRAWS; count++) {
    const value = draw();
    if (accept(value)) return value;
  }
  throw new InputError(`The field is too small for targets ${APART} cm apart. Use a larger "field".`);
}

export function onField({ width, length }: Field, random: Random): Point {
  return { x: random.between(INSIDE, width - INSIDE), y: random.between(INSIDE, length - INSIDE) };
}

export function onEdge(field: Field, random: Random): Pose {
  const { width, length } = field;
  const { x, y } = onField(field, random);
  const edge = Math.floor(4 * random.next());
  return {
    ...[
      { x: 0, y },
      { x, y: 0 },
      { x: width, y },
      { x, y: length },
    ][edge]!,
    heading: (edge * Math.PI) / 2,
  };
}

/** Where the car really stands when a student aims for this pose. */
export function putDown(pose: Pose, random: Random): Pose {
  const placed = shifted(pose, random.normal(PLACING.position), random.normal(PLACING.position));
  return { ...placed, heading: pose.heading + random.normal(PLACING.heading) };
}

/** The beacon's way to the target on an empty field. */
function freeRoute(config: Config, start: Pose, target: Point): Point[] {
  const model = new MotionModel(config.car);
  const { space } = new FieldMap(config);
  const search = planPath({
    space,
    start: model.axle(start),
    direction: 0,
    goal: target,
    turning: turningOf(model, model.atRest(start), config.tuning),
    margin: 0,
    // Prices of its own, so that a seed keeps its scene when the driver's change.
    blindCost: (_, pose, { length }) => (space.isSeen(pose, Math.sign(length)) ? 0 : length > 0 ? 1 : 3),
  });
  let slice = search.next();
  while (!slice.done) slice = search.next();
  return toLegs(model.axle(start), slice.value?.arcs ?? []).flatMap(({ points }) =>
    points.map((point) => model.beacon(point)),
  );
}

/** Start, waypoints and target. */
export function drawTask(
  challenge: Challenge,
  config: Config,
  random: Random,
  fixed: FixedTask = {},
): { start: Pose; task: Trial['task'] } {
  const { field } = config;
  const start = fixed.start ? { ...fixed.start, heading: radians(fixed.start.heading) } : onEdge(field, random);
  const isInside = (point: Point): boolean => depthInside(field, point) >= INSIDE;
  const anywhere = (): Point => onField(field, random);
  const closeBeside = (): Point => {
    const centre = shifted(start, -config.car.beaconOffset, random.chance(0.5) ? TIGHTEST_RADIUS : -TIGHTEST_RADIUS);
    const { x, y } = shifted(
      { ...centre, heading: random.between(0, 2 * Math.PI) },
      TIGHTEST_RADIUS * Math.sqrt(random.next()),
    );
    return { x, y };
  };

  const stops: Point[] = random.chance(CLOSE_BESIDE_CHANCE) ? [drawUntil(closeBeside, isInside)] : [];
  while (stops.length < { A: 1, B: 2, C: 1, D: 1, free: 3 }[challenge]) {
    stops.push(drawUntil(anywhere, (point) => distance(point, stops.at(-1) ?? start) >= APART));
  }
  const target: Spot = stops.pop()!;
  // A parking spot opens towards the middle of the field.
  if (challenge === 'free')
    target.heading = degrees(
      Math.round(Math.atan2(field.length / 2 - target.y, field.width / 2 - target.x) / (Math.PI / 2)) * (Math.PI / 2),
    );
  return {
    start,
    task: {
      start: { ...start, heading: degrees(start.heading) },
      via: fixed.via ?? stops,
      target: fixed.target ?? target,
    },
  };
}

/** Half of the other cars pulse at the same rate as ours. */
export function drawOtherCar({ x, y }: Point, { beacon }: Config, random: Random): OtherCar {
  const period = random.chance(SAME_PERIOD_CHANCE) ? beacon.repetition / beacon.bitRate : undefined;
  return { x, y, heading: random.between(0, 2 * Math.PI), period };
}

/** The usual scene: in C and D, one obstacle on the route. */
export function drawTrial(challenge: Challenge, config: Config, random: Random, fixed?: FixedTask): Trial {
  const { start, task } = drawTask(challenge, config, random, fixed);
  const [{ target }, anywhere] = [task, (): Point => onField(config.field, random)];
  const scene: Scene = { start: putDown(start, random) };
  if (challenge === 'C' || challenge === 'D') {
    const isClear = (point: Point): boolean =>
      Math.min(distance(point, start), distance(point, target)) >= OBSTACLE_DISTANCE;
    const route = freeRoute(config, start, target);
    const onRoute = route.filter(isClear);
    // A short route may have no point far enough from both ends; then the obstacle stands as near to it as it may.
    const nearRoute = (): Point =>
      minBy(Array.from({ length: 2000 }, anywhere).filter(isClear), (point) =>
        Math.min(...route.map((each) => distance(each, point))),
      )!;
    const { x, y } = onRoute[Math.floor(random.next() * onRoute.length)] ?? nearRoute();
    if (challenge === 'C') scene.obstacles = [{ x, y, radius: BIN_RADIUS }];
    else scene.otherCar = drawOtherCar({ x, y }, config, random);
  }
  return { task, scene };
}
