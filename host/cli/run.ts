import type { CommandModule } from 'yargs';
import { type RunFlags, runOptions, withScript } from './run-flags.js';

export const runCommand: CommandModule<object, RunFlags> = {
  command: 'run <script> [args..]',
  describe: 'Run one script, or a Python program',
  builder: (yargs) => withScript(yargs).options(runOptions),
  handler: async (args) => (await import('./run-script.js')).runScript(args),
};
