import { distance } from '../base/geometry.js';
import { fixed, round } from '../base/numbers.js';
import { writeOutput } from '../base/output-file.js';
import { plural } from '../base/text.js';
import { isOurs } from '../locate/pulse.js';
import { openTakesPool, type TakesPool } from '../locate/recordings/file-pool.js';
import type { Summary } from '../locate/summary.js';
import { describeErrors, type Score, tabulateErrors } from './error-table.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode, reportError } from './output.js';
import type { OwnLocate } from './own-locate.js';
import { Progress } from './progress.js';

export const options = {
  files: {
    type: 'string',
    array: true,
    demandOption: true,
    describe: 'Recordings (WAV, .mat, .npy, .npz, CSV or text), folders or patterns',
  },
  config: flags.config,
  json: flags.json,
  use: flags.use,
  python: flags.python,
  truth: flags.truth,
  plot: flags.plot('Draw the channel responses and the field in this SVG file'),
  ...flags.choices,
} as const;

export async function run(args: flags.Args<typeof options>): Promise<void> {
  const pool = openTakesPool();
  // The thread starts while this one loads the config's libraries, which is why those are imported late.
  if (!args.use) pool.warmUp();
  const own = args.use && new (await import('./own-locate.js')).OwnLocate();
  try {
    await locate(args, pool, own);
  } finally {
    own?.close();
    await pool.close();
  }
}

async function locate(args: flags.Args<typeof options>, pool: TakesPool, own?: OwnLocate): Promise<void> {
  const { files: names, json, use, python, plot, truth, variable, interleaved, config: configPath } = args;
  const { loadConfig } = await import('../config/load.js');
  const { truePositions } = await import('../setup/recordings.js');
  const { aliasesOf, locateNamed, nameOf } = await import('../setup/locate-named.js');
  const [config, truthOf, progress] = [loadConfig(configPath), truePositions(truth), new Progress()];
  const job = { config, flags: { variable, interleaved }, responses: plot !== undefined };
  if (use) await own?.load(use, python);

  const scores: Score[] = [];
  const recordings: { file: string; summary: Summary }[] = [];
  const reported = new Set<string>();
  for await (const located of locateNamed(own ?? pool, names, job, (share) => progress.show(share))) {
    const { file, files, take, fileWarnings } = located;
    const known = aliasesOf(located).map(truthOf).find(Boolean);
    const { outcome, beside } = own ? own.resultFor(located, known) : { ...located, beside: {} };
    const [name, source] = [nameOf(located), { file, take, files: files.length > 1 ? files : undefined }];
    progress.clear();
    if (outcome instanceof Error) {
      if (json) print(JSON.stringify({ ...source, ok: false, reason: outcome.message }));
      // A bad reference fails every file alike.
      if (!reported.has(outcome.message)) reportError(outcome);
      reported.add(outcome.message);
      continue;
    }
    const score = known && { truth: known, error: outcome.ok ? distance(outcome, known) : null };
    if (score) scores.push({ file: name, summary: outcome, ...score });
    else if (truth !== undefined) note(`${name}: warning: ${truth} has no position for it.`);
    print(json ? asJson({ ...source, ...outcome, ...score, ...beside }) : asText(name, outcome));
    if ((take ?? 1) === 1) for (const warning of fileWarnings) note(`${file}: warning: ${warning}`);
    for (const warning of outcome.warnings.slice(fileWarnings.length)) note(`${name}: warning: ${warning}`);
    if (!outcome.ok) raiseExitCode(EXIT_FAILED);
    if (plot !== undefined) recordings.push({ file: name, summary: outcome });
  }

  // With --json, stdout has one line per recording and nothing else.
  if (own) (json ? note : print)(own.compare());
  else if (scores.length > 0) (json ? note : print)(json ? describeErrors(scores) : tabulateErrors(scores));
  if (plot === undefined || recordings.length === 0) return;
  const { plotRecordings } = await import('../locate/recordings/plot.js');
  writeOutput(plot, plotRecordings(recordings, config));
}

function asText(file: string, summary: Summary): string {
  if (!summary.ok) return `${file}: ${summary.reason}`;
  const { x, y, sigma, pulses } = summary;
  const count = `${pulses.filter(({ ok }) => ok).length} of ${plural(pulses.filter(isOurs).length, 'pulse')}`;
  return `${file}: x ${fixed(x, 1)}, y ${fixed(y, 1)} ± ${sigma.toFixed(1)} cm (${count})`;
}

function asJson(result: Summary & { file: string }): string {
  return JSON.stringify(result, (key, value: unknown) => {
    if (key === 'responses') return undefined;
    return typeof value === 'number' ? round(value, key === 'time' || key === 'arrival' ? 6 : 1) : value;
  });
}
