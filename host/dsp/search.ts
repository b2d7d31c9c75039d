// The core's search for the place that explains a set of ranges, on plain arrays.

import type { Point, Point3 } from '../base/geometry.js';
import { sum } from '../base/numbers.js';
import type { Core, CoreArray, Pointer } from './core.js';
import { PlanCache } from './plan-cache.js';

/** `offset` is what all ranges have too much, `misfit` their summed squared residuals, and the rest the matrix JᵀJ. */
type Solution = Point & Record<'offset' | 'misfit' | 'xx' | 'xy' | 'yy', number>;

const plans = new PlanCache<{
  core: Core;
  search: Pointer;
  table: CoreArray;
  ranges: CoreArray;
  result: CoreArray<Float64Array>;
}>();

/** In cm, with heights counted from the beacon's. A microphone without a range is left out. */
export function searchPlace(
  microphones: readonly Point3[],
  given: readonly (number | undefined)[],
  area: [left: number, bottom: number, right: number, top: number],
): Solution {
  const count = microphones.length;
  const { core, search, table, ranges, result } = plans.get([count, ...area].join(), (core) => {
    const table = core.floats(3 * count);
    const search = core.kernels.planSearch(table.pointer, count, ...area);
    return { core, search, table, ranges: core.floats(count), result: core.doubles(7) };
  });
  table.values.set(microphones.flatMap(({ x, y, z }) => [x, y, z]));
  ranges.values.set(given.map((range = 0) => range));
  const usedBits = sum(given.map((range, index) => (range === undefined ? 0 : 1 << index)));
  core.kernels.placeMicrophones(search);
  core.kernels.solve(search, ranges.pointer, usedBits, result.pointer);
  const [x = 0, y = 0, offset = 0, misfit = 0, xx = 0, xy = 0, yy = 0] = result.values;
  return { x, y, offset, misfit, xx, xy, yy };
}
