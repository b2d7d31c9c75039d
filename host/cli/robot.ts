import type { CommandModule } from 'yargs';
import { robotOptions, type RobotFlags, robotRunOptions, type RobotRunFlags } from './robot-flags.js';
import { imuCommand, stepCommand } from './robot-logs.js';
import { locateCommand, mapCommand } from './robot-scans.js';

const promptCommand: CommandModule<object, RobotFlags> = {
  command: '$0',
  describe: "Open the robot's prompt, or run the commands that are piped in",
  builder: (yargs) => yargs.options(robotOptions),
  handler: async (args) => (await import('./robot-live.js')).openPrompt(args),
};

const runCommand: CommandModule<object, RobotRunFlags> = {
  command: 'run <script>',
  describe: 'Run one script on the robot',
  builder: (yargs) =>
    yargs
      .positional('script', { type: 'string', demandOption: true, describe: 'A name or a path' })
      .options(robotRunOptions),
  handler: async (args) => (await import('./robot-live.js')).runScript(args),
};

export const robotCommand: CommandModule = {
  command: 'robot',
  describe: "The car of Cornell's Fast Robots course",
  builder: (yargs) =>
    yargs
      // One line for each subcommand.
      .command(promptCommand)
      .command(runCommand)
      .command(locateCommand)
      .command(mapCommand)
      .command(imuCommand)
      .command(stepCommand),
  // yargs runs a subcommand's handler instead, and the prompt is the default one.
  handler: () => undefined,
};
