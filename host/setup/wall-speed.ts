// The car's speed from a distance log: the one that its runs agree on.

import { figure } from '../base/chart.js';
import { InputError, JobError } from '../base/errors.js';
import { tag } from '../base/markup.js';
import { mean, median, sum } from '../base/numbers.js';
import { plural } from '../base/text.js';
import { SENSORS } from '../car/sensors.js';
import { speedAt, travelled } from './step-response.js';
import { fitRuns, type RunFit, type WallFit } from './wall-fit.js';
import type { Reading } from './wall-log.js';
import { findRuns } from './wall-runs.js';

/** A run has either figures or the reason why it has none. */
export type RunReport = { run: number; rows: string } & (({ ok: true } & WallFit) | { ok: false; reason: string });
type GoodRun = RunReport & { ok: true };

export interface WallReport {
  runs: RunReport[];
  svg: string;
}

/** The log has runs to show, but they give no speed. */
export class NoSpeedError extends JobError {
  readonly report: WallReport;

  constructor(message: string, report: WallReport) {
    super(message);
    this.report = report;
  }
}

/** Real runs at one command are up to this much faster than each other. */
const AGREEMENT = 0.18;
const PLOT = { width: 600, height: 320, perRow: 3 };
const GOOD_LOG =
  'Log at least a second of driving from a standstill, straight and at one command, with the wall 2 to 6 m ahead.';

function speedAfter(fit: WallFit, distance: number): number {
  let seconds = 0;
  while (travelled(fit, seconds) < distance) seconds += 0.01;
  return speedAt(fit, seconds);
}

/** Final speeds trade off against time constants, so the sharper test is the speed after a distance that all runs cover. */
function agree(runs: readonly WallFit[]): boolean {
  const distance = Math.min(...runs.map((run) => travelled(run, run.to - run.from)));
  const speeds = runs.map((run) => speedAfter(run, distance));
  const { finalSpeed } = combine(runs);
  return (
    Math.max(...speeds) / Math.min(...speeds) <= 1 + AGREEMENT &&
    runs.every(
      (run) => Math.abs(run.finalSpeed - finalSpeed) <= (AGREEMENT / 2) * finalSpeed + 3 * run.uncertainty.finalSpeed,
    )
  );
}

/** A mean weighted by precision. All fits assume the same usual time constant, so their errors do not average out. */
function combine(runs: readonly WallFit[]): WallFit {
  const weights = runs.map(({ finalSpeed, uncertainty }) => (finalSpeed / uncertainty.finalSpeed) ** 2);
  const pooled = (key: keyof WallFit['uncertainty']): { value: number; deviation: number } => {
    const value = sum(runs.map((run, index) => run[key] * weights[index]!)) / sum(weights);
    const spread = Math.sqrt(mean(runs.map((run) => (run[key] - value) ** 2)) / runs.length);
    return { value, deviation: Math.hypot(spread, Math.min(...runs.map(({ uncertainty }) => uncertainty[key]))) };
  };
  const [speed, time, residual] = [pooled('finalSpeed'), pooled('timeConstant'), pooled('residualCm')];
  return {
    finalSpeed: speed.value,
    timeConstant: time.value,
    speedReached: Math.max(...runs.map(({ speedReached }) => speedReached)),
    residualCm: residual.value,
    uncertainty: { finalSpeed: speed.deviation, timeConstant: time.deviation, residualCm: residual.deviation },
    from: runs[0]!.from,
    to: runs.at(-1)!.to,
    readings: sum(runs.map(({ readings }) => readings)),
    ghosts: sum(runs.map(({ ghosts }) => ghosts)),
  };
}

/** Neighbours that agree, as `--runs` takes them, with their speed. */
function describeGroups(runs: readonly GoodRun[]): string {
  const groups: GoodRun[][] = [];
  for (const run of runs) {
    const group = groups.at(-1);
    if (group && agree([...group, run])) group.push(run);
    else groups.push([run]);
  }
  const numbers = (group: GoodRun[]): string => [...new Set([group[0]!.run, group.at(-1)!.run])].join('-');
  return groups.map((group) => `--runs ${numbers(group)} (${combine(group).finalSpeed.toFixed(0)} cm/s)`).join(', ');
}

/** Refuses a run that was polled faster than --intervals says. That shows as values that seem to be renewed too slowly. */
function objectionToInterval(
  { run: { approach }, figures: { from, to } }: RunFit,
  interval: number,
): string | undefined {
  const gaps = approach.flatMap((reading) => {
    const next = approach.find(({ side, time }) => side === reading.side && time > reading.time);
    return next && reading.time > (from + to) / 2 && next.time <= to ? next.time - reading.time : [];
  });
  // The test takes the median, which ghost echoes do not shift. The advice takes the mean, which is finer than whole rows.
  if (!(median(gaps) > 1.4 * Math.max(SENSORS.renewal, interval))) return undefined;
  return `its readings repeat as if they were about ${((interval * SENSORS.renewal) / mean(gaps)).toFixed(2)} s apart, not ${interval} s`;
}

function drawRuns(fits: readonly (RunFit & { number: number })[]): string {
  if (fits.length === 1) return fits[0]!.plot('').source;
  const { width, height, perRow } = PLOT;
  const panels = fits.map(({ plot, number }, index) => {
    const transform = `translate(${width * (index % perRow)} ${height * Math.floor(index / perRow)})`;
    return tag('g', { transform }, plot(`run ${number}: `));
  });
  return figure(width * Math.min(perRow, fits.length), height * Math.ceil(fits.length / perRow), panels).source;
}

/** `only` picks runs by their numbers. `interval` is the time between rows, if that was given and not logged. */
export function fitWallLog(
  name: string,
  readings: readonly Reading[],
  { only, interval }: { only?: readonly number[]; interval?: number } = {},
): WallReport & { result: WallFit } {
  const all = fitRuns(findRuns(readings)).map((fit, index) => {
    const [first, last] = [fit.run.approach[0]!, fit.run.approach.at(-1)!];
    const objection = (interval ? objectionToInterval(fit, interval) : undefined) ?? fit.objection;
    return { ...fit, objection, number: index + 1, rows: `${first.row}–${last.row}${first.stretch.place}` };
  });
  if (all.length === 0) throw new JobError(`${name} shows no drive at a wall. ${GOOD_LOG}`);
  const absent = only?.find((number) => number > all.length);
  if (absent) throw new InputError(`${name} has no run ${absent}, only ${plural(all.length, 'run')}. Change --runs.`);

  const fits = all.filter(({ number }) => only?.includes(number) ?? true);
  const runs = fits.map(({ number: run, rows, figures, objection }): RunReport =>
    objection ? { run, rows, ok: false, reason: objection } : { run, rows, ok: true, ...figures },
  );
  const report = { runs, svg: drawRuns(fits) };
  const good = runs.filter((run) => run.ok);
  const refuse = (why: string): never => {
    throw new NoSpeedError(`${name} gives no speed: ${why}`, report);
  };
  if (good.length === 0)
    refuse(
      `${fits.length === 1 ? fits[0]!.objection : 'no run can be fitted'}. Check its times and units. ${GOOD_LOG}`,
    );
  if (!agree(good)) refuse(`its runs differ. Pick those of one motor command: ${describeGroups(good)}.`);
  const unexplained = sum(fits.map(({ objection, figures }) => (objection ? figures.readings : 0)));
  const result = combine(good);
  if (unexplained > result.readings / 2)
    refuse(`much of its driving cannot be fitted. If you trust the rest, pick it: ${describeGroups(good)}.`);
  return { ...report, result };
}
