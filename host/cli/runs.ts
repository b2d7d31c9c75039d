// The commands that read a run log. They share their argument, and each is a few lines.

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { outcomeOf } from '../runs/outcome.js';
import { readRun, type Run } from '../runs/reader.js';
import { relocate } from '../runs/relocate.js';
import { describeOutcome, writeReport } from '../runs/report.js';
import * as flags from './flags.js';
import { note, print } from './output.js';

const out = flags.text('out', "The folder to write in (default: the run's own)");
const runPath = {
  type: 'string',
  demandOption: true,
  describe: "A run's folder, or a folder of runs for the newest",
} as const;

function openRun(path: string): Run {
  const run = readRun(path);
  for (const warning of run.warnings) note(`Warning: ${warning}`);
  return run;
}

export const report = flags.command({ run: runPath, out, json: flags.json }, (args) => {
  const run = openRun(args.run);
  const [files, outcome] = [writeReport(run, args.out ?? run.folder), outcomeOf(run)];
  if (args.json) return print(JSON.stringify({ ...outcome, files }));
  const pitfalls = (outcome.pitfalls ?? []).map((text) => `Warning: ${text}`);
  print([...describeOutcome(outcome).map((fact) => fact.join(': ')), ...pitfalls, ...files].join('\n'));
});

const formats = {
  csv: { type: 'boolean', describe: 'A CSV file for each type of record' },
  mcap: { type: 'boolean', describe: 'One MCAP file, for Foxglove or PlotJuggler' },
} as const;

export const exportRun = flags.command({ run: runPath, out, json: flags.json, ...formats }, async (args) => {
  const { csv, mcap, json } = args;
  if (!csv && !mcap) throw new InputError('Name a format: --csv, --mcap or both.');
  const { exportCsv, exportMcap } = await import('../runs/export.js');
  const run = openRun(args.run);
  const folder = args.out ?? run.folder;
  const files = [...(csv ? exportCsv(run, folder) : []), ...(mcap ? [await exportMcap(run, folder)] : [])];
  print(json ? JSON.stringify({ files }) : files.join('\n'));
});

async function reportRelocation(run: Run, configPath: string | undefined, json: boolean): Promise<void> {
  const config = configPath !== undefined || existsSync('kitt.json') ? loadConfig(configPath) : run.config;
  const changes = await relocate(run, config);
  const { both, gained, lost, shiftCm, warnings } = changes;
  for (const warning of warnings) note(`Warning: ${warning}`);
  const shift = shiftCm
    ? `, moved by ${shiftCm.median.toFixed(1)} cm (median) and ${shiftCm.max.toFixed(1)} cm at most`
    : '';
  print(
    json
      ? JSON.stringify(changes)
      : `With the settings of ${config.source}: ${both} fixes kept${shift}; ${gained} gained, ${lost} lost.`,
  );
}

const replayOptions = {
  run: runPath,
  config: flags.config,
  json: flags.json,
  relocate: { type: 'boolean', describe: "Instead, locate the run's audio anew and say what changed" },
} as const;

export const replay = flags.command(replayOptions, async (args) => {
  const run = openRun(args.run);
  if (args.relocate) return reportRelocation(run, args.config, args.json);
  const dashboard = await (await import('../dashboard/backends.js')).serveReplay(run);
  print(`Replay: ${dashboard.address}`);
  note('Ctrl-C leaves.');
  await once(process, 'SIGINT');
  await dashboard.close();
});
