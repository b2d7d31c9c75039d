import { unlessAborted } from '../../base/abort.js';
import { numberIn } from '../../base/arguments.js';
import { sleep } from '../../base/clock.js';
import { type Bound, type Help, LEAST_DURATION, LONGEST_WAIT } from '../../station/commands/command.js';
import { explainCommand, listCommands } from '../../station/commands/help.js';
import { TOOLBOX_HELP } from '../../station/commands/toolbox.js';
import { collectCommand } from './collect.js';
import { command, type RobotCommand, type RobotContext } from './command.js';
import { linkTestCommand } from './link-test.js';
import { navigateCommands } from './navigate.js';
import { runScript } from './run.js';
import { talkCommands } from './talk.js';

export const COMMANDS = {
  ...talkCommands,
  collect: collectCommand,
  linkTest: linkTestCommand,
  ...navigateCommands,
  run: command({
    usage: 'run(name, args?)',
    summary: 'Runs a script, by name or path, as last saved. The robot is stopped when it ends.',
    run: (context, name: string, args?: unknown): Promise<unknown> => runScript(context, name, args, bindCommands),
  }),
  wait: command({
    usage: 'wait(seconds)',
    summary: 'Does nothing for a while. In scripts, use it instead of timers: it follows simulated time too.',
    run: ({ robot, signal }, seconds: number) =>
      sleep(robot.clock, numberIn('seconds', seconds, 0, LONGEST_WAIT), signal),
  }),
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

export async function runCommand(definition: RobotCommand, context: RobotContext, args: unknown[]): Promise<unknown> {
  const { robot, signal } = context;
  signal.throwIfAborted();
  try {
    const result = await unlessAborted(Promise.resolve(definition.run(context, ...(args as never[]))), signal);
    await sleep(robot.clock, LEAST_DURATION, signal);
    return result;
  } catch (error) {
    // Whatever fails, the robot stops first, also if a script catches the error.
    if (!signal.aborted) void robot.release();
    await sleep(robot.clock, LEAST_DURATION);
    throw error;
  }
}

export function bindCommands(context: RobotContext): RobotCommands {
  const bound = Object.entries(COMMANDS).map(([name, definition]) => [
    name,
    (...args: unknown[]) => runCommand(definition, context, args),
  ]);
  return Object.fromEntries(bound) as RobotCommands;
}
