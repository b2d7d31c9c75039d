import type { CommandModule } from 'yargs';
import * as flags from './flags.js';
import { print } from './output.js';

export const initCommand: CommandModule<object, { folder: string; json: boolean }> = {
  command: 'init [folder]',
  describe: 'Write a kitt.json and copies of the scripts; overwrites nothing',
  builder: (yargs) => yargs.positional('folder', { type: 'string', default: '.' }).options({ json: flags.json }),
  async handler({ folder, json }) {
    const { created, kept } = (await import('../setup/init.js')).initFolder(folder);
    if (json) return print(JSON.stringify({ created, kept }));
    print([...created.map((path) => `created ${path}`), ...kept.map((path) => `kept    ${path}`)].join('\n'));
  },
};
