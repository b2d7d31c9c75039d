// Picks the part of one of KITT's runs at a wall that is a step response, and judges whether the fit explains it.

import { quantile } from 'd3-array';
import { plotSeries } from '../base/series-chart.js';
import type { Markup } from '../base/markup.js';
import { fixed, median } from '../base/numbers.js';
import type { Range } from '../car/ranges.js';
import {
  type Assumptions,
  deviationsOf,
  distanceAt,
  driftOf,
  fitStepResponse,
  LEAST_READINGS,
  residualsOf,
  speedAt,
  type StepResponse,
} from './step-response.js';
import { joinRuns, LEAST_TRAVEL, type Run, SCATTER } from './wall-runs.js';

export interface WallFit {
  finalSpeed: number;
  timeConstant: number;
  /** By the end of the fitted part. The rest of the final speed is extrapolated. */
  speedReached: number;
  /** The median size of the residuals. */
  residualCm: number;
  /** Standard deviations. */
  uncertainty: { finalSpeed: number; timeConstant: number; residualCm: number };
  /** The part of the log that was fitted, from when the car set off. */
  from: number;
  to: number;
  readings: number;
  ghosts: number;
}

export interface RunFit {
  run: Run;
  figures: WallFit;
  /** Why the figures must not be used. */
  objection?: string;
  plot: (title: string) => Markup;
}

/** Speeds are taken over this long, and the drive ends where they last reach this share of the highest. */
const [SPEED_SPAN, STILL_DRIVING] = [0.45, 0.9];
/** In cm and s. The time constant is that of the course's cars. */
const KNOWN: Assumptions = { scatter: SCATTER, noise: 3, timeConstant: { value: 1.6, deviation: 0.6 } };
/** The misfit is also judged as the mean of so many readings in a row. */
const AVERAGED = 6;
/** No car of the course comes near these, in cm/s and s. */
const [HIGHEST_SPEED, SHORTEST_TIME_CONSTANT, LONGEST_TIME_CONSTANT] = [600, 0.4, 4];

function endOfDrive({ approach: chain }: Run): number {
  const speeds = chain.flatMap((from) => {
    const to = chain.find(({ side, time }) => side === from.side && time >= from.time + SPEED_SPAN);
    return to ? { time: to.time, speed: (from.distance - to.distance) / (to.time - from.time) } : [];
  });
  const highest = quantile(speeds, 0.95, ({ speed }) => speed) ?? NaN;
  const lastAt = (share: number): number =>
    Math.max(...speeds.filter(({ speed }) => speed >= share * highest).map(({ time }) => time));
  // Distances from a tape measure are few and rough, and that car never brakes for a wall, so more of its run is used.
  return chain[0]!.stretch.travelled ? lastAt(0.5) : lastAt(STILL_DRIVING) - SPEED_SPAN / 3;
}

/** Judges by the moving car only, since any fit explains a standing one. */
function objectionTo(figures: WallFit, values: StepResponse, used: readonly Range[], run: Run): string | undefined {
  const { finalSpeed, speedReached, timeConstant, from, to, uncertainty } = figures;
  const isMoving = ({ time }: Range): boolean => time > from && time <= to;
  const residuals = residualsOf(used.filter(isMoving), values);
  const misfit = median(residuals.map(Math.abs));
  const drift = driftOf(residuals, AVERAGED);
  const [moving, chained] = [run.readings.filter(isMoving).length, run.approach.filter(isMoving).length];

  if (residuals.length < Math.max(AVERAGED, 0.35 * moving, 0.7 * chained))
    return `the fit explains only ${residuals.length} of ${moving} readings`;
  // A reading is up to one poll old, so what is allowed grows with the speed.
  if (!(misfit <= 3 + 0.04 * speedReached && drift <= 2 + 0.015 * speedReached))
    return `the fit misses the readings by ${Math.max(misfit, drift).toFixed(1)} cm, as if the command or the heading changed`;
  if (from < used[0]!.time - 1) return 'the car was already moving at the first reading';
  if (finalSpeed > HIGHEST_SPEED || timeConstant < SHORTEST_TIME_CONSTANT || timeConstant > LONGEST_TIME_CONSTANT)
    return `no car has a final speed of ${fixed(finalSpeed, 0)} cm/s with a time constant of ${timeConstant.toFixed(2)} s`;
  if (to - from < 1 || !(uncertainty.finalSpeed < finalSpeed / 2))
    return 'the run is too short to tell the final speed';
  return undefined;
}

function plotFit(title: string, { readings }: Run, used: readonly Range[], values: StepResponse, to: number): Markup {
  const points = (some: readonly Range[]): { x: number; y: number }[] =>
    some.map(({ time, distance }) => ({ x: time, y: distance }));
  const start = readings[0]!.time;
  const curve = Array.from({ length: 101 }, (_, step) => start + (step * (to - start)) / 100).map((time) => ({
    x: time,
    y: distanceAt(values, { time, side: 'left' }) + values.rightOffset / 2,
  }));
  const axis = { from: start, to: Math.min(readings.at(-1)!.time, 2 * to - start), label: `${title}time (s)` };
  return plotSeries(axis, 'distance to the wall (cm)', [
    { label: 'fitted', points: points(used), style: 'dots' },
    { label: 'ignored', points: points(readings.filter((range) => !used.includes(range))), style: 'dots' },
    { label: `${values.finalSpeed.toFixed(0)} cm/s, time constant ${values.timeConstant.toFixed(2)} s`, points: curve },
  ]);
}

/** Fits the part in which the car gathers speed. Undefined if that is too short to be a drive. */
function fitRun(run: Run): RunFit | undefined {
  const to = endOfDrive(run);
  const drive = run.approach.filter(({ time }) => time <= to);
  if (drive.length < LEAST_READINGS || drive[0]!.distance - drive.at(-1)!.distance < LEAST_TRAVEL) return undefined;

  const { response: values, used, noise } = fitStepResponse(drive, KNOWN);
  const deviations = deviationsOf(used, values, { ...KNOWN, noise });
  const { finalSpeed, timeConstant, from } = values;
  const residualCm = median(residualsOf(used, values).map(Math.abs));
  const uncertainty = {
    finalSpeed: deviations.finalSpeed,
    timeConstant: deviations.timeConstant,
    // The standard error of the median of n absolute values with normal noise.
    residualCm: (1.17 * residualCm) / Math.sqrt(used.length),
  };
  const ghosts = run.readings.filter(({ time }) => time <= to).length - used.length;
  const speedReached = speedAt(values, to - from);
  const span = { from, to, readings: used.length, ghosts };
  const figures = { finalSpeed, timeConstant, speedReached, residualCm, uncertainty, ...span };
  return {
    run,
    figures,
    objection: objectionTo(figures, values, used, run),
    plot: (title) => plotFit(title, run, used, values, to),
  };
}

/** A run that makes no sense alone is joined to the one before, if one fit explains both. */
export function fitRuns(runs: readonly Run[]): RunFit[] {
  const fits: RunFit[] = [];
  for (const run of runs) {
    const [fit, before] = [fitRun(run), fits.at(-1)];
    const both = before && (!fit || fit.objection) ? joinRuns(before.run, run) : undefined;
    const joined = both && fitRun(both);
    if (joined && !joined.objection && joined.figures.to > run.approach[0]!.time) fits[fits.length - 1] = joined;
    else if (fit) fits.push(fit);
  }
  return fits;
}
