// Picks the step out of a log, and judges whether the fitted response shows a final speed.

import { fit } from '../../base/fit.js';
import { minBy, quantile, rms } from '../../base/numbers.js';
import { stepsOf } from '../../formats/clock-column.js';
import {
  type Assumptions,
  despiked,
  deviationsOf,
  driftOf,
  fitCurve,
  fitStepResponse,
  LEAST_READINGS,
  type Reading,
  residualsOf,
  speedAt,
  type StepResponse,
  travelled,
  unknownsAround,
} from '../../setup/step-response.js';
import { longestStretch } from './read-log.js';
import type { StepRow } from './step-log.js';

export interface StepFit {
  /** The input during the step, if the log has it. */
  pwm?: number;
  /** The readings that were fitted. */
  used: Reading[];
  /** Their root mean square distance from the curve, and the curve's last speed. Only if the curve explains them. */
  curve?: { noise: number; speedReached: number };
  /** Either the rise with its standard deviations, or why there is none. */
  result?: { rise: StepResponse; deviations: StepResponse };
  reason?: string;
}

/** In mm. Less may be the noise of a standing car. */
const LEAST_TRAVEL = 200;
/** In seconds. Over this long, the sensor's noise adds little to a speed. */
const SPEED_SPAN = 0.3;
/** The drive ends where the speed last reaches this share of its highest. */
const STILL_DRIVING = 0.85;
/** The car must reach this share of its final speed, or that speed is mostly extrapolated. */
const LEAST_SHARE = 0.8;
/** The largest relative standard deviations of a result. */
const MOST_DEVIATION = { finalSpeed: 0.05, timeConstant: 0.2 };
/** The misfit is also judged as the mean of so many readings in a row. */
const AVERAGED = 5;
/** In mm: the sensor's noise at long range, and a misfit that any real car shows. */
const [SCATTER, ALLOWED_DRIFT] = [30, 15];
const KNOWN: Assumptions = { scatter: 3 * SCATTER, noise: SCATTER };
const NO_DRIVE = `The run is too short to give a final speed: it lacks ${LEAST_READINGS} readings over ${LEAST_TRAVEL} mm towards the wall at one input. Drive straight at a wall with a constant PWM, and check the distance's unit.`;

export function readingsOf(rows: readonly StepRow[]): Reading[] {
  return rows.flatMap(({ time, distance }) => (distance === undefined ? [] : { time, distance }));
}

function travelOf(readings: readonly Reading[]): number {
  const distances = despiked(readings)
    .slice(1, -1)
    .map(({ distance }) => distance);
  return readings.length < LEAST_READINGS ? 0 : distances[0]! - quantile(distances, 0);
}

/** The speed towards the wall from each reading to the first that is `span` later. */
export function speedsOver(readings: readonly Reading[], span: number): { from: number; to: number; speed: number }[] {
  let next = 0;
  return readings.flatMap(({ time, distance }) => {
    while (next < readings.length && readings[next]!.time <= time + span) next++;
    const later = readings[next];
    return later ? { from: time, to: later.time, speed: (distance - later.distance) / (later.time - time) } : [];
  });
}

/** The longest drive at one input other than 0, and the wait before it. */
function findStep(rows: readonly StepRow[]): { rows: StepRow[]; pwm?: number } {
  if (!rows.some((row) => row.pwm)) return { rows: [...rows] };
  const [from, to] = longestStretch(
    rows.length,
    (row) => rows[row]!.pwm !== rows[row - 1]!.pwm,
    (first, end) => (rows[first]!.pwm ? travelOf(readingsOf(rows.slice(first, end))) : -Infinity),
  );
  const { pwm } = rows[from]!;
  const start = rows.slice(0, from).findLastIndex((row) => row.pwm !== 0) + 1;
  return { rows: rows.slice(start, to), pwm };
}

/** Cuts off the crash or the braking, which would pass for a speed that has settled. */
function whileDriving(readings: readonly Reading[]): Reading[] {
  const smooth = despiked(readings);
  // A sensor that reads nonsense after the crash must not set the highest speed.
  const closest = minBy(smooth.slice(1), ({ distance }) => distance);
  const approach = smooth.filter(({ time }) => closest && time <= closest.time);
  const speeds = speedsOver(approach, SPEED_SPAN);
  const forwards = speeds.map(({ speed }) => speed).filter((speed) => speed > 0);
  const highest = quantile(forwards, 0.9);
  const last = speeds.findLast(({ speed }) => speed >= STILL_DRIVING * highest);
  if (!last) return [];
  const end = last.to === readings.at(-1)!.time ? last.to : (last.from + last.to) / 2;
  return readings.filter(({ time }) => time < end);
}

/** When the motor stopped, if a curve that ends in coasting fits better than `rise` by two standard deviations. */
function coastingFrom(readings: readonly Reading[], rise: StepResponse): number | undefined {
  const end = readings.at(-1)!.time;
  const unknowns = { ...unknownsAround(rise, KNOWN), until: { guess: end - SPEED_SPAN, scale: 0.05, highest: end } };
  // The model is linear, so stopping the motor adds an opposite step.
  const withCoasting = (values: StepResponse & { until: number }): number[] =>
    residualsOf(readings, values).map(
      (residual, index) => (residual - travelled(values, Math.max(0, readings[index]!.time - values.until))) / SCATTER,
    );
  const { values } = fit(unknowns, withCoasting, 100);
  const gain = (rms(residualsOf(readings, rise)) / SCATTER / rms(withCoasting(values))) ** 2 - 1;
  return gain * readings.length > 4 ? values.until : undefined;
}

export function fitStep(log: readonly StepRow[]): StepFit {
  const { rows, pwm } = findStep(log);
  let drive = whileDriving(readingsOf(rows));
  const travel = travelOf(drive);
  if (travel < LEAST_TRAVEL) return { pwm, used: [], reason: NO_DRIVE };

  let { used, response: rise } = fitStepResponse(drive, KNOWN, despiked(drive).slice(1, -1));

  // A coasting car slows so gently that its first half second passes for a steady speed.
  const until = pwm === undefined ? coastingFrom(used, rise) : undefined;
  if (until !== undefined) {
    [drive, used] = [drive.filter(({ time }) => time <= until), used.filter(({ time }) => time <= until)];
    if (used.length < LEAST_READINGS) return { used: [], reason: NO_DRIVE };
    rise = fitCurve(used, KNOWN);
  }

  // Only the moving car counts, since any fit explains a standing one.
  const isMoving = ({ time }: Reading): boolean => time > rise.from;
  const moving = used.filter(isMoving);
  const residuals = residualsOf(moving, rise);
  const noise = rms(residuals);
  const scatter = rms(stepsOf(residuals)) / Math.SQRT2;
  const drift = driftOf(residuals, AVERAGED);
  const isExplained =
    moving.length >= Math.max(AVERAGED, 0.75 * drive.filter(isMoving).length) &&
    drift <= Math.max(ALLOWED_DRIFT, 0.8 * scatter) &&
    noise <= Math.max(SCATTER, 0.04 * travel);
  if (!isExplained) {
    const reason = `A step response does not explain the readings, which miss it by ${rms(residualsOf(drive, rise)).toFixed(0)} mm. Keep the PWM constant and the car straight, and start within the sensor's range.`;
    return { pwm, used, reason };
  }

  const duration = used.at(-1)!.time - rise.from;
  const curve = { noise, speedReached: speedAt(rise, duration) };
  // A curve can fit a few readings by luck, so the noise is estimated as if two more had the sensor's full scatter.
  const likelyNoise = Math.sqrt((moving.length * noise ** 2 + 2 * SCATTER ** 2) / (moving.length - 1));
  const deviations = deviationsOf(used, rise, { ...KNOWN, noise: Math.max(likelyNoise, drift * Math.sqrt(AVERAGED)) });
  const isSure = (name: keyof typeof MOST_DEVIATION): boolean => deviations[name] <= MOST_DEVIATION[name] * rise[name];
  const refuse = (reason: string): StepFit => ({ pwm, used, curve, reason });
  const lately = `${curve.speedReached.toFixed(0)} mm/s after ${duration.toFixed(1)} s`;
  if (curve.speedReached < LEAST_SHARE * rise.finalSpeed)
    return refuse(
      `The run is too short to give a final speed: the car is still speeding up, at ${lately}. Start farther from the wall, or use a lower PWM.`,
    );
  if (!isSure('finalSpeed'))
    return refuse(
      `The run is too short to give a final speed: at ${lately}, the readings do not show that it has settled. Start farther from the wall, or use a lower PWM.`,
    );
  const rising = moving.filter(({ time }) => time < rise.from + 3 * rise.timeConstant);
  if (rising.length < 3 || used[0]!.time > rise.from + rise.timeConstant || !isSure('timeConstant'))
    return refuse(
      'Too few readings show the car gathering speed to give a rise time. Start the log before the step, and read the sensor more often.',
    );
  return { pwm, used, curve, result: { rise, deviations } };
}
