import { unlessAborted } from '../base/abort.js';
import { every, sleep } from '../base/clock.js';
import { JobError, messageOf } from '../base/errors.js';
import type { Pose } from '../base/geometry.js';
import { Random } from '../base/random.js';
import { VirtualClock } from '../base/virtual-clock.js';
import type { Config } from '../config/schema.js';
import type { CompiledScript } from '../loader/compile.js';
import { ScriptLibrary } from '../loader/library.js';
import { importScript, type ScriptModule } from '../loader/module.js';
import { streamInPlace } from '../locate/streaming/stream.js';
import { runProgram } from '../python/program.js';
import { type Challenge, TIME_LIMIT } from '../runs/points.js';
import { injectFaults, injectSensorFaults, injectSetUpFaults } from '../sim/faults.js';
import { FAMILY_NAMES, type FamilyName, type TrueCar } from '../sim/true-car.js';
import { World } from '../sim/world.js';
import { bindCommands } from '../station/commands/index.js';
import { Station } from '../station/station.js';
import type { Task } from '../station/task.js';
import type { Exercise, Verdict } from './conduct.js';
import { drawExercise, type Drawing } from './exercises.js';
import { WATCH_PERIOD } from './referee.js';
import { GHOSTS_AT_ANY_RANGE } from './wide.js';
import { type Work, WorkMeter } from './work.js';

export interface TrialJob extends Drawing {
  script: CompiledScript;
  scriptFolder?: string;
  /** For a Python program, which cannot export them. */
  program?: { args: string[]; challenge: Challenge };
  config: Config;
  seed: number;
  faults: boolean;
  race?: boolean;
  /** Without one, the standard family; or with `wide`, each in turn. */
  family?: FamilyName;
  /** A team's own parts. With this given, even if empty, the work of the parts is measured. */
  parts?: CompiledScript[];
  /** Numbers of the true car to fix instead of drawing them. */
  car?: Partial<TrueCar>;
}

export interface TrialResult extends Verdict, Pick<Exercise, 'summary' | 'task' | 'scene'> {
  seed: number;
  family: FamilyName;
  /** What the script failed with. */
  reason?: string;
  /** Of a Python program. */
  readState?: boolean;
  ranInRealTime?: boolean;
  leastSeconds?: number;
  work?: Work;
}

/** The referee waits this long after the script, to see whether the car really stands. */
const AFTERMATH = 1.5;

/** No plot may wait for its window to be closed, and each program keeps to its own core. */
const UNATTENDED = { MPLBACKEND: 'Agg', OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };

async function runModule(
  station: Station,
  module: ScriptModule,
  task: object,
  scripts: ScriptLibrary,
): Promise<{ reason?: string }> {
  const { clock, signal } = station;
  clock.after(TIME_LIMIT, () => station.halt(new JobError(`The ${TIME_LIMIT} s that the rules allow are over.`)));
  const kitt = bindCommands({ station, signal, scripts });
  const running = new Promise((resolve) => resolve(module.default(kitt, structuredClone(task))));
  const reason = await unlessAborted(running, signal).then(() => undefined, messageOf);
  station.halt(new JobError('The script has ended.'));
  await sleep(clock, AFTERMATH);
  return { reason };
}

/** One run on virtual time, wholly on the calling thread. `inspect` sees its parts before it starts. */
export async function runTrial(
  { script, scriptFolder, program, config, seed, faults, race = false, family, parts, car, ...drawing }: TrialJob,
  inspect?: (station: Station, world: World) => void,
): Promise<TrialResult> {
  const module = program ? undefined : await importScript(script);
  const clock = new VirtualClock();
  family ??= drawing.wide ? FAMILY_NAMES[seed % FAMILY_NAMES.length]! : 'standard';
  const world = new World(clock, config, seed, { family, ...car });
  // The world draws from the seed itself; scenes and faults must not repeat its numbers.
  const random = new Random(2 ** 32 + seed);
  const exercise = drawExercise((module ?? program)?.challenge, config, random.fork(), drawing);
  const { summary, task, scene, map, deaf } = exercise;
  const meter = parts && new WorkMeter();
  const station = new Station(config, {
    clock,
    link: world.link,
    source: deaf ? undefined : world.room,
    openStream: meter?.timed(streamInPlace) ?? streamInPlace,
    role: program && 'listener',
  });
  station.races = race;
  if (map) station.map.load(map);
  world.stage(drawing.wide ? { ghosts: GHOSTS_AT_ANY_RANGE, ...scene } : scene);
  inspect?.(station, world);
  meter?.watch(station, world);
  clock.start();
  try {
    for (const part of parts ?? []) await clock.hold(station.parts.load(part));
    if (faults) injectSetUpFaults(world, random.fork());
    await station.start();
    if (faults) injectFaults(world, clock, config, random.fork());
    if (faults) injectSensorFaults(world, clock, random.fork());
    const referee = exercise.scorerFrom(clock.now());
    const believed = (): (Pose & { sigma: number }) | undefined =>
      station.perception.onMap && station.tracker.knows === 'pose'
        ? { sigma: station.perception.onMap.belief.sigma, ...station.tracker.at(clock.now()) }
        : undefined;
    every(clock, WATCH_PERIOD, () => referee.observe(world.body.state, clock.now(), believed()));

    const scripts = new ScriptLibrary(scriptFolder);
    const outcome = module
      ? await runModule(station, module, task, scripts)
      : await runProgram(
          station,
          { python: script.python!, path: script.path, args: program!.args },
          { scripts, world, task: task as Task, fast: true, stdio: 'ignore', env: UNATTENDED },
        );
    const verdict = referee.judge(world.body.state, world.body.touches, {
      pose: believed(),
      obstacles: station.map.obstacles(),
    });
    return {
      ...verdict,
      summary,
      task,
      scene,
      seed,
      family,
      ...outcome,
      leastSeconds: exercise.leastTime?.(world.body.car),
      work: meter?.result(),
      fault: verdict.fault ?? (outcome.reason && 'failed'),
    };
  } finally {
    await station.close();
    clock.stop();
  }
}
