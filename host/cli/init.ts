import { initFolder } from '../setup/init.js';
import * as flags from './flags.js';
import { print } from './output.js';

export const options = {
  folder: { type: 'string', default: '.' },
  json: flags.json,
  python: flags.toggle('Write examples in Python, in place of the scripts'),
} as const;

export function run({ folder, json, python }: flags.Args<typeof options>): void {
  const { created, kept } = initFolder(folder, python);
  if (json) return print(JSON.stringify({ created, kept }));
  print([...created.map((path) => `created ${path}`), ...kept.map((path) => `kept    ${path}`)].join('\n'));
}
