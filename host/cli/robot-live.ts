import { round } from '../base/numbers.js';
import { bindCommands, robotScripts } from '../fast-robots/commands/index.js';
import { robotSubject } from '../fast-robots/subject.js';
import { shortPath } from '../loader/compile.js';
import { runPiped } from '../shell/pipe.js';
import { runPrompt } from '../shell/prompt.js';
import { Cancelled } from '../shell/subject.js';
import { type Args, json, robot as robotOptions, type RobotFlags } from './flags.js';
import { note, outcomeOf, print, reportError } from './output.js';
import { withRobot } from './robot-connect.js';
import { settingsFlag } from './run-flags.js';

export async function openPrompt(flags: RobotFlags): Promise<void> {
  const scripts = robotScripts(flags.scripts);
  await scripts.watch();
  await withRobot(flags, (robot) => {
    const subject = robotSubject(robot, scripts);
    scripts.on('saved', ({ path, problem }) => robot.emit('notice', problem ?? `Reloaded ${shortPath(path)}.`));
    if (!process.stdin.isTTY) return runPiped(subject, { result: print, failure: reportError });
    note(
      `Type send(' and press Tab twice, or try help(). ${robot.canStop ? 'Ctrl-C stops the robot; ' : ''}Ctrl-D leaves.`,
    );
    return runPrompt(subject, { result: print, failure: ({ message }) => note(message) });
  }).finally(() => scripts.close());
}

const script = { type: 'string', demandOption: true, describe: 'A name or a path' } as const;
export const options = { script, ...robotOptions, set: settingsFlag, json };

export async function run(flags: Args<typeof options>): Promise<void> {
  const scripts = robotScripts(flags.scripts);
  // A script that does not compile should not cost a connection.
  await scripts.load(flags.script);
  const report = await withRobot(flags, async (robot) => {
    process.on('SIGINT', () => robot.halt(new Cancelled(robotSubject(robot, scripts))));
    const began = robot.clock.now();
    const outcome = await outcomeOf(
      bindCommands({ robot, scripts, signal: robot.signal }).run(flags.script, flags.set),
    );
    return { ...outcome, seconds: round(robot.clock.now() - began, 2), simulated: robot.simulated };
  });
  if (flags.json) print(JSON.stringify(report));
}
