import { mean, quantile } from '../../base/numbers.js';
import { stepsOf } from '../../formats/clock-column.js';

/** A stretch of the log's own time without lines. */
export interface Gap {
  from: number;
  to: number;
  /** About how many lines would fit. */
  missing: number;
}

/** One lost line doubles a step, and a distance sensor's own steps run from 35 to 55 ms. */
const LONG_STEP = 1.75;
/** millis() rounds, so a step can be this much longer without a cause. */
const ROUNDING = 1;

export function findGaps(times: readonly number[]): Gap[] {
  const steps = stepsOf(times);
  // The lower quartile is still one step when over half of the lines are lost.
  const rising = steps.filter((step) => step > 0);
  const usual = quantile(rising, 0.25);
  const longest = Math.max(LONG_STEP * usual, times.every(Number.isInteger) ? usual + ROUNDING : 0);
  // Repeated times count here, since they are lines too.
  const perLine = mean(steps.filter((step) => step >= 0 && step <= longest));
  return steps.flatMap((step, index) =>
    step > longest
      ? { from: times[index]!, to: times[index + 1]!, missing: Math.max(1, Math.round(step / perLine) - 1) }
      : [],
  );
}
