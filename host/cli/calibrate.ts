import { statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { InputError } from '../base/errors.js';
import { fixed, round } from '../base/numbers.js';
import { writeOutput } from '../base/output-file.js';
import { loadConfig } from '../config/load.js';
import { profileChanges } from '../config/settings.js';
import { readRun } from '../runs/reader.js';
import type { WallFit } from '../setup/wall-fit.js';
import { loadWallLog } from '../setup/wall-log.js';
import { fitWallLog, NoSpeedError, type RunReport, type WallReport } from '../setup/wall-speed.js';
import { offer } from './ask.js';
import * as flags from './flags.js';
import { note, print, printJson } from './output.js';

export const options = {
  file: { type: 'string', describe: "A run's folder, or a log of drives at a wall: CSV, .mat, .npy, .npz or .xlsx" },
  ...flags.station,
  json: flags.json,
  write: flags.write,
  motor: flags.whole('motor', 'The motor command of the logged run', 154, 165),
  columns: flags.text(
    'columns',
    'The names of left, right and time in the log; without a header, what each column holds, such as left,right,time',
  ),
  intervals: flags.text(
    'intervals',
    "The column or variable with each reading's duration, or the seconds between readings in a log without times",
  ),
  runs: flags.text('runs', 'The runs of the log to use, such as 3 or 1-4,6 (default: all)'),
  plot: flags.plot("Where to draw the fit (default: the log's name with .svg, in the working folder)"),
} as const;
type Args = flags.Args<typeof options>;

function parseColumns(text: string): string[] {
  const names = flags.splitList(text);
  const repeatsRole = ['left', 'right', 'time'].some(
    (role) => names.filter((name) => name.toLowerCase() === role).length > 1,
  );
  if (names.length >= 2 && !repeatsRole) return names;
  throw new InputError(`--columns must name left, right and time once each, but is "${text}".`);
}

function parseIntervals(text: string): string | number {
  if (!/^[-\d.,]/.test(text)) return text;
  const seconds = Number(text.replace(',', '.'));
  if (seconds >= 0.001 && seconds <= 2) return seconds;
  throw new InputError(`--intervals must be a name, or 0.001 to 2 seconds, but is "${text}".`);
}

function parseRuns(text: string): number[] {
  return flags.splitList(text).flatMap((part) => {
    const [, first = '', last = first] = /^([1-9]\d{0,3})(?:[-–](\d{1,4}))?$/.exec(part) ?? [];
    if (!first || +last < +first) throw new InputError(`--runs must be like 3 or 1-4,6, but is "${text}".`);
    return Array.from({ length: +last - +first + 1 }, (_, index) => +first + index);
  });
}

function describeSpeed({ finalSpeed, timeConstant, uncertainty }: WallFit): string {
  return `final speed ${finalSpeed.toFixed(0)} ± ${uncertainty.finalSpeed.toFixed(0)} cm/s, time constant ${timeConstant.toFixed(2)} ± ${uncertainty.timeConstant.toFixed(2)} s`;
}

function describeLog(runs: readonly RunReport[], result?: WallFit): string[] {
  if (runs.length === 1) {
    if (!result) return [];
    const { residualCm, readings, from, to, ghosts } = result;
    return [
      describeSpeed(result),
      `residual ${residualCm.toFixed(1)} cm over ${readings} readings, from ${fixed(from, 1)} to ${fixed(to, 1)} s; ${ghosts} ghosts ignored`,
    ];
  }
  const lines = runs.map(
    (run) =>
      `run ${run.run}, rows ${run.rows}: ${run.ok ? `${describeSpeed(run)}, reached ${run.speedReached.toFixed(0)} cm/s, residual ${run.residualCm.toFixed(1)} cm` : `left out, because ${run.reason}`}`,
  );
  const good = runs.filter(({ ok }) => ok).length;
  return result ? [...lines, `${good > 1 ? `${good} runs agree` : 'from 1 run'}: ${describeSpeed(result)}`] : lines;
}

async function fromLog(file: string, args: Args): Promise<void> {
  const { motor, plot, json, write } = args;
  const columns = args.columns === undefined ? undefined : parseColumns(args.columns);
  const intervals = args.intervals === undefined ? undefined : parseIntervals(args.intervals);
  const only = args.runs === undefined ? undefined : parseRuns(args.runs);
  if (write && motor === undefined) throw new InputError('--write needs the command of the logged run: --motor 160.');
  const config = loadConfig(args.config);
  const readings = await loadWallLog(file, { columns, intervals, say: note });

  const show = ({ runs, svg }: WallReport, result?: WallFit, reason?: string): void => {
    if (json) printJson({ ok: !reason, motor, ...result, reason, runs }, 3);
    else describeLog(runs, result).forEach(print);
    note(`The fit is drawn in ${writeOutput(plot ?? `${basename(file, extname(file))}.svg`, svg)}.`);
  };
  let report: ReturnType<typeof fitWallLog>;
  try {
    report = fitWallLog(file, readings, { only, interval: typeof intervals === 'number' ? intervals : undefined });
  } catch (error) {
    if (error instanceof NoSpeedError) show(error.report, undefined, error.message);
    throw error;
  }
  show(report, report.result);
  const { finalSpeed, timeConstant } = report.result;
  if (motor === undefined) return;

  // The table must keep rising, so entries that the measurement contradicts go.
  const kept = config.car.speeds.filter(([command, speed]) => (command - motor) * (speed - finalSpeed) > 0);
  const speeds = { ...Object.fromEntries(kept), [motor]: round(finalSpeed) };
  await offer(config, { 'car.speeds': speeds, 'car.timeConstant': round(timeConstant, 2) }, write);
}

/** Offers what the tracker had learnt by the end of an earlier run. */
async function fromRun(path: string, args: Args): Promise<void> {
  const { folder, header, history } = readRun(path);
  const car = history.latest('learnt')?.car;
  if (!car)
    throw new InputError(
      `${folder} holds nothing that was learnt about the car. Name a run that drove a metre by the beacon.`,
    );
  if (header.seed !== null) note(`${folder} is a run of the simulated car with seed ${header.seed}.`);
  const written = await offer(loadConfig(args.config), profileChanges(car), args.write);
  if (args.json) print(JSON.stringify({ car, written }));
}

const isRun = (path: string): boolean =>
  path.endsWith('.jsonl') || statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

export async function run(args: Args): Promise<void> {
  if (args.file !== undefined && !isRun(args.file)) return fromLog(args.file, args);
  const forLog = (['motor', 'columns', 'intervals', 'runs', 'plot'] as const).find((name) => args[name] !== undefined);
  if (forLog) throw new InputError(`--${forLog} is for a log of drives at a wall. Name one, or leave the flag out.`);
  if (args.file !== undefined) return fromRun(args.file, args);
  const { withStation } = await import('./live.js');
  const { COMMANDS } = await import('../station/commands/index.js');
  const result = await withStation(args, (kitt) => kitt.calibrate({ write: args.write }));
  print(args.json ? JSON.stringify({ ...result, runs: undefined }) : COMMANDS.calibrate.show!(result));
}
