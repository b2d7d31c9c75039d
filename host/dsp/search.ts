// The core's search for the place that explains a set of ranges, on plain arrays.

import type { Point, Point3 } from '../base/geometry.js';
import { sum } from '../base/numbers.js';
import type { Core } from './core.js';
import { PlanCache } from './plan-cache.js';

/** `offset` is what all ranges have too much, `misfit` their summed squared residuals, and the rest the matrix JᵀJ. */
type Solution = Point & Record<'offset' | 'misfit' | 'xx' | 'xy' | 'yy', number>;

type Area = [left: number, bottom: number, right: number, top: number];
/** Each microphone's arrival time times the speed of sound, in cm; undefined where it heard nothing. */
export type Ranges = readonly (number | undefined)[];

/** In cm: an error of each range that residuals cannot show, since a misplaced microphone mostly moves the position instead. */
export const UNSEEN_ERROR = 3.5;

export interface Search {
  /** In cm, with heights counted from the beacon's. */
  place(microphones: readonly Point3[]): void;
  /** Fits the ranges of the microphones whose indexes are `used`. */
  solve(ranges: Ranges, used: readonly number[]): Solution;
}

/** For `count` microphones, which must be placed before the first `solve`. */
export function planSearch(core: Core, count: number, area: Area): Search {
  const [table, input, result] = [core.floats(3 * count), core.floats(count), core.doubles(7)];
  const search = core.kernels.planSearch(table.pointer, count, ...area);
  return {
    place(microphones) {
      table.values.set(microphones.flatMap(({ x, y, z }) => [x, y, z]));
      core.kernels.placeMicrophones(search);
    },
    solve(ranges, used) {
      for (const index of used) input.values[index] = ranges[index]!;
      core.kernels.solve(search, input.pointer, sum(used.map((index) => 1 << index)), result.pointer);
      const [x = 0, y = 0, offset = 0, misfit = 0, xx = 0, xy = 0, yy = 0] = result.values;
      return { x, y, offset, misfit, xx, xy, yy };
    },
  };
}

/** The indexes of the microphones that have a range. */
export function heardBy(ranges: Ranges): number[] {
  return [...ranges.keys()].filter((index) => ranges[index] !== undefined);
}

const searches = new PlanCache<Search>();

/** One search, for microphones that may stand elsewhere the next time. Those without a range are left out. */
export function searchPlace(microphones: readonly Point3[], ranges: Ranges, area: Area): Solution {
  const count = microphones.length;
  const search = searches.get([count, ...area].join(), (core) => planSearch(core, count, area));
  search.place(microphones);
  return search.solve(ranges, heardBy(ranges));
}
