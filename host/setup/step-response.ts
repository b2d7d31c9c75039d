// The step response of m·v′ = u − d·v, fitted to the distances from a car that drives at a wall. Lengths are in any one unit.

import { fit, type Unknown } from '../base/fit.js';
import { mean, median, rms } from '../base/numbers.js';

export interface Reading {
  time: number;
  distance: number;
  /** For a car with two sensors. */
  side?: 'left' | 'right';
}

/** The car stands `gap` from the wall and sets off at the time `from`. Its right sensor reads `rightOffset` more than its left. */
export type StepResponse = Record<'gap' | 'rightOffset' | 'from' | 'finalSpeed' | 'timeConstant', number>;
type Rise = Pick<StepResponse, 'finalSpeed' | 'timeConstant'>;

/** What is known before the fit. */
export interface Assumptions {
  /** A reading this near to the curve is never an outlier. */
  scatter: number;
  /** The standard deviation of a reading, for the first round. */
  noise: number;
  /** That of similar cars, for runs that are too short to tell a high final speed from a long time constant. */
  timeConstant?: { value: number; deviation: number };
}

export const LEAST_READINGS = 8;
/** An outlier misses the curve by over this many times the median miss: four standard deviations of normal noise. */
const OUTLIER = 6;
/** After so many rounds of dropping outliers and fitting again, the choice of readings has settled. */
const ROUNDS = 3;

/** v(t) = v∞ · (1 − e^(−t/τ)) */
export function speedAt({ finalSpeed, timeConstant }: Rise, seconds: number): number {
  return -finalSpeed * Math.expm1(-seconds / timeConstant);
}

/** The integral of that speed. */
export function travelled({ finalSpeed, timeConstant }: Rise, seconds: number): number {
  return finalSpeed * (seconds + timeConstant * Math.expm1(-seconds / timeConstant));
}

export function distanceAt(response: StepResponse, { time, side }: Omit<Reading, 'distance'>): number {
  const offset = side === 'right' ? response.rightOffset : 0;
  return response.gap + offset - travelled(response, Math.max(0, time - response.from));
}

export function residualsOf(readings: readonly Reading[], response: StepResponse): number[] {
  return readings.map((reading) => reading.distance - distanceAt(response, reading));
}

/** The size of the residuals' running mean. Scatter averages out of it, and the error of a curve with the wrong shape does not. */
export function driftOf(residuals: readonly number[], averaged: number): number {
  return rms(residuals.slice(averaged - 1).map((_, index) => mean(residuals.slice(index, index + averaged))));
}

/** A running median, which leaves a falling curve as it is and removes spikes. */
export function despiked<Each extends Reading>(readings: readonly Each[]): Each[] {
  return readings.map((reading, index) => {
    const reach = Math.min(2, index, readings.length - 1 - index);
    const around = readings.slice(index - reach, index + reach + 1);
    return { ...reading, distance: median(around.map(({ distance }) => distance)) };
  });
}

/** What least squares minimizes: each in standard deviations. */
function normalized(readings: readonly Reading[], response: StepResponse, known: Assumptions): number[] {
  const { scatter, noise, timeConstant: usual } = known;
  return [
    ...residualsOf(readings, response).map((residual) => residual / noise),
    response.rightOffset / scatter,
    usual ? (response.timeConstant - usual.value) / usual.deviation : 0,
  ];
}

/** A short run fixes the first acceleration but not the final speed, so the search is over that and the rate 1/τ. */
export function fitCurve(readings: readonly Reading[], known: Assumptions): StepResponse {
  const smooth = despiked(readings);
  const [gap, end] = [Math.max(smooth[1]!.distance, smooth[2]!.distance), smooth.at(-2)!];
  const travel = Math.max(gap - end.distance, 2 * known.scatter);
  const moving = smooth.findLast(({ distance }) => distance >= gap - 0.05 * travel)!.time;
  const duration = 1.2 * Math.max(end.time - moving, 0.3);
  const acceleration = (4 * travel) / duration ** 2;
  const unknowns = {
    gap: { guess: gap, scale: known.scatter / 4 },
    rightOffset: { guess: 0, scale: known.scatter / 4 },
    from: { guess: end.time - duration, scale: 0.05 },
    acceleration: { guess: acceleration, scale: acceleration / 20, lowest: 1 },
    rate: { guess: 2.5 / duration, scale: 0.1 / duration, lowest: 0.01, highest: 50 },
  };
  const responseOf = ({ acceleration, rate, ...rest }: Record<keyof typeof unknowns, number>): StepResponse => ({
    ...rest,
    finalSpeed: acceleration / rate,
    timeConstant: 1 / rate,
  });
  return responseOf(fit(unknowns, (values) => normalized(readings, responseOf(values), known), 200).values);
}

/**
 * Fits the curve, drops the outliers, and fits again. Where spikes could pull the first fit far off, give it `smoothed` readings.
 * `noise` is the scatter of the readings that are `used`.
 */
export function fitStepResponse<Each extends Reading>(
  readings: readonly Each[],
  known: Assumptions,
  smoothed = readings,
): { response: StepResponse; used: Each[]; noise: number } {
  let [used, noise] = [[...readings], known.noise];
  let response = fitCurve(smoothed, known);
  for (let round = 0; round < ROUNDS; round++) {
    const misses = residualsOf(readings, response).map(Math.abs);
    const limit = Math.max(known.scatter, OUTLIER * median(misses));
    const kept = readings.filter((_, index) => misses[index]! <= limit);
    if (kept.length >= LEAST_READINGS) used = kept;
    noise = Math.max(known.noise / 10, rms(residualsOf(used, response)));
    response = fitCurve(used, { ...known, noise });
  }
  return { response, used, noise };
}

/** For a fit that starts from a response that is nearly right. */
export function unknownsAround(response: StepResponse, { scatter }: Assumptions): Record<keyof StepResponse, Unknown> {
  const { gap, rightOffset, from, finalSpeed, timeConstant } = response;
  return {
    gap: { guess: gap, scale: scatter / 4 },
    rightOffset: { guess: rightOffset, scale: scatter / 4 },
    from: { guess: from, scale: 0.05 },
    finalSpeed: { guess: finalSpeed, scale: finalSpeed / 10 },
    timeConstant: { guess: timeConstant, scale: timeConstant / 10, lowest: 0.01 },
  };
}

/** The standard deviations of a fitted response. */
export function deviationsOf(readings: readonly Reading[], response: StepResponse, known: Assumptions): StepResponse {
  return fit(unknownsAround(response, known), (values) => normalized(readings, values, known), 1).deviations;
}
