import { InputError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { ScriptLibrary } from '../loader/library.js';
import { headingFromEdge, type Spot } from '../station/task.js';
import { runTrials, type Score, score } from '../trials/batch.js';
import { LEAST_TIME_METHOD } from '../trials/least-time.js';
import type { FixedTask } from '../trials/scenes.js';
import type { TrialResult } from '../trials/trial.js';
import { compareScores } from './comparison.js';
import * as flags from './flags.js';
import { note, print } from './output.js';
import { Progress } from './progress.js';
import { programArguments, scriptArguments, taskOptions } from './run-flags.js';

export const options = {
  ...scriptArguments,
  config: flags.config,
  scripts: flags.scripts,
  use: flags.use,
  python: flags.python,
  ...taskOptions,
  json: flags.json,
  seed: flags.seed("The first run's seed"),
  runs: flags.whole('runs', 'How many runs (default: 100)', 1, 100_000),
  race: flags.race,
  car: flags.car,
  wide: flags.toggle('Draw obstacles anywhere, nearby walls, ghost echoes at any range, and cars of every family'),
  faults: flags.toggle('Add the troubles of a bad day: with the sound, the link, the battery and the distance sensors'),
} as const;

type Args = flags.Args<typeof options>;

function describeFailure(
  { script, config, scripts, use = [], python, challenge, start, target, via = [], car, wide, faults, race }: Args,
  programArgs: string[],
  { seed, fault, reason, summary }: TrialResult,
): string {
  const quoted = (text: string): string => (/^[\w./:,-]+$/.test(text) ? text : `"${text}"`);
  const spot = (flag: string, place?: Spot): string | undefined => place && `--${flag}=${Object.values(place).join()}`;
  const extras = [
    config && `--config ${quoted(config)}`,
    scripts && `--scripts ${quoted(scripts)}`,
    ...use.map((file) => `--use ${quoted(file)}`),
    python && `--python ${quoted(python)}`,
    challenge && `--challenge ${challenge}`,
    spot('start', start),
    ...via.map((place) => spot('via', place)),
    spot('target', target),
    car && `--car ${car}`,
    wide && '--wide',
    faults && '--faults',
    race && '--race',
    programArgs.length > 0 && `-- ${programArgs.map(quoted).join(' ')}`,
  ].filter(Boolean);
  return `${summary}: ${fault}${reason ? `: ${reason}` : ''}\n  ${['kitt trials', quoted(script), '--runs 1 --seed', seed, ...extras].join(' ')}`;
}

function fixedTask({ start, target, via }: Args, squareToEdge?: number): FixedTask | undefined {
  if (!start) return target || via ? { target, via } : undefined;
  const heading = start.heading ?? squareToEdge;
  if (heading === undefined) throw new InputError('--start is not on an edge, so it needs a heading: X,Y,DEGREES.');
  return { start: { ...start, heading }, target, via };
}

export async function run(args: Args): Promise<void> {
  const { seed = 1, runs = 100, faults, race, wide, car } = args;
  const config = loadConfig(args.config);
  const library = new ScriptLibrary(args.scripts, args);
  const script = await library.load(args.script);
  const parts = args.use && (await Promise.all(args.use.map((file) => library.load(file))));
  const programArgs = programArguments(args, script.python !== undefined);
  const hasWaypoint = args.via !== undefined || programArgs.some((arg) => arg.includes('{via}'));
  const program = script.python
    ? { args: programArgs, challenge: args.challenge ?? (hasWaypoint ? 'B' : 'A') }
    : undefined;
  const fixed = fixedTask(args, args.start && headingFromEdge(args.start, config.field));
  const progress = new Progress();
  const job = { script, scriptFolder: args.scripts, program, fixed, config, seed, faults, race, wide, family: car };
  const jobs = parts ? [parts, []].map((each) => ({ ...job, parts: each })) : [job];
  const [results = [], withOurParts] = await runTrials(jobs, runs, (share) => progress.show(share)).finally(() =>
    progress.clear(),
  );

  for (const result of results.filter(({ fault }) => fault)) note(describeFailure(args, programArgs, result));
  const total = score(results);
  if (withOurParts) {
    const ours = score(withOurParts);
    return print(args.json ? JSON.stringify({ ...total, ours }) : compareScores(total, ours));
  }
  if (args.json) print(JSON.stringify(total));
  else printScore(total);
}

function printScore(total: Score): void {
  const { runs, passed, touches, unsafe, readState, ranInRealTime, missCm, missDegrees, seconds, points } = total;
  const { pace, families = {}, errorCm, withinTwoSigma = 0, poses, obstacles } = total;
  const miss = missCm ?? missDegrees;
  print(
    `${passed} of ${runs} simulated runs passed, with ${touches} touches${passed < runs ? `; ${unsafe} did not end at a safe stop with a reason` : ''}`,
  );
  if (readState) print(`${readState} of them read .state, which a real car does not have`);
  if (ranInRealTime)
    print(`${ranInRealTime} ran in real time, because the program started a thread, a process or asyncio`);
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
}
