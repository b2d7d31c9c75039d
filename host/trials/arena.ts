// The exercises without a beacon: a walled arena with two boxes, of which the script has a map.

import { InputError } from '../base/errors.js';
import {
  degrees,
  distance,
  distanceToWall,
  formatPoint,
  type Point,
  radians,
  shifted,
  wrapAngle,
} from '../base/geometry.js';
import { median } from '../base/numbers.js';
import type { Random } from '../base/random.js';
import type { KnownMap } from '../config/map-file.js';
import type { Config, Field } from '../config/schema.js';
import { FREE_MISS } from '../runs/points.js';
import { rectangle, wallsAround } from '../sim/scene.js';
import { Conduct, type Exercise } from './conduct.js';
import { drawUntil, putDown } from './scenes.js';

const SIDE = 400;
const BOX = { smallest: 30, largest: 60, fromWall: 50, apart: 120 };
/** Boxes this far from where a turn of the arena would put the other make it asymmetric. */
const ASYMMETRY = 80;
/** Each corner on the map is off by about this many cm, as after a tape measure. */
const MAP_ERROR = 1;
/** Start and waypoints are this far from walls and boxes, and this far apart. */
const [CLEAR, APART] = [55, 120];
const WAYPOINTS = 5;
const HEADING_TOLERANCE = radians(20);

interface Arena {
  real: KnownMap;
  map: KnownMap;
  freePoint: () => Point;
}

function drawArena({ width, length }: Field, random: Random): Arena {
  if (Math.min(width, length) < SIDE)
    throw new InputError(`The field is too small for an arena of ${SIDE} cm. Use a larger "field".`);
  const middle = { x: width / 2, y: length / 2, heading: 0 };
  const within = (margin: number): Point =>
    shifted(middle, (SIDE / 2 - margin) * random.between(-1, 1), (SIDE / 2 - margin) * random.between(-1, 1));
  const halfTurned = ({ x, y }: Point): Point => ({ x: width - x, y: length - y });
  const centres = drawUntil(
    (): [Point, Point] => [within(BOX.fromWall), within(BOX.fromWall)],
    ([a, b]) => distance(a, b) >= BOX.apart && distance(halfTurned(a), b) >= ASYMMETRY,
  );
  const side = (): number => random.between(BOX.smallest, BOX.largest);
  const outlines = [
    rectangle(middle, SIDE, SIDE),
    ...centres.map((centre) => rectangle({ ...centre, heading: random.between(0, Math.PI) }, side(), side())),
  ];
  const mapOf = (error: number): KnownMap => ({
    obstacles: [],
    walls: outlines.flatMap((corners) =>
      wallsAround(corners.map(({ x, y }) => ({ x: x + random.normal(error), y: y + random.normal(error) }))),
    ),
  });
  const real = mapOf(0);
  const freePoint = (): Point =>
    drawUntil(
      () => within(CLEAR),
      (point) => real.walls.every((wall) => distanceToWall(wall, point) >= CLEAR),
    );
  return { real, map: mapOf(MAP_ERROR), freePoint };
}

export function tour({ field }: Config, random: Random): Exercise {
  const { real, map, freePoint } = drawArena(field, random);
  const start = { ...freePoint(), heading: random.between(0, 2 * Math.PI) };
  const stops: Point[] = [];
  while (stops.length < WAYPOINTS) {
    const { x, y } = drawUntil(freePoint, (point) => distance(point, stops.at(-1) ?? start) >= APART);
    stops.push({ x, y });
  }
  return {
    summary: [start, ...stops].map(formatPoint).join(' → '),
    task: { start: { ...start, heading: degrees(start.heading) }, via: stops.slice(0, -1), target: stops.at(-1) },
    scene: { ...real, start: putDown(start, random) },
    map,
    deaf: true,
    scorerFrom(time) {
      const conduct = new Conduct(field, time);
      const misses = stops.map(() => Infinity);
      const errors: number[] = [];
      let covered = 0;
      return {
        observe(state, now, believed) {
          conduct.observe(state, now);
          if (believed && conduct.lastMoved === now) {
            errors.push(distance(state, believed));
            covered += Number(distance(state, believed) <= 2 * believed.sigma);
          }
          // A waypoint counts where the car stands, and only after the one before.
          stops.forEach((stop, index) => {
            if (conduct.lastMoved < now && (misses[index - 1] ?? 0) <= FREE_MISS)
              misses[index] = Math.min(misses[index]!, distance(state, stop));
          });
        },
        judge(state, touches) {
          const missed = misses.findIndex((miss) => miss > FREE_MISS);
          return {
            ...conduct.judge(state, touches, [missed >= 0 && `missed waypoint ${missed + 1}`]),
            miss: Math.max(...misses.filter(Number.isFinite)),
            unit: 'cm',
            ...(errors.length > 0 && { error: median(errors), covered: covered / errors.length }),
          };
        },
      };
    },
  };
}

export function findPose({ field }: Config, random: Random): Exercise {
  const { real, map, freePoint } = drawArena(field, random);
  const start = { ...freePoint(), heading: random.between(0, 2 * Math.PI) };
  return {
    summary: `from ${formatPoint(start)}, ${Math.round(degrees(start.heading))}°`,
    task: { via: [] },
    scene: { ...real, start },
    map,
    deaf: true,
    scorerFrom(time) {
      const conduct = new Conduct(field, time);
      return {
        observe: (state, now) => conduct.observe(state, now),
        judge(state, touches, { pose }) {
          const miss = pose && distance(state, pose);
          const isWrong =
            pose && (miss! > FREE_MISS || Math.abs(wrapAngle(state.heading - pose.heading)) > HEADING_TOLERANCE);
          const answer = isWrong ? 'wrong' : pose ? 'right' : 'unsure';
          return {
            ...conduct.judge(state, touches, [answer !== 'right' && `its pose is ${answer}`]),
            miss,
            unit: 'cm',
            answer,
          };
        },
      };
    },
  };
}
