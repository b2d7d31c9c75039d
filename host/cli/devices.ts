import type { CommandModule } from 'yargs';
import { isLikelyCard, listCards } from '../audio/cards.js';
import { messageOf } from '../base/errors.js';
import { listPorts } from '../car/ports.js';
import * as flags from './flags.js';
import { note, print } from './output.js';

function printList(title: string, entries: { likely: boolean; line: string }[]): void {
  print(title);
  for (const { likely, line } of entries) print(`${likely ? '*' : ' '} ${line}`.trimEnd());
  if (entries.length === 0) print('  none');
}

function noneBecause(error: unknown): never[] {
  note(messageOf(error));
  return [];
}

export const devicesCommand: CommandModule<object, { config: string | undefined; json: boolean }> = {
  command: 'devices',
  describe: 'List sound cards and serial ports',
  builder: (yargs) => yargs.options({ config: flags.config, json: flags.json }),
  async handler({ config, json }) {
    const { channels } = (await import('../config/load.js')).loadConfig(config).audio;
    const [found, ports] = await Promise.all([listCards().catch(noneBecause), listPorts().catch(noneBecause)]);
    const cards = found.map((card) => ({ ...card, likely: isLikelyCard(card, channels) }));
    if (json) return print(JSON.stringify({ cards, ports }));
    printList(
      'Sound cards, for --audio (* is a likely one):',
      cards.map(({ likely, index, name, channels, system }) => ({
        likely,
        line: `${index}  ${name}  (${channels} inputs, ${system})`,
      })),
    );
    printList(
      'Serial ports, for --port:',
      ports.map(({ likely, path, description }) => ({ likely, line: `${path}  ${description}` })),
    );
  },
};
