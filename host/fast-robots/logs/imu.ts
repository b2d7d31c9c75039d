// Filters pitch and roll, and measures what each filter leaves of the noise.

import { JobError } from '../../base/errors.js';
import type { Point } from '../../base/geometry.js';
import { clamp, mean, median, minBy, slope, standardDeviation } from '../../base/numbers.js';
import { stepsOf } from '../../formats/clock-column.js';
import type { ImuLog, Tilt } from './imu-log.js';
import { longestStretch } from './read-log.js';
import { amplitudeSpectrum } from './spectrum.js';
import { alphaFor, complementaryFilter, lowPassFilter } from './tilt-filters.js';

export interface ImuOptions {
  /** Of the low-pass filter, in Hz. */
  cutoff?: number;
  /** The accelerometer's weight in the complementary filter. */
  alpha?: number;
}

/** The last two need a gyroscope. */
export type Estimates<T> = { accelerometer: T; lowPass: T; complementary?: T; gyroscope?: T };

export interface FilteredTilt {
  name: Tilt['name'];
  angles: Estimates<number[]>;
  spectra: Estimates<Point[]>;
  /** The accelerometer's mean, and each estimate's standard deviation, in the stillest part of the log. */
  atRest: number;
  noise: Estimates<number>;
  peak: { frequency: number; amplitude: number };
}

export interface ImuAnalysis {
  times: number[];
  rate: number;
  lowPass: { cutoff: number; alpha: number };
  complementary?: { timeConstant: number; alpha: number };
  tilts: FilteredTilt[];
  warnings: string[];
}

/** A hand or a car tilts more slowly than this, in Hz, and motors shake faster. */
const DEFAULT_CUTOFF = 5;
/** In seconds. A gyroscope's usual bias of 1 °/s then costs 0.5°. */
const DEFAULT_TIME_CONSTANT = 0.5;
/** In seconds: the stillest part, a break in the log, and a turn on which the two sensors are compared. */
const [STILL_SPAN, GAP, TURN_SPAN] = [1, 0.5, 0.25];

function mapEstimates<From, To>(estimates: Estimates<From>, change: (value: From) => To): Estimates<To> {
  return Object.fromEntries(Object.entries(estimates).map(([name, value]) => [name, change(value)])) as Estimates<To>;
}

function windows(length: number, size: number): [number, number][] {
  return Array.from({ length: Math.floor(length / size) }, (_, index) => [index * size, (index + 1) * size]);
}

/** Degrees by the gyroscope for each degree by the accelerometer, if the board turns enough to tell. */
function gyroscopeScale({ accelerometer, gyroscope }: Estimates<number[]>, rate: number): number | undefined {
  if (!gyroscope) return undefined;
  const parts = windows(gyroscope.length, Math.ceil(TURN_SPAN * rate));
  const turnsIn = (angles: number[]): number[] => stepsOf(parts.map((part) => mean(angles.slice(...part))));
  const [byGravity, byGyroscope] = [turnsIn(accelerometer), turnsIn(gyroscope)];
  const scale = slope(byGravity.map((turn, index) => [turn, byGyroscope[index]!]));
  const correlation = Math.abs(scale * standardDeviation(byGravity)) / standardDeviation(byGyroscope);
  return byGravity.length >= 6 && standardDeviation(byGravity) > 2 && correlation > 0.9 ? scale : undefined;
}

export function analyseImu(log: ImuLog, { cutoff = DEFAULT_CUTOFF, alpha }: ImuOptions = {}): ImuAnalysis {
  const { times } = log;
  const warnings = [...log.warnings];
  const steps = times.map((time, row) => time - (times[row - 1] ?? time));
  const longestStep = Math.max(GAP, 10 * median(steps.filter(Boolean)));
  const unbroken = longestStretch(times.length, (row) => steps[row]! > longestStep);
  const even = times.slice(...unbroken);
  if (even.length < 4 || even[0] === even.at(-1))
    throw new JobError('The log has too few different times between its gaps. Give the rows per second with --rate.');
  const dt = (even.at(-1)! - even[0]!) / (even.length - 1);
  if (even.length < times.length)
    warnings.push(
      `The log has gaps, so the spectrum and the noise are from ${even[0]!.toFixed(1)} to ${even.at(-1)!.toFixed(1)} s only.`,
    );
  if (cutoff >= 0.5 / dt)
    warnings.push(`The cutoff of ${cutoff} Hz is above half the sample rate. Give a lower --cutoff.`);
  const smoothing = 1 / (2 * Math.PI * cutoff);
  const timeConstant = alpha === undefined ? DEFAULT_TIME_CONSTANT : (dt * (1 - alpha)) / alpha;

  const tilts = log.tilts.map(({ name, angles: accelerometer, rates }): FilteredTilt => {
    const angles: Estimates<number[]> = { accelerometer, lowPass: lowPassFilter(times, accelerometer, smoothing) };
    if (rates) {
      // Nobody knows how the board turned during a gap.
      const known = rates.map((rate, row) => (steps[row]! > longestStep ? 0 : rate));
      angles.complementary = complementaryFilter(times, accelerometer, known, timeConstant);
      angles.gyroscope = complementaryFilter(times, accelerometer, known, Infinity);
    }
    const part = mapEstimates(angles, (values) => values.slice(...unbroken));
    const scale = gyroscopeScale(part, 1 / dt) ?? 1;
    if (scale < 0.75 || scale > 1.33)
      warnings.push(
        `The gyroscope's ${name} is ${scale.toFixed(2)} times the accelerometer's, so the complementary filter is wrong. Check the axes and the units, also of the time.`,
      );
    const size = clamp(Math.round(STILL_SPAN / dt), 4, Math.max(4, Math.floor(even.length / 4)));
    const still = minBy(windows(even.length, size), (rows) => standardDeviation(part.accelerometer.slice(...rows)))!;
    const spectra = mapEstimates(part, (values) => amplitudeSpectrum(even, values));
    const { x: frequency, y: amplitude } = minBy(spectra.accelerometer, ({ y }) => -y)!;
    const noise = mapEstimates(part, (values) => standardDeviation(values.slice(...still)));
    const atRest = mean(part.accelerometer.slice(...still));
    return { name, angles, spectra, atRest, noise, peak: { frequency, amplitude } };
  });

  const without = log.tilts.filter(({ rates }) => !rates).map(({ name }) => (name === 'pitch' ? 'gy' : 'gx'));
  if (without.length > 0)
    warnings.push(`The complementary filter needs a gyroscope, and the log has no ${without.sort().join(' or ')}.`);
  return {
    times,
    rate: 1 / dt,
    lowPass: { cutoff, alpha: alphaFor(dt, smoothing) },
    complementary: without.length < tilts.length ? { timeConstant, alpha: alphaFor(dt, timeConstant) } : undefined,
    tilts,
    warnings,
  };
}
