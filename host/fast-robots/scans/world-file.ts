// The course's world.yaml, in metres and degrees.

import { parse, stringify } from 'yaml';
import * as z from 'zod';
import { InputError, messageOf } from '../../base/errors.js';
import { degrees, type Point, type Wall } from '../../base/geometry.js';
import { round } from '../../base/numbers.js';
import { readTextFile } from '../../base/text.js';
import { parseOrExplain } from '../../config/explain.js';
import { BODY, LONGEST_RANGE, type World, worldOf } from './world.js';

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
