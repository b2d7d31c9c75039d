import { describeLibrary } from '../audio/card-binding.js';
import { adviceOn, isLikelyCard } from '../audio/card-choice.js';
import { takeInventory } from '../audio/cards.js';
import { messageOf } from '../base/errors.js';
import { listPorts } from '../car/ports.js';
import { loadConfig } from '../config/load.js';
import * as flags from './flags.js';
import { note, print } from './output.js';

export const options = { config: flags.config, json: flags.json };

function printList(title: string, entries: { likely: boolean; line: string }[]): void {
  print(title);
  for (const { likely, line } of entries) print(`${likely ? '*' : ' '} ${line}`.trimEnd());
  if (entries.length === 0) print('  none');
}

function noneBecause(error: unknown): undefined {
  note(messageOf(error));
}

export async function run({ config, json }: flags.Args<typeof options>): Promise<void> {
  const { audio } = loadConfig(config);
  const [inventory, ports = []] = await Promise.all([
    takeInventory(audio.library).catch(noneBecause),
    listPorts().catch(noneBecause),
  ]);
  const cards = (inventory?.cards ?? []).map((card) => ({ ...card, likely: isLikelyCard(card, audio.channels) }));
  const advice = inventory && adviceOn(inventory, audio.channels);
  if (json) return print(JSON.stringify({ cards, ports, library: inventory?.library, advice }));
  printList(
    'Sound cards, for --audio (* is a likely one):',
    cards.map(({ likely, index, name, channels, system }) => ({
      likely,
      line: `${index}  ${name}  (${channels} inputs, ${system})`,
    })),
  );
  if (inventory) print(`Library: ${describeLibrary(inventory.library)}`);
  if (advice) print(`→ ${advice}`);
  printList(
    'Serial ports, for --port:',
    ports.map(({ likely, path, description }) => ({ likely, line: `${path}  ${description}` })),
  );
}
