import { writeFileSync } from 'node:fs';
import * as z from 'zod';
import { InputError, onFile } from '../base/errors.js';
import { distance } from '../base/geometry.js';
import { parseOrExplain } from './explain.js';
import { LONGEST_SIDE } from './limits.js';
import { readJson } from './load.js';
import { coordinate } from './schema.js';

const MAP_VERSION = 1;
const MOST_THINGS = 5000;

const point = z.strictObject({ x: coordinate, y: coordinate });
const wall = z
  .strictObject({ from: point, to: point })
  .refine(({ from, to }) => distance(from, to) > 0, 'needs two different ends. For a post, use an obstacle');

export const mapSchema = z.strictObject({
  version: z
    .literal(MAP_VERSION, `must be the number ${MAP_VERSION}. A higher version needs a newer KITT Station`)
    .default(MAP_VERSION),
  walls: z.array(wall).max(MOST_THINGS).default([]),
  obstacles: z
    .array(point.extend({ radius: z.number().min(1).max(LONGEST_SIDE) }))
    .max(MOST_THINGS)
    .default([]),
});

/** What is known to stand on the field before the car has looked. */
export type KnownMap = Omit<z.output<typeof mapSchema>, 'version'>;

export function loadMap(path: string): KnownMap {
  const fail = (problem: string): Error => new InputError(`${path}: ${problem}`);
  const { walls, obstacles } = parseOrExplain(mapSchema, readJson(path), fail);
  const places = [...walls.flatMap(({ from, to }) => [from, to]), ...obstacles];
  if (places.length === 0 || places.some(({ x, y }) => Math.max(Math.abs(x), Math.abs(y)) > 20))
    return { walls, obstacles };
  throw fail('the positions look like metres. Give them in centimetres.');
}

/** One thing to a line, for editing by hand. Never overwrites a file. */
export function saveMap(path: string, { walls, obstacles }: KnownMap): void {
  const list = (things: readonly object[]): string =>
    `[${things.map((thing) => `\n    ${JSON.stringify(thing)}`).join(',')}\n  ]`;
  const text = `{\n  "version": ${MAP_VERSION},\n  "walls": ${list(walls)},\n  "obstacles": ${list(obstacles)}\n}\n`;
  onFile('write', path, () => writeFileSync(path, text, { flag: 'wx' }));
}
