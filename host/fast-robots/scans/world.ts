// The arena's walls and the Bayes filter's grid, in cm and radians, and the course's world.yaml, in metres and degrees.

import { parse, stringify } from 'yaml';
import * as z from 'zod';
import { InputError, messageOf } from '../../base/errors.js';
import { degrees, distanceToWall, type Point, radians, rayToWall, type Wall } from '../../base/geometry.js';
import { round } from '../../base/numbers.js';
import { readTextFile } from '../../base/text.js';
import { parseOrExplain } from '../../config/explain.js';

export const FOOT = 30.48;
/** The robot's size, and how far its sensor can reach. */
export const BODY = { length: 24, width: 12 };
export const LONGEST_RANGE = 600;

export interface World {
  walls: Wall[];
  /** The lowest corner of the grid, the size of a cell, and the number of cells each way. */
  origin: Point;
  cell: Point;
  cells: Point & { headings: number };
  /** The standard deviations of the odometry motion model. */
  odometry: { translation: number; rotation: number };
}

const MOST_BYTES = 2 ** 20;
/** More would take seconds to search. */
const [MOST_WALLS, MOST_PLACES] = [200, 2500];

const positive = z.number().positive();
const worldSchema = z.looseObject({
  world: z.looseObject({ lines: z.array(z.unknown()).min(2).max(MOST_WALLS) }),
  robot: z
    .looseObject({
      mapper: z
        .looseObject({
          min_x: z.number(),
          max_x: z.number(),
          min_y: z.number(),
          max_y: z.number(),
          cell_size_x: positive,
          cell_size_y: positive,
          cell_size_a: z.number().min(5).max(90),
        })
        .partial()
        .prefault({}),
      localization: z.looseObject({ odom_trans_sigma: positive, odom_rot_sigma: positive }).partial().prefault({}),
    })
    .prefault({}),
});
type RobotSettings = z.output<typeof worldSchema>['robot'];

/** What the settings leave out is the course's, and the grid then spans the walls. */
export function worldOf(
  walls: Wall[],
  { mapper, localization }: RobotSettings = { mapper: {}, localization: {} },
): World {
  const axis = (key: 'x' | 'y'): { from: number; cell: number; cells: number } => {
    const ends = walls.flatMap(({ from, to }) => [from[key] / 100, to[key] / 100]);
    const [from, to] = [mapper[`min_${key}`] ?? Math.min(...ends), mapper[`max_${key}`] ?? Math.max(...ends)];
    const cell = mapper[`cell_size_${key}`] ?? FOOT / 100;
    return { from: 100 * from, cell: 100 * cell, cells: Math.ceil((to - from) / cell - 0.01) };
  };
  const [x, y] = [axis('x'), axis('y')];
  return {
    walls,
    origin: { x: x.from, y: y.from },
    cell: { x: x.cell, y: y.cell },
    cells: { x: x.cells, y: y.cells, headings: Math.round(360 / (mapper.cell_size_a ?? 20)) },
    odometry: {
      translation: 100 * (localization.odom_trans_sigma ?? 0.45),
      rotation: radians(localization.odom_rot_sigma ?? 15),
    },
  };
}

/** Joins corners that are given in feet, as x, y, x, y, … */
function chain(...feet: number[]): Wall[] {
  const corner = (index: number): Point => ({ x: FOOT * feet[2 * index]!, y: FOOT * feet[2 * index + 1]! });
  return Array.from({ length: feet.length / 2 - 1 }, (_, index) => ({ from: corner(index), to: corner(index + 1) }));
}

/** The outline, the box and the stub. */
export const COURSE_WORLD = worldOf([
  ...chain(-5.5, 0.5, -5.5, -4.5, 6.5, -4.5, 6.5, 4.5, -2.5, 4.5, -2.5, 0.5, -5.5, 0.5),
  ...chain(2.5, -0.5, 4.5, -0.5, 4.5, 1.5, 2.5, 1.5, 2.5, -0.5),
  ...chain(-0.5, -4.5, -0.5, -2.5, 0.5, -2.5, 0.5, -4.5),
]);

export function readWorld(path: string): World {
  const fail = (problem: string): InputError => new InputError(`${path}: ${problem}`);
  const text = readTextFile(path, MOST_BYTES);
  let data: unknown;
  try {
    data = parse(text, { logLevel: 'error' });
  } catch (error) {
    throw fail(`${messageOf(error).replace(/:?\n[^]*/, '')}. Mend the YAML there.`);
  }
  const { world, robot } = parseOrExplain(worldSchema, data, fail);
  const walls = world.lines.map((line, index): Wall => {
    const parts = JSON.stringify(line).split(',');
    const numbers = parts.map((part) => Number(part.replace(/["()[\]\s]/g, '').replace('−', '-') || NaN));
    const [a = 0, b = 0, c = 0, d = 0] = numbers.map((metres) => 100 * metres);
    if (numbers.length === 4 && numbers.every(Number.isFinite)) return { from: { x: a, y: b }, to: { x: c, y: d } };
    throw fail(`entry ${index + 1} of "world.lines" is not a line. Write it as (x,y), (x,y) in metres.`);
  });
  const result = worldOf(walls, robot);
  const { x, y } = result.cells;
  if (x > 0 && y > 0 && x * y <= MOST_PLACES) return result;
  throw fail(
    `the grid has ${x} × ${y} cells, and 1 to ${MOST_PLACES} are allowed. Check that all lengths are in metres, or change "robot.mapper".`,
  );
}

/** With every key that the course's own simulator reads. */
export function worldYaml({ walls, origin, cell, cells, odometry }: World): string {
  const metres = (cm: number): number => round(cm / 100, 4);
  const point = ({ x, y }: Point): string => `(${metres(x)},${metres(y)})`;
  const axis = (key: 'x' | 'y'): object => ({
    [`min_${key}`]: metres(origin[key]),
    [`max_${key}`]: metres(origin[key] + cells[key] * cell[key]),
    [`cell_size_${key}`]: metres(cell[key]),
    [`max_cells_${key}`]: cells[key],
  });
  const headings = { min_a: -180, max_a: 180, cell_size_a: 360 / cells.headings, max_cells_a: cells.headings };
  return stringify({
    world: { lines: walls.map(({ from, to }) => `${point(from)}, ${point(to)}`) },
    robot: {
      dimensions: { length: metres(BODY.length), breadth: metres(BODY.width) },
      sensors: { max_range: metres(LONGEST_RANGE), angles: [0] },
      initial_pose: { x: 0, y: 0, theta: 0 },
      mapper: {
        ...axis('x'),
        ...axis('y'),
        ...headings,
        observations_count: 18,
        ray_tracing_length: metres(LONGEST_RANGE),
      },
      localization: {
        odom_trans_sigma: metres(odometry.translation),
        odom_rot_sigma: round(degrees(odometry.rotation)),
        sensor_sigma: 0.1,
      },
    },
  });
}

/** To the first wall. Written out, since a search casts a hundred thousand rays. */
export function castRay(walls: readonly Wall[], x: number, y: number, cos: number, sin: number): number {
  let nearest = LONGEST_RANGE;
  for (const { from, to } of walls) {
    const fromLeft = (from.y - y) * cos - (from.x - x) * sin;
    const toLeft = (to.y - y) * cos - (to.x - x) * sin;
    if (fromLeft * toLeft > 0 || fromLeft === toLeft) continue;
    const share = fromLeft / (fromLeft - toLeft);
    const ahead = (from.x + share * (to.x - from.x) - x) * cos + (from.y + share * (to.y - from.y) - y) * sin;
    if (ahead >= 0 && ahead < nearest) nearest = ahead;
  }
  return nearest;
}

export function clearance(walls: readonly Wall[], point: Point): number {
  return walls.reduce((least, wall) => Math.min(least, distanceToWall(wall, point)), Infinity);
}

/** Inside the outline and in no box. By the even-odd rule in several directions, so that a gap in the walls does no harm. */
export function isFloor(walls: readonly Wall[], { x, y }: Point): boolean {
  const headings = [0.1, 1, 1.9, 2.8, 3.7, 4.6, 5.5];
  const isOdd = (heading: number): boolean =>
    walls.filter((wall) => rayToWall({ x, y, heading }, wall) < Infinity).length % 2 === 1;
  return 2 * headings.filter(isOdd).length > headings.length;
}
