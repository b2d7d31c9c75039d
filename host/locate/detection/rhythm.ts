import { distance } from '../../base/geometry.js';
import { FASTEST_CAR } from '../../config/limits.js';
import type { Fix } from '../pulse.js';

/** A beacon keeps its beat to within this many seconds. Someone who claps is a hundred times less exact. */
const BEAT_ERROR = 0.0004;
/** How far apart in cm two fixes of a standing car can lie. */
export const SAME_PLACE = 30;
/** How many earlier fixes `findRhythm` looks through. */
export const RHYTHM_MEMORY = 6;

/** Two earlier fixes with which this one keeps a steady beat, from places that a car can reach. One pulse may be missing. */
export function findRhythm(earlier: readonly Fix[], fix: Fix): [Fix, Fix] | undefined {
  const follows = (a: Fix, b: Fix): boolean => distance(a, b) <= SAME_PLACE + FASTEST_CAR * (b.time - a.time);
  const recent = earlier.slice(-RHYTHM_MEMORY);
  for (const [index, middle] of recent.entries()) {
    const gap = fix.time - middle.time;
    const keepsBeat = (first: Fix): boolean =>
      [1, 2, 0.5].some((ratio) => Math.abs(middle.time - first.time - ratio * gap) <= BEAT_ERROR);
    const first =
      follows(middle, fix) && recent.slice(0, index).find((each) => keepsBeat(each) && follows(each, middle));
    if (first) return [first, middle];
  }
  return undefined;
}

/** Whether the gaps between these fixes are all multiples of the shortest one, or of a half or a third of it. */
export function shareAPeriod(fixes: readonly Fix[]): boolean {
  const gaps = fixes.slice(1).map(({ time }, index) => time - fixes[index]!.time);
  return [1, 2, 3].some((parts) => {
    const period = Math.min(...gaps) / parts;
    return gaps.every((gap) => Math.abs(gap - period * Math.round(gap / period)) <= (BEAT_ERROR * gap) / period);
  });
}
