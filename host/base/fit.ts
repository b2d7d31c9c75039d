import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { Matrix, pseudoInverse } from 'ml-matrix';

export interface Unknown {
  guess: number;
  /** The size of a change that matters. */
  scale: number;
  lowest?: number;
  highest?: number;
}

const DIFFERENCE_STEP = 0.01;
/** The library does not notice that it has converged. So it gets rounds of this many iterations, until one gains nothing. */
const ROUND = 25;
/** In squared standard deviations. */
const NO_GAIN = 1e-4;

/** Minimizes the squares of `residuals`, each of which should have a standard deviation of 1. Gives the values and their deviations. */
export function fit<Name extends string>(
  unknowns: Record<Name, Unknown>,
  residuals: (values: Record<Name, number>) => number[],
  maxIterations = 60,
): Record<'values' | 'deviations', Record<Name, number>> {
  const entries = Object.entries(unknowns) as [Name, Unknown][];
  const named = (value: (unknown: Unknown, index: number) => number): Record<Name, number> =>
    Object.fromEntries(entries.map(([name, unknown], index) => [name, value(unknown, index)])) as Record<Name, number>;
  const valuesAt = (steps: number[]): Record<Name, number> =>
    named(({ guess, scale }, index) => guess + scale * steps[index]!);
  const start = entries.map(() => 0);
  const x = residuals(valuesAt(start)).map((_, index) => index);

  const model = (steps: number[]): ((index: number) => number) => {
    const all = residuals(valuesAt(steps));
    return (index) => all[index]!;
  };
  const options = {
    minValues: entries.map(([, { guess, scale, lowest = -Infinity }]) => (lowest - guess) / scale),
    maxValues: entries.map(([, { guess, scale, highest = Infinity }]) => (highest - guess) / scale),
    damping: 1,
    gradientDifference: DIFFERENCE_STEP,
  };
  let [steps, squares] = [start, Infinity];
  for (let left = maxIterations; left > 0; left -= ROUND) {
    const round = { ...options, initialValues: steps, maxIterations: Math.min(ROUND, left) };
    const { parameterValues, parameterError } = levenbergMarquardt({ x, y: x.map(() => 0) }, model, round);
    steps = parameterValues;
    if (squares - parameterError < NO_GAIN) break;
    squares = parameterError;
  }

  const best = residuals(valuesAt(steps));
  const perturbed = steps.map((step, index) => residuals(valuesAt(steps.with(index, step + DIFFERENCE_STEP))));
  const jacobian = best.map((value, row) => perturbed.map((column) => (column[row]! - value) / DIFFERENCE_STEP));
  const covariance = pseudoInverse(new Matrix(jacobian).gram());
  return {
    values: valuesAt(steps),
    deviations: named(({ scale }, index) => scale * Math.sqrt(covariance.get(index, index))),
  };
}
