import { type Connection, isSimulated } from '../api/connect.js';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { formatPoint, type Point } from '../base/geometry.js';
import { round } from '../base/numbers.js';
import { plural } from '../base/text.js';
import type { Changes } from '../config/edit.js';
import type { Config } from '../config/schema.js';
import { carSettings, profileChanges } from '../config/settings.js';
import { learntProfile } from '../estimation/learnt-profile.js';
import { ScriptLibrary } from '../loader/library.js';
import type { Kitt } from '../station/commands/index.js';
import { offer } from './ask.js';
import { withStation } from './live.js';
import { note, outcomeOf, print, reportError } from './output.js';
import { programArguments, type RunFlags, runOptions } from './run-flags.js';
import { runAndScore } from './run-program.js';

interface Report {
  ok: boolean;
  reason?: string;
  seconds: number;
  truth?: Point & { touches: number };
  log?: string;
}

export const options = runOptions;

export async function run(flags: RunFlags): Promise<void> {
  const forSimulator = (['watch', 'obstacle', 'other-car'] as const).find((name) => flags[name]);
  if (forSimulator && !isSimulated(flags))
    throw new InputError(`--${forSimulator} is for the simulator only. Leave it out, or leave out --port and --audio.`);
  const scripts = new ScriptLibrary(flags.scripts, flags);
  await (flags.watch ? runAtEachSave : runOnce)(flags, scripts).finally(() => scripts.close());
}

async function runAtEachSave(flags: RunFlags, scripts: ScriptLibrary): Promise<void> {
  const watched = scripts.find(flags.script);
  let [saved, interrupted] = [true, false];
  let wake = (): void => undefined;
  scripts.on('saved', ({ path }) => {
    saved ||= path === watched;
    wake();
  });
  process.on('SIGINT', () => {
    interrupted = true;
    wake();
  });
  await scripts.watch();
  while (!interrupted) {
    if (!saved) {
      await new Promise<void>((resolve) => (wake = resolve));
      continue;
    }
    saved = false;
    await runOnce(flags, scripts).catch((error: unknown) => note(messageOf(error)));
    if (!interrupted) note('Waiting for a save; Ctrl-C leaves.');
  }
}

const keepLater = (log = 'RUN'): string => `kitt calibrate ${log.includes(' ') ? `"${log}"` : log} --write`;

async function runOnce(flags: RunFlags, scripts: ScriptLibrary): Promise<void> {
  // A script that does not compile should not cost a connection.
  const { python, path } = await scripts.load(flags.script);
  const programArgs = programArguments(flags, python !== undefined);
  const program = python === undefined ? undefined : { python, path, args: programArgs };
  const { start, target, via, obstacle: obstacles, 'other-car': otherCar } = flags;
  const scene = Object.entries({ start, target, via, obstacles, otherCar }).filter(([, value]) => value);
  const args = { ...flags.set, ...Object.fromEntries(scene) };
  let learnt: { config: Config; changes: Changes } | undefined;
  const drive = async (kitt: Kitt, connection: Connection): Promise<Report> => {
    const { station, world, logbook } = connection;
    station.races = flags.race;
    const began = station.clock.now();
    const outcome = program
      ? await runAndScore(program, flags, args, connection)
      : await outcomeOf(kitt.run(flags.script, args));
    const seconds = round(station.clock.now() - began, 2);
    if (!program || !world) await station.settle();
    const profile = learntProfile(station.tracker, station.clock.now());
    learnt = program ? undefined : profile && { config: station.config, changes: profileChanges(carSettings(profile)) };
    const body = world?.body;
    const truth = body && { x: round(body.state.x, 1), y: round(body.state.y, 1), touches: body.touches };
    if (!truth?.touches || !outcome.ok) return { ...outcome, seconds, truth, log: logbook?.folder };
    const reason = 'The run has failed, because the simulated car touched something.';
    reportError(new JobError(reason));
    return { ...outcome, ok: false, reason, seconds, truth, log: logbook?.folder };
  };
  const report = await withStation({ ...flags, forProgram: program !== undefined, library: scripts }, drive);
  const { truth, log } = report;

  // Teams get two attempts, and the second need not start with an unknown car.
  if (learnt && !truth && process.stdin.isTTY && !flags.json)
    await offer(learnt.config, learnt.changes, false, keepLater(log));
  else if (learnt && log) note(`To start the next run with what this one learnt about the car: ${keepLater(log)}`);
  if (flags.json) print(JSON.stringify(report));
  // A script that reads a recording has nothing to do with the simulated car.
  else if (truth && flags.set?.file === undefined)
    note(
      `The simulated car is at ${formatPoint(truth)}, and touched ${truth.touches > 0 ? `something ${plural(truth.touches, 'time')}` : 'nothing'}.`,
    );
}
