import { existsSync } from 'node:fs';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { parseOrExplain } from '../config/explain.js';
import { readJson } from '../config/load.js';

export const SETTINGS_NAME = 'robot.json';
export const NAME_A_STOP = `Name yours in ${SETTINGS_NAME}, as in { "version": 1, "stop": "STOP" }.`;

/** One of the student's commands: its name, or a list of its name and its arguments. */
const call = z.union(
  [z.string().transform((name): [string] => [name]), z.tuple([z.string()], z.union([z.string(), z.number()]))],
  'must be a command, such as "STOP", or one with its arguments, such as ["SET_VEL", 0, 0]',
);

const schema = z.strictObject({
  version: z.literal(1, 'must be 1, which is all that this kitt reads').default(1),
  stop: call.optional(),
});

/** What the course's own files do not say about a student's robot. */
export type Settings = z.output<typeof schema>;

export function parseSettings(value: unknown, source = SETTINGS_NAME): Settings {
  return parseOrExplain(schema, value, (problem) => new InputError(`${source}: ${problem}`));
}

export function readSettings(path: string): Settings {
  return parseSettings(existsSync(path) ? readJson(path) : {}, path);
}
