import { InputError } from '../../base/errors.js';
import { nearestWord } from '../../base/text.js';
import type { Help } from './command.js';

export function listCommands(groups: Record<string, Record<string, Help>>): string {
  const all = Object.values(groups).flatMap((commands) => Object.values(commands));
  const width = Math.max(...all.map(({ usage }) => usage.length));
  const lines = Object.entries(groups).flatMap(([group, commands]) => [
    group,
    ...Object.values(commands).map(({ usage, summary }) => `  ${usage.padEnd(width)}  ${summary}`),
  ]);
  return lines.join('\n');
}

/** `topic` is a command's name, or the command itself. */
export function explainCommand(help: Record<string, Help>, topic: string | { name: string }): string {
  const name = String(typeof topic === 'string' ? topic : topic.name).replace(/\(.*/, '');
  const found = Object.entries(help).find(([known]) => known === name)?.[1];
  if (found) return [found.usage, found.summary, found.details].filter(Boolean).join('\n  ');
  const nearest = nearestWord(name, Object.keys(help));
  throw new InputError(
    `There is no command "${name}". ${nearest ? `Did you mean ${nearest}()?` : 'help() lists them.'}`,
  );
}
