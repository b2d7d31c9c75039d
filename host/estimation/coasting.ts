// The speed of a slowly rolling car, as the slope of a straight line through its last positions.

import { mean, slope, sum, type Table } from '../base/numbers.js';

/** How many positions the line goes through. Few will do where they scatter little. */
export const COASTING_FIXES = { fewest: 4, most: 8 };
/** Where positions are scarce, fewer will do if they span this many seconds. */
const LEAST_SPAN = 0.3;
/** The speed's error, in cm/s: the `least` that it has, and what is good `enough` to show that the car stands. */
const ERROR = { least: 3, enough: 5 };

export interface Coasting {
  speed: number;
  error: number;
  /** More positions are not worth waiting for. */
  isFinal: boolean;
}

/** `way` holds times, each with the distance along the car's heading. Undefined if they are too few. */
export function coastingSpeed(way: Table): Coasting | undefined {
  const span = way.length > 0 ? way.at(-1)![0] - way[0]![0] : 0;
  if (way.length < COASTING_FIXES.fewest && span < LEAST_SPAN) return undefined;
  // Older positions only join to average out scatter, since the car was faster then.
  for (let count = COASTING_FIXES.fewest; ; count++) {
    const last = way.slice(-count);
    const error = Math.max(ERROR.least, 2 * standardError(last));
    const isFinal = error <= ERROR.enough || count >= COASTING_FIXES.most;
    if (isFinal || count >= way.length) return { speed: slope(last), error, isFinal };
  }
}

/** Of the slope, from the scatter of the points about the line. */
function standardError(points: Table): number {
  const [centre, level, rate] = [mean(points.map(([x]) => x)), mean(points.map(([, y]) => y)), slope(points)];
  const scatter = sum(points.map(([x, y]) => (y - level - rate * (x - centre)) ** 2)) / Math.max(1, points.length - 2);
  return Math.sqrt(scatter / sum(points.map(([x]) => (x - centre) ** 2)));
}
