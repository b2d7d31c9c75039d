import type { CommandModule, InferredOptionTypes } from 'yargs';
import { numberIn } from '../base/arguments.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode } from './output.js';

function numberFlag(name: string, describe: string, lowest: number, highest: number): flags.Flag<number> {
  const flag = flags.textFlag(name, describe);
  const coerce = (value: string | string[]): number => {
    const text = flag.coerce(value);
    return numberIn(`--${name}`, Number.isNaN(Number(text)) ? text : Number(text), lowest, highest);
  };
  return { ...flag, coerce };
}

const columns = flags.textFlag('columns', 'What each column holds, in order; "skip" leaves one out');
const logOptions = {
  columns: { ...columns, coerce: (value: string | string[]) => flags.splitList(columns.coerce(value)) },
  rate: numberFlag('rate', 'Rows per second, for a log without times', 0.1, 100_000),
  out: flags.textFlag('out', 'Where the folder of tables and figures goes (default: experiments)'),
  json: flags.json,
} as const;
const imuOptions = {
  ...logOptions,
  cutoff: numberFlag('cutoff', "The low-pass filter's cutoff in Hz (default: 5)", 0.01, 10_000),
  alpha: numberFlag(
    'alpha',
    "The accelerometer's weight in the complementary filter (default: for a time constant of 0.5 s)",
    0.0001,
    1,
  ),
} as const;
const stepOptions = {
  ...logOptions,
  input: numberFlag('input', 'The u that your filter uses for this step (default: 1)', 0.001, 100_000),
} as const;
const log = { type: 'string', demandOption: true, describe: 'The log, as text or CSV' } as const;

function report(json: boolean, result: object, lines: string[], warnings: string[], files: string[]): void {
  const tidy = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(5)) : value;
  if (json) return print(JSON.stringify({ ...result, warnings, files }, tidy));
  for (const warning of warnings) note(`Warning: ${warning}`);
  print([...lines, `Wrote ${files.join(', ')}`].join('\n'));
}

export const imuCommand: CommandModule<object, InferredOptionTypes<typeof imuOptions> & { log: string }> = {
  command: 'imu <log>',
  describe: 'Pitch and roll from an IMU log, with their spectrum and filters',
  builder: (yargs) => yargs.positional('log', log).options(imuOptions),
  async handler(args) {
    const [{ readImuLog }, { analyseImu }, { describeImu, writeImuFiles }, { notebook }] = await Promise.all([
      import('../fast-robots/logs/imu-log.js'),
      import('../fast-robots/logs/imu.js'),
      import('../fast-robots/logs/imu-report.js'),
      import('../toolbox/notebook.js'),
    ]);
    const imu = readImuLog(args.log, args);
    const analysis = analyseImu(imu, args);
    const { times, rate, lowPass, complementary, tilts, warnings } = analysis;
    const angles = Object.fromEntries(tilts.map(({ name, atRest, noise, peak }) => [name, { atRest, noise, peak }]));
    const result = { ok: true, rows: times.length, rate, lowPass, complementary, ...angles, clipped: imu.clipped };
    report(
      args.json,
      result,
      describeImu(analysis),
      warnings,
      writeImuFiles(notebook('imu', { out: args.out }), analysis),
    );
  },
};

export const stepCommand: CommandModule<object, InferredOptionTypes<typeof stepOptions> & { log: string }> = {
  command: 'step <log>',
  describe: 'Drag and mass from a drive at a wall, and the Kalman filter over it',
  builder: (yargs) => yargs.positional('log', log).options(stepOptions),
  async handler(args) {
    const [{ readStepLog }, { fitStep }, { describeStep, summarizeStep, writeStepFiles }, { notebook }] =
      await Promise.all([
        import('../fast-robots/logs/step-log.js'),
        import('../fast-robots/logs/step-fit.js'),
        import('../fast-robots/logs/step-report.js'),
        import('../toolbox/notebook.js'),
      ]);
    const { rows, warnings } = readStepLog(args.log, args);
    const fit = fitStep(rows);
    const summary = summarizeStep(fit, args.input);
    report(
      args.json,
      summary,
      describeStep(summary),
      warnings,
      writeStepFiles(notebook('step', { out: args.out }), rows, fit),
    );
    if (!summary.ok) raiseExitCode(EXIT_FAILED);
  },
};
