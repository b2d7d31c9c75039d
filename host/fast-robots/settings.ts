import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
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

const seconds = z.number().positive().max(600);
const column = z.union([z.string(), z.int().positive().transform(String)]).optional();
const holds = (...names: string[]): [(move: { send: unknown[] }) => boolean, string] => [
  ({ send }) => send.some((each) => names.includes(String(each))),
  `needs ${names.map((name) => `"${name}"`).join(' or ')} among the arguments of "send"`,
];

const schema = z.strictObject({
  version: z.literal(1, 'must be 1, which is all that this kitt reads').default(1),
  stop: call.optional(),
  scan: z
    .strictObject({
      send: call,
      seconds: seconds.default(60),
      silence: seconds.default(5),
      count: z.int().positive().optional(),
      angle: column,
      distance: column,
      clockwise: z.boolean().default(false),
      endsAt: z.number().positive().optional(),
    })
    .optional(),
  turn: z
    .strictObject({ send: call, seconds: seconds.default(3), clockwise: z.boolean().default(false) })
    .refine(...holds('{degrees}'))
    .optional(),
  drive: z
    .strictObject({ send: call, seconds: seconds.default(3), speed: z.number().positive().optional() })
    .refine(...holds('{mm}', '{cm}', '{ms}'))
    .refine(({ send, speed }) => speed || !send.includes('{ms}'), 'needs "speed" in cm/s, to work out "{ms}"')
    .optional(),
  world: z.string().min(1).optional(),
});

/** What the course's own files do not say about a student's robot. */
export type Settings = z.output<typeof schema>;

export function parseSettings(value: unknown, source = SETTINGS_NAME): Settings {
  return parseOrExplain(schema, value, (problem) => new InputError(`${source}: ${problem}`));
}

export function readSettings(path: string): Settings {
  const settings = parseSettings(existsSync(path) ? readJson(path) : {}, path);
  return { ...settings, world: settings.world && resolve(dirname(path), settings.world) };
}
