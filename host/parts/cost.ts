import { mean, quantile, round } from '../base/numbers.js';

/** The time of one call, in milliseconds. */
export interface Cost {
  mean: number;
  max: number;
}

export function costOf(milliseconds: readonly number[]): Cost | undefined {
  if (milliseconds.length === 0) return undefined;
  return { mean: round(mean(milliseconds), 3), max: round(quantile(milliseconds, 1), 3) };
}
