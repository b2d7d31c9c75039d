import { readImuLog } from '../fast-robots/logs/imu-log.js';
import { describeImu, writeImuFiles } from '../fast-robots/logs/imu-report.js';
import { analyseImu } from '../fast-robots/logs/imu.js';
import { fitStep } from '../fast-robots/logs/step-fit.js';
import { readStepLog } from '../fast-robots/logs/step-log.js';
import { describeStep, summarizeStep, writeStepFiles } from '../fast-robots/logs/step-report.js';
import { notebook } from '../toolbox/notebook.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode } from './output.js';

const logOptions = {
  log: { type: 'string', demandOption: true, describe: 'The log, as text or CSV' },
  columns: flags.parsed('columns', 'What each column holds, in order; "skip" leaves one out', flags.splitList),
  rate: flags.number('rate', 'Rows per second, for a log without times', 0.1, 100_000),
  out: flags.text('out', 'Where the folder of tables and figures goes (default: experiments)'),
  json: flags.json,
} as const;
const imuOptions = {
  ...logOptions,
  cutoff: flags.number('cutoff', "The low-pass filter's cutoff in Hz (default: 5)", 0.01, 10_000),
  alpha: flags.number(
    'alpha',
    "The accelerometer's weight in the complementary filter (default: for a time constant of 0.5 s)",
    0.0001,
    1,
  ),
} as const;
const stepOptions = {
  ...logOptions,
  input: flags.number('input', 'The u that your filter uses for this step (default: 1)', 0.001, 100_000),
} as const;

function report(json: boolean, result: object, lines: string[], warnings: string[], files: string[]): void {
  const tidy = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(5)) : value;
  if (json) return print(JSON.stringify({ ...result, warnings, files }, tidy));
  for (const warning of warnings) note(`Warning: ${warning}`);
  print([...lines, `Wrote ${files.join(', ')}`].join('\n'));
}

export const imu = flags.command(imuOptions, (args) => {
  const log = readImuLog(args.log, args);
  const analysis = analyseImu(log, args);
  const { times, rate, lowPass, complementary, tilts, warnings } = analysis;
  const angles = Object.fromEntries(tilts.map(({ name, atRest, noise, peak }) => [name, { atRest, noise, peak }]));
  const result = { ok: true, rows: times.length, rate, lowPass, complementary, ...angles, clipped: log.clipped };
  const files = writeImuFiles(notebook('imu', { out: args.out }), analysis);
  report(args.json, result, describeImu(analysis), warnings, files);
});

export const step = flags.command(stepOptions, (args) => {
  const { rows, warnings } = readStepLog(args.log, args);
  const fit = fitStep(rows);
  const summary = summarizeStep(fit, args.input);
  const files = writeStepFiles(notebook('step', { out: args.out }), rows, fit);
  report(args.json, summary, describeStep(summary), warnings, files);
  if (!summary.ok) raiseExitCode(EXIT_FAILED);
});
