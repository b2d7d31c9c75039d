import { refuseArgument } from '../../base/arguments.js';
import { InputError } from '../../base/errors.js';
import { nearestWord } from '../../base/text.js';

/** The number of each command, by its name. */
export type CommandTypes = ReadonlyMap<string, number>;
export type Argument = string | number | boolean;

/** The board's buffers hold 150 bytes, and a command needs one of them for its closing zero. */
export const LONGEST_COMMAND = 149;
export const LONGEST_REPLY = 150;

function encodeArgument(name: string, value: unknown): string {
  if (typeof value === 'boolean' || Number.isFinite(value)) return String(Number(value));
  if (typeof value === 'string' && /^[ -~]*$/.test(value)) return value;
  throw refuseArgument(`An argument of ${name}`, 'a number, or plain ASCII text in quotes', value);
}

/** The course's `N:arg|arg`. */
export function encodeCommand(types: CommandTypes, name: unknown, args: readonly unknown[]): string {
  const names = [...types.keys()];
  if (typeof name !== 'string') throw refuseArgument("The command's name", `in quotes, such as '${names[0]}'`, name);
  if (!types.has(name)) {
    const nearest = nearestWord(name, names);
    const remedy = nearest
      ? `Did you mean '${nearest}'?`
      : `Add it to cmd_types.py, or use one of: ${names.join(', ')}.`;
    throw new InputError(`The robot has no command '${name}'. ${remedy}`);
  }
  const text = `${types.get(name)}:${args.map((value) => encodeArgument(name, value)).join('|')}`;
  if (text.length <= LONGEST_COMMAND) return text;
  throw new InputError(
    `${name} with its arguments is ${text.length} bytes long, but the board takes at most ${LONGEST_COMMAND}. Round the numbers, or split it into two commands.`,
  );
}

/** The lines of a notification. The board's text ends at its first zero byte. */
export function decodeLines(bytes: Buffer): string[] {
  const [text = ''] = bytes.toString('utf8').split('\0');
  return text.split(/[\r\n]+/).filter((line) => line.trim() !== '');
}
