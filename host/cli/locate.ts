import type { CommandModule } from 'yargs';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { distance } from '../base/geometry.js';
import { mean, round } from '../base/numbers.js';
import { writeOutput } from '../base/output-file.js';
import { plural } from '../base/text.js';
import type { WorkerPool } from '../base/worker-pool.js';
import type { FileJob } from '../locate/file.js';
import { openFilePool } from '../locate/file-pool.js';
import type { Summary } from '../locate/summary.js';
import { describeErrors, type Score, tabulateErrors } from './error-table.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode, reportError } from './output.js';
import { Progress } from './progress.js';

interface Args {
  files: string[];
  config: string | undefined;
  json: boolean;
  truth: string | undefined;
  plot: string | undefined;
}

export const locateCommand: CommandModule<object, Args> = {
  command: 'locate <files..>',
  describe: 'Find the car in recordings',
  builder: (yargs) =>
    yargs
      .positional('files', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'WAV files, folders or patterns',
      })
      .options({
        config: flags.config,
        json: flags.json,
        truth: flags.truth,
        plot: flags.svgFlag('Draw the channel responses and the field in this SVG file'),
      }),
  handler: async (args) => {
    const pool = openFilePool();
    // The thread starts while this one loads the config's libraries.
    pool.warmUp();
    await locate(pool, args).finally(() => pool.close());
  },
};

async function locate(
  pool: WorkerPool<FileJob, Summary>,
  { files: names, json, plot, truth, config: configPath }: Args,
): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const { expandRecordings, truePositions } = await import('../setup/recordings.js');
  const config = loadConfig(configPath);
  const files = expandRecordings(names, config.beacon.reference);
  const truths = files.map(truePositions(truth));
  const scores: Score[] = [];
  const progress = new Progress();
  const shares = files.map(() => 0);
  const outcomes = files.map((path, index) =>
    pool
      .run({ path, config, responses: plot !== undefined }, (share) => {
        shares[index] = share;
        progress.show(mean(shares));
      })
      .catch((error: unknown) => (error instanceof InputError ? error : new JobError(`${path}: ${messageOf(error)}`))),
  );

  const recordings: { file: string; summary: Summary }[] = [];
  const reported = new Set<string>();
  for (const [index, file] of files.entries()) {
    const outcome = await outcomes[index]!;
    progress.clear();
    if (outcome instanceof Error) {
      if (json) print(JSON.stringify({ file, ok: false, reason: outcome.message }));
      // A bad reference fails every file alike.
      if (!reported.has(outcome.message)) reportError(outcome);
      reported.add(outcome.message);
      continue;
    }
    const known = truths[index];
    const score = known && { truth: known, error: outcome.ok ? distance(outcome, known) : null };
    if (score) scores.push({ file, summary: outcome, ...score });
    else if (truth !== undefined) note(`${file}: warning: ${truth} has no position for it.`);
    print(json ? asJson(file, { ...outcome, ...score }) : asText(file, outcome));
    for (const warning of outcome.warnings) note(`${file}: warning: ${warning}`);
    if (!outcome.ok) raiseExitCode(EXIT_FAILED);
    if (plot !== undefined) recordings.push({ file, summary: outcome });
  }

  // With --json, stdout has one line per file and nothing else.
  if (scores.length > 0) (json ? note : print)(json ? describeErrors(scores) : tabulateErrors(scores));
  if (plot === undefined || recordings.length === 0) return;
  const { plotRecordings } = await import('../locate/plot.js');
  writeOutput(plot, plotRecordings(recordings, config));
}

function asText(file: string, summary: Summary): string {
  if (!summary.ok) return `${file}: ${summary.reason}`;
  const { x, y, sigma, pulses } = summary;
  const count = `${pulses.filter(({ ok }) => ok).length} of ${plural(pulses.filter((pulse) => pulse.ok || pulse.cause !== 'foreign').length, 'pulse')}`;
  return `${file}: x ${x.toFixed(1)}, y ${y.toFixed(1)} ± ${sigma.toFixed(1)} cm (${count})`;
}

function asJson(file: string, summary: Summary): string {
  return JSON.stringify({ file, ...summary }, (key, value: unknown) => {
    if (key === 'responses') return undefined;
    return typeof value === 'number' ? round(value, key === 'time' || key === 'arrival' ? 6 : 1) : value;
  });
}
