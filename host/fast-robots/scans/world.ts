// The arena's walls and the Bayes filter's grid, in cm and radians.

import { distanceToWall, type Point, radians, rayToWall, type Wall } from '../../base/geometry.js';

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

/** As under "robot" in world.yaml, in metres and degrees. */
interface RobotSettings {
  mapper: Partial<Record<`${'min' | 'max' | 'cell_size'}_${'x' | 'y'}` | 'cell_size_a', number>>;
  localization: Partial<Record<'odom_trans_sigma' | 'odom_rot_sigma', number>>;
}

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

/** The distance to the first wall. Unlike `rayToWall` it needs no sine per wall, since a search casts 100,000 rays. */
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
