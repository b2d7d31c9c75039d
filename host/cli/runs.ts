// The commands that read a run log. They share their argument, and each is a few lines.

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import type { Argv, CommandModule } from 'yargs';
import { InputError } from '../base/errors.js';
import type { Run } from '../runs/reader.js';
import * as flags from './flags.js';
import { note, print } from './output.js';

const out = flags.textFlag('out', "The folder to write in (default: the run's own)");

function withRun(yargs: Argv): Argv<{ run: string }> {
  return yargs.positional('run', {
    type: 'string',
    demandOption: true,
    describe: "A run's folder, or a folder of runs for the newest",
  });
}

async function openRun(path: string): Promise<Run> {
  const run = (await import('../runs/reader.js')).readRun(path);
  for (const warning of run.warnings) note(`Warning: ${warning}`);
  return run;
}

export const reportCommand: CommandModule<object, { run: string; out: string | undefined; json: boolean }> = {
  command: 'report <run>',
  describe: "Write a run's report and figures",
  builder: (yargs) => withRun(yargs).options({ out, json: flags.json }),
  async handler(args) {
    const [{ describeOutcome, writeReport }, { outcomeOf }] = await Promise.all([
      import('../runs/report.js'),
      import('../runs/outcome.js'),
    ]);
    const run = await openRun(args.run);
    const [files, outcome] = [writeReport(run, args.out ?? run.folder), outcomeOf(run)];
    if (args.json) return print(JSON.stringify({ ...outcome, files }));
    const pitfalls = (outcome.pitfalls ?? []).map((text) => `Warning: ${text}`);
    print([...describeOutcome(outcome).map((fact) => fact.join(': ')), ...pitfalls, ...files].join('\n'));
  },
};

export const exportCommand: CommandModule<
  object,
  { run: string; out: string | undefined; json: boolean; csv?: boolean; mcap?: boolean }
> = {
  command: 'export <run>',
  describe: "Write a run's data as CSV or MCAP",
  builder: (yargs) =>
    withRun(yargs).options({
      out,
      json: flags.json,
      csv: { type: 'boolean', describe: 'A CSV file for each type of record' },
      mcap: { type: 'boolean', describe: 'One MCAP file, for Foxglove or PlotJuggler' },
    }),
  async handler({ csv, mcap, json, ...args }) {
    if (!csv && !mcap) throw new InputError('Name a format: --csv, --mcap or both.');
    const { exportCsv, exportMcap } = await import('../runs/export.js');
    const run = await openRun(args.run);
    const folder = args.out ?? run.folder;
    const files = [...(csv ? exportCsv(run, folder) : []), ...(mcap ? [await exportMcap(run, folder)] : [])];
    print(json ? JSON.stringify({ files }) : files.join('\n'));
  },
};

async function reportRelocation(run: Run, configPath: string | undefined, json: boolean): Promise<void> {
  const [{ loadConfig }, { relocate }] = await Promise.all([
    import('../config/load.js'),
    import('../runs/relocate.js'),
  ]);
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

export const replayCommand: CommandModule<
  object,
  { run: string; config: string | undefined; json: boolean; relocate?: boolean }
> = {
  command: 'replay <run>',
  describe: 'Show a run on the dashboard',
  builder: (yargs) =>
    withRun(yargs).options({
      config: flags.config,
      json: flags.json,
      relocate: { type: 'boolean', describe: "Instead, locate the run's audio anew and say what changed" },
    }),
  async handler(args) {
    const run = await openRun(args.run);
    if (args.relocate) return reportRelocation(run, args.config, args.json);
    const dashboard = await (await import('../dashboard/backends.js')).serveReplay(run);
    print(`Replay: ${dashboard.address}`);
    note('Ctrl-C leaves.');
    await once(process, 'SIGINT');
    await dashboard.close();
  },
};
