import type { CommandModule } from 'yargs';
import * as flags from './flags.js';
import { print } from './output.js';

export const initCommand: CommandModule<object, { folder: string; json: boolean; python: boolean }> = {
  command: 'init [folder]',
  describe: 'Write a kitt.json and copies of the scripts; overwrites nothing',
  builder: (yargs) =>
    yargs.positional('folder', { type: 'string', default: '.' }).options({
      json: flags.json,
      python: { type: 'boolean', default: false, describe: 'Write examples in Python, in place of the scripts' },
    }),
  async handler({ folder, json, python }) {
    const { created, kept } = (await import('../setup/init.js')).initFolder(folder, python);
    if (json) return print(JSON.stringify({ created, kept }));
    print([...created.map((path) => `created ${path}`), ...kept.map((path) => `kept    ${path}`)].join('\n'));
  },
};
