import type { CommandModule, InferredOptionTypes } from 'yargs';
import type { TrialResult } from '../trials/trial.js';
import { compareScores } from './comparison.js';
import * as flags from './flags.js';
import { note, print } from './output.js';
import { Progress } from './progress.js';

const options = {
  config: flags.config,
  scripts: flags.scripts,
  use: flags.use,
  json: flags.json,
  seed: flags.wholeFlag('seed', "The first run's seed (default: 1)", 0, 2 ** 32 - 1),
  runs: flags.wholeFlag('runs', 'How many runs (default: 100)', 1, 100_000),
  race: flags.race,
  car: flags.car,
  wide: {
    type: 'boolean',
    default: false,
    describe: 'Draw obstacles anywhere, nearby walls, ghost echoes at any range, and cars of every family',
  },
  faults: {
    type: 'boolean',
    default: false,
    describe: 'Add the troubles of a bad day: with the sound, the link, the battery and the distance sensors',
  },
} as const;

type Args = InferredOptionTypes<typeof options> & { script: string };

function describeFailure(
  { script, config, scripts, use = [], car, wide, faults, race }: Args,
  { seed, fault, reason, summary }: TrialResult,
): string {
  const quoted = (text: string): string => (/^[\w./:-]+$/.test(text) ? text : `"${text}"`);
  const extras = [
    config && `--config ${quoted(config)}`,
    scripts && `--scripts ${quoted(scripts)}`,
    ...use.map((file) => `--use ${quoted(file)}`),
    car && `--car ${car}`,
    wide && '--wide',
    faults && '--faults',
    race && '--race',
  ].filter(Boolean);
  return `${summary}: ${fault}${reason ? `: ${reason}` : ''}\n  ${['kitt trials', quoted(script), '--runs 1 --seed', seed, ...extras].join(' ')}`;
}

export const trialsCommand: CommandModule<object, Args> = {
  command: 'trials <script>',
  describe: 'Score a script over many simulated runs',
  builder: (yargs) =>
    yargs.positional('script', { type: 'string', demandOption: true, describe: 'A name or a path' }).options(options),
  async handler(args) {
    const { seed = 1, runs = 100, faults, race, wide, car } = args;
    const [{ loadConfig }, { ScriptLibrary }, { runTrials, score }, { LEAST_TIME_METHOD }] = await Promise.all([
      import('../config/load.js'),
      import('../loader/library.js'),
      import('../trials/batch.js'),
      import('../trials/least-time.js'),
    ]);
    const config = loadConfig(args.config);
    const library = new ScriptLibrary(args.scripts);
    const script = await library.load(args.script);
    const parts = args.use && (await Promise.all(args.use.map((file) => library.load(file))));
    const progress = new Progress();
    const job = { script, scriptFolder: args.scripts, config, seed, faults, race, wide, family: car };
    const run = (own: typeof parts): Promise<TrialResult[]> =>
      runTrials({ ...job, parts: own }, runs, (share) => progress.show(share)).finally(() => progress.clear());
    const results = await run(parts);

    for (const result of results.filter(({ fault }) => fault)) note(describeFailure(args, result));
    const total = score(results);
    if (parts) {
      const ours = score(await run([]));
      return print(args.json ? JSON.stringify({ ...total, ours }) : compareScores(total, ours));
    }
    const {
      passed,
      touches,
      unsafe,
      missCm,
      missDegrees,
      seconds,
      pace,
      families = {},
      points,
      obstacles,
      errorCm,
      withinTwoSigma = 0,
      poses,
    } = total;
    const miss = missCm ?? missDegrees;
    if (args.json) return print(JSON.stringify(total));
    print(
      `${passed} of ${runs} simulated runs passed, with ${touches} touches${passed < runs ? `; ${unsafe} did not end at a safe stop with a reason` : ''}`,
    );
    if (miss)
      print(
        `miss: median ${miss.median} ${missCm ? 'cm' : 'degrees'}, 95% within ${miss.p95}, worst ${miss.max}; median time ${seconds.median} s${points ? `; mean ${points.mean} points` : ''}`,
      );
    if (pace)
      print(
        `driving: median ${pace.drivingSeconds} s, ${pace.ratio.median} times the least possible (95% within ${pace.ratio.p95})\n` +
          `least possible: median ${pace.leastSeconds} s, for ${LEAST_TIME_METHOD}`,
      );
    for (const [name, family] of Object.entries(families))
      print(
        `${name} cars: ${family.passed} of ${family.runs} passed${family.ratio ? `, ${family.ratio} times the least possible` : ''}`,
      );
    if (errorCm)
      print(
        `position error while driving: median ${errorCm.median} cm, worst run ${errorCm.max}; within 2 sigma for ${Math.round(100 * withinTwoSigma)}% of the time`,
      );
    if (poses) print(`poses: ${poses.right} right, ${poses.unsure} unsure, ${poses.wrong} wrong`);
    if (obstacles)
      print(`${obstacles.found} of ${obstacles.present} obstacles found within 20 cm; ${obstacles.false} false`);
  },
};
