import type { CommandTypes } from '../link/protocol.js';

/** For a command's name that was typed without quotes, or as in the course's Python: `send(ECHO)`, `send(CMD.ECHO)`, `send ECHO`. */
export function adviseQuotes(types: CommandTypes, message: string, source = ''): string | undefined {
  const [, unknown] = /(\w+) is not defined$/.exec(message) ?? [];
  const bare = /\b(send|ask|collect)\b\s*\(?\s*(?:CMD\.)?(\w+)/.exec(source) ?? [];
  const meant = unknown === undefined || unknown === 'CMD' ? bare[2] : unknown;
  const name = [...types.keys()].find(
    (known) => known === meant || (meant === bare[2] && known === meant?.toUpperCase()),
  );
  if (name === undefined && unknown !== 'CMD') return undefined;
  return `A command's name goes in quotes, as in ${bare[1] ?? 'send'}('${name ?? [...types.keys()][0]}').`;
}
