// The table, figure and summary of `kitt robot step`.

import type { Point } from '../../base/geometry.js';
import { distanceAt, type Reading, speedAt } from '../../setup/step-response.js';
import type { Notebook } from '../../toolbox/notebook.js';
import type { PlotSeries } from '../../toolbox/plot.js';
import { brief, briefRows } from './report-numbers.js';
import { readingsOf, speedsOver, type StepFit } from './step-fit.js';
import { type Estimate, runKalman } from './step-kalman.js';
import type { StepRow } from './step-log.js';

type Figures = Record<'finalSpeed' | 'timeConstant' | 'riseTime' | 'input' | 'drag' | 'mass', number>;

/** In mm and s. */
export type StepSummary = { pwm?: number; readings: number; speedReached?: number; residual?: number } & (
  ({ ok: true; uncertainty: Record<'finalSpeed' | 'timeConstant', number> } & Figures) | { ok: false; reason: string }
);

/** Differences of closer readings, in seconds, show more noise than speed. */
const SPEED_SPAN = 0.08;

/** The course takes d = u / final speed and m = −d·t₉₀ / ln 0.1, which is d·τ. `input` is the step's u. */
export function summarizeStep({ pwm, used, curve, result, reason }: StepFit, input = 1): StepSummary {
  const seen = { pwm, readings: used.length, speedReached: curve?.speedReached, residual: curve?.noise };
  if (!result) return { ok: false, reason: reason!, ...seen };
  const { finalSpeed, timeConstant } = result.rise;
  const drag = input / finalSpeed;
  const [riseTime, mass] = [timeConstant * Math.LN10, drag * timeConstant];
  const uncertainty = { finalSpeed: result.deviations.finalSpeed, timeConstant: result.deviations.timeConstant };
  return { ok: true, finalSpeed, timeConstant, riseTime, input, drag, mass, uncertainty, ...seen };
}

export function describeStep(summary: StepSummary): string[] {
  if (!summary.ok)
    return [
      summary.reason,
      'There is no drag or mass, so the Kalman filter assumes a constant speed between readings.',
    ];
  const { pwm, readings, residual, finalSpeed, timeConstant, riseTime, input, drag, mass, uncertainty } = summary;
  return [
    `The step${pwm ? ` to PWM ${pwm}` : ''} explains ${readings} readings to ${residual!.toFixed(0)} mm.`,
    `Final speed ${finalSpeed.toFixed(0)} ± ${uncertainty.finalSpeed.toFixed(0)} mm/s, time constant ${timeConstant.toFixed(3)} ± ${uncertainty.timeConstant.toFixed(3)} s, 90% rise time ${riseTime.toFixed(2)} s.`,
    `Drag d = ${brief(drag)} and mass m = ${brief(mass)}, in mm and s, with u = ${input} for this step.`,
  ];
}

export function writeStepFiles(book: Notebook, rows: readonly StepRow[], fit: StepFit): string[] {
  const [estimates, readings] = [runKalman(rows, fit), readingsOf(rows)];
  const used = new Set(fit.used.map(({ time }) => time));
  const rise = fit.result?.rise;
  const filtered = (key: keyof Estimate): Point[] =>
    rows.map(({ time }, row) => ({ x: time, y: estimates[row]![key] }));
  const [start, end] = [fit.used[0]?.time ?? 0, fit.used.at(-1)?.time ?? 0];
  const fitted = (value: (time: number) => number): Point[] =>
    Array.from({ length: 101 }, (_, step) => start + ((end - start) * step) / 100).map((x) => ({ x, y: value(x) }));
  const dots = (label: string, points: Point[]): Record<string, PlotSeries> =>
    points.length > 0 ? { [label]: { dots: points } } : {};
  const points = (some: Reading[]): Point[] => some.map(({ time, distance }) => ({ x: time, y: distance }));
  const ignored = readings.filter(({ time }) => used.size > 0 && !used.has(time));
  // An outlier among the fitted readings would set the scale of the speeds.
  const trusted = readings.filter(({ time }) => used.has(time) || time > end || used.size === 0);
  const speeds = speedsOver(trusted, SPEED_SPAN).map(({ from, to, speed }) => ({ x: (from + to) / 2, y: speed }));
  const kalman = rise ? 'Kalman filter' : 'constant-speed Kalman filter';
  const duration = rows.at(-1)!.time;
  const shared = { xLabel: 'time (s)', xRange: [-0.02 * duration, 1.02 * duration] as [number, number] };

  const figure = book.figure(
    'step',
    {
      ...shared,
      title: `Step response${fit.pwm ? ` to PWM ${fit.pwm}` : ''}`,
      yLabel: 'distance (mm)',
      series: {
        ...dots('readings', points(used.size > 0 ? fit.used : readings)),
        [kalman]: filtered('distance'),
        ...(rise && { fit: fitted((time) => distanceAt(rise, { time })) }),
        ...dots('not fitted', points(ignored)),
      },
    },
    {
      ...shared,
      title: rise ? 'Speed towards the wall' : 'Speed towards the wall: no final speed was found',
      yLabel: 'speed (mm/s)',
      yMarks: rise && { [`final speed ${rise.finalSpeed.toFixed(0)} mm/s`]: rise.finalSpeed },
      series: {
        ...dots('from readings', speeds),
        [kalman]: filtered('speed'),
        ...(rise && { fit: fitted((time) => speedAt(rise, Math.max(0, time - rise.from))) }),
      },
    },
  );
  const table = rows.map(({ time, pwm, distance }, row) => ({
    time_s: time,
    ...(pwm !== undefined && { pwm }),
    distance_mm: distance,
    kalman_distance_mm: estimates[row]!.distance,
    kalman_speed_mm_per_s: estimates[row]!.speed,
  }));
  return [figure, book.table('step', briefRows(table))];
}
