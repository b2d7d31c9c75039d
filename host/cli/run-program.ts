// `kitt run main.py`: a team's own Python program, with the station listening along.

import type { Connection } from '../api/connect.js';
import { every } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { round } from '../base/numbers.js';
import { shortPath } from '../loader/compile.js';
import { type Program, runProgram } from '../python/program.js';
import type { Challenge } from '../runs/points.js';
import { prepareTask, type Task } from '../station/task.js';
import { Referee, WATCH_PERIOD } from '../trials/referee.js';
import { note, reportError } from './output.js';
import type { RunFlags } from './run-flags.js';

export interface ProgramReport {
  ok: boolean;
  reason?: string;
  readState: boolean;
  /** With a target. On a real car it goes by our own fixes, and touches are unknown. */
  score?: { challenge: Challenge; miss: number; touches?: number; points: number };
}

function challengeOf(flags: RunFlags): Challenge {
  return flags.challenge ?? (flags['other-car'] ? 'D' : flags.obstacle ? 'C' : flags.via ? 'B' : 'A');
}

export async function runAndScore(
  program: Program,
  flags: RunFlags,
  scene: object,
  { station, scripts, world, dashboard }: Connection,
): Promise<ProgramReport> {
  const [{ clock, tracker, config }, challenge] = [station, challengeOf(flags)];
  note(
    `Running ${shortPath(program.path)} with ${program.python}; serial, pyaudio, sounddevice and KITT_Simulator are the station's stand-ins.`,
  );
  // As for a script, these begin and end the run log.
  station.scriptsRunning++;
  station.emit('script', program.path);
  station.emit('call', { name: 'run', args: JSON.stringify(shortPath(program.path)) });
  const task = prepareTask(station, { challenge }, scene) as Task;
  const { target, via } = task;
  if (target) station.emit('target', target);

  const referee = target && new Referee(challenge, { task: { target, via } }, config.field, clock.now());
  const where = (): Parameters<Referee['observe']>[0] => world?.body.state ?? tracker.at(clock.now());
  const stopWatching = every(clock, WATCH_PERIOD, () => referee?.observe(where(), clock.now()));
  const { reason, readState } = await runProgram(station, program, {
    ...{ scripts, world, task, dashboard, fast: flags.fast },
    stdio: ['inherit', flags.json ? process.stderr : process.stdout, process.stderr],
  }).finally(stopWatching);
  station.scriptsRunning--;
  station.emit('outcome', { name: 'run', ok: !reason, reason });
  if (reason) reportError(new JobError(reason));

  const report = { ok: !reason, reason, readState };
  if (readState) note('The program read .state, which a real car does not have.');
  if (!referee || (!world && tracker.knows === 'nothing')) return report;
  const touches = world?.body.touches;
  const { miss = 0, points = 0, fault } = referee.judge(where(), touches ?? 0);
  const basis = world
    ? `${touches} ${touches === 1 ? 'touch' : 'touches'}`
    : 'by our own fixes, and if nothing was touched';
  note(
    `Challenge ${challenge}: miss ${miss.toFixed(1)} cm, ${basis}, ${points} points${fault ? `; the car ${fault}` : ''}.`,
  );
  return { ...report, score: { challenge, miss: round(miss, 1), touches, points } };
}
