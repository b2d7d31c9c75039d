// The scenes of `--wide`. They are drawn without the planner, so that they share none of its assumptions.

import { type Disc, distance, distanceToWall, type Point, type Pose, shifted } from '../base/geometry.js';
import type { Random } from '../base/random.js';
import type { Config, Field } from '../config/schema.js';
import type { Challenge } from '../runs/points.js';
import { labAround, type Scene, wallsAround } from '../sim/scene.js';
import { BODY } from '../sim/true-car.js';
import { drawOtherCar, drawTask, drawUntil, type FixedTask, putDown, type Trial } from './scenes.js';

/** In cm: from the sensors' shortest reading to their longest. */
export const GHOSTS_AT_ANY_RANGE = { nearest: 20, furthest: 713 };

const OBSTACLES = { most: 3, smallest: 8, largest: 30 };
const FURTHEST_WALL = 300;
const HALF_DIAGONAL = Math.hypot(BODY.length, BODY.width) / 2;
/** A way has this many cm free to either side: room for the car at any heading, and 10 cm to spare. */
const HALF_WAY = HALF_DIAGONAL + 10;
/** The way is searched on a lattice of this many cm. */
const LATTICE = 10;

/** Whether a way leads from the start one car length straight onto the field, and from there to every stop (flood fill). */
function leavesWay({ width, length }: Field, scene: Scene, start: Pose, stops: readonly Point[]): boolean {
  const { obstacles = [], otherCar, lab } = scene;
  const discs = [...obstacles, ...(otherCar ? [{ ...otherCar, radius: HALF_DIAGONAL }] : [])];
  const walls = wallsAround(lab ?? []);
  const isFree = (point: Point): boolean =>
    discs.every((disc) => distance(disc, point) >= disc.radius + HALF_WAY) &&
    walls.every((wall) => distanceToWall(wall, point) >= HALF_WAY);
  const onField = shifted(start, BODY.length);
  if (![start, shifted(start, BODY.length / 2), onField, ...stops].every(isFree)) return false;

  const reached = new Map<string, Point>([['0,0', { x: 0, y: 0 }]]);
  const placeOf = ({ x, y }: Point): Point => ({ x: onField.x + x * LATTICE, y: onField.y + y * LATTICE });
  // A Map's iterator also visits what is added on the way.
  for (const { x, y } of reached.values()) {
    for (const next of [-1, 1].flatMap((step) => [
      { x: x + step, y },
      { x, y: y + step },
    ])) {
      const [key, place] = [`${next.x},${next.y}`, placeOf(next)];
      const isOnField = place.x > 0 && place.y > 0 && place.x < width && place.y < length;
      if (!reached.has(key) && isOnField && isFree(place)) reached.set(key, next);
    }
  }
  const places = [...reached.values()].map(placeOf);
  return stops.every((stop) => places.some((place) => distance(place, stop) <= LATTICE));
}

/** Walls from the field's edge outwards. Where the rules allow obstacles, up to three of any size stand anywhere that leaves a way. */
export function drawWideTrial(challenge: Challenge, config: Config, random: Random, fixed?: FixedTask): Trial {
  const { field } = config;
  const { start, task } = drawTask(challenge, config, random, fixed);
  const anywhere = (): Point => ({ x: random.between(0, field.width), y: random.between(0, field.length) });
  const obstacle = (): Disc => ({ ...anywhere(), radius: random.between(OBSTACLES.smallest, OBSTACLES.largest) });
  const count = challenge === 'C' || challenge === 'D' ? Math.floor((OBSTACLES.most + 1) * random.next()) : 0;
  const scene = drawUntil(
    (): Scene => ({
      lab: labAround(field, () => random.between(0, FURTHEST_WALL)),
      obstacles: Array.from({ length: count }, obstacle),
      otherCar: challenge === 'D' ? drawOtherCar(anywhere(), config, random) : undefined,
    }),
    (drawn) => leavesWay(field, drawn, start, [...task.via, task.target]),
  );
  return { task, scene: { start: putDown(start, random), ...scene } };
}
