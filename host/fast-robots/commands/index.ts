import { join } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';
import { BUNDLED_SCRIPTS, ScriptLibrary } from '../../loader/library.js';
import type { Bound, Help } from '../../station/commands/command.js';
import { explainCommand, listCommands } from '../../station/commands/help.js';
import { Runner } from '../../station/commands/runner.js';
import { TOOLBOX_HELP } from '../../station/commands/toolbox.js';
import { adviseQuotes } from './advice.js';
import { collectCommand } from './collect.js';
import { command, type RobotContext } from './command.js';
import { linkTestCommand } from './link-test.js';
import { navigateCommands } from './navigate.js';
import { talkCommands } from './talk.js';

/** The student's scripts, and those that come with this robot instead of KITT's. */
export function robotScripts(folder?: string): ScriptLibrary {
  return new ScriptLibrary(folder, { bundled: join(BUNDLED_SCRIPTS, 'robot') });
}

export const runner = new Runner<RobotContext>(({ robot }) => ({
  clock: robot.clock,
  write: (stream, text) => robot.emit('output', { stream, text }),
  release: () => void robot.release(),
}));

async function runScript(context: RobotContext, name: string, args: unknown = {}): Promise<unknown> {
  const { robot } = context;
  // Nothing says which of a student's commands drive, so every script counts as one that does.
  robot.requireStop('A script');
  const isRecord = typeof args === 'object' && args !== null && !Array.isArray(args);
  try {
    return await runner.runScript(name, context, bindCommands, {
      prepare: () => (isRecord && robot.simulated ? { ...args, simulated: true } : args),
      // A script that thinks hard between two commands may go on, but the robot must not drive on unwatched.
      // Simulated time stands still meanwhile.
      onHang(path) {
        if (!robot.isDriven || robot.simulated) return;
        void robot.stop();
        robot.emit('notice', `${path} is stuck or computing, so the stop command was sent.`);
      },
    });
  } catch (error) {
    const advice = adviseQuotes(robot.profile.types, messageOf(error));
    throw advice ? new InputError(`${messageOf(error)}. ${advice}`) : error;
  }
}

export const COMMANDS = {
  ...talkCommands,
  collect: collectCommand,
  linkTest: linkTestCommand,
  ...navigateCommands,
  run: command({
    usage: 'run(name, args?)',
    summary: 'Runs a script, by name or path, as last saved. The robot is stopped when it ends.',
    run: (context, name: string, args?: unknown): Promise<unknown> => runScript(context, name, args),
  }),
  wait: runner.wait,
  help: command({
    usage: 'help(command?)',
    summary: "Lists these commands and the board's, or explains one.",
    run: ({ robot, scripts }, topic?: string | { name: string }): string =>
      topic === undefined
        ? [
            `${listCommands({ Robot: COMMANDS, Arrays: { fft, plot, notebook } })}\n`,
            `The board's commands: ${[...robot.profile.types.keys()].join(', ')}`,
            `Scripts: ${scripts.names({ runnable: true }).join(', ') || 'none'}`,
          ].join('\n')
        : explainCommand(HELP, topic),
    show: (text) => text,
  }),
};

/** The other functions on arrays work too, but are about KITT's sound. */
const { fft, plot, notebook } = TOOLBOX_HELP;

/** All that can be called at the prompt. */
export const HELP: Record<string, Help> = { ...COMMANDS, ...TOOLBOX_HELP };

/** The commands, as the prompt and scripts call them. */
export type RobotCommands = Bound<typeof COMMANDS>;

export function bindCommands(context: RobotContext): RobotCommands {
  return runner.bind(COMMANDS, context);
}
