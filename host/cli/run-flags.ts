import { refuseArgument } from '../base/arguments.js';
import { InputError } from '../base/errors.js';
import { type Challenge, CHALLENGES } from '../runs/points.js';
import type { Spot } from '../station/task.js';
import * as flags from './flags.js';

export function parseSpot(text: string, name: string, withHeading = true): Spot {
  const numbers = flags.splitNumbers(text);
  const [x = NaN, y = NaN, heading] = numbers;
  if (numbers.every(Number.isFinite) && (numbers.length === 2 || (withHeading && numbers.length === 3))) {
    return heading === undefined ? { x, y } : { x, y, heading };
  }
  throw new InputError(
    `--${name} must be ${withHeading ? 'X,Y or X,Y,DEGREES' : 'X,Y'} in cm, such as 120,300, but is "${text}".`,
  );
}

const parseSpots = (name: string) => (texts: string[]) => texts.map((text) => parseSpot(text, name, false));

/** A value is a number, a list of numbers, true or false, or else text. */
function parseSetting(text: string): [string, unknown] {
  const [, key, value] = /^([A-Za-z]\w*)=(.+)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined)
    throw new InputError(`--set must be NAME=VALUE, such as motor=160, but is "${text}".`);
  if (value === 'true' || value === 'false') return [key, value === 'true'];
  const parts = flags.splitList(value);
  if (!parts.every((part) => /^-?(\d+\.?\d*|\.\d+)$/.test(part))) return [key, value];
  return [key, parts.length > 1 ? parts.map(Number) : Number(value)];
}

export const settingsFlag = flags.repeated("NAME=VALUE for the script's args; may be repeated", (texts) =>
  Object.fromEntries(texts.map(parseSetting)),
);

function parseChallenge(text: string): Challenge {
  const named = CHALLENGES.find((each) => each.toLowerCase() === text.toLowerCase());
  if (named) return named;
  throw refuseArgument('--challenge', `one of ${CHALLENGES.join(', ')}`, text);
}

export const taskOptions = {
  challenge: flags.parsed(
    'challenge',
    `By which rules a Python program is scored: ${CHALLENGES.join(', ')}`,
    parseChallenge,
  ),
  start: flags.parsed('start', 'X,Y[,DEGREES]; on an edge the heading may be left out', parseSpot),
  target: flags.parsed('target', 'X,Y[,DEGREES]', parseSpot),
  via: flags.repeated('X,Y of a waypoint; may be repeated', parseSpots('via')),
};

/** PowerShell swallows the `--`, so plain words after the script count as its arguments too. */
export const scriptArguments = {
  script: { type: 'string', demandOption: true, describe: 'A name or a path, or a Python program' },
  args: { type: 'string', array: true, describe: "A Python program's own arguments, after --" },
} as const;

/** The arguments for a Python program. A script takes none. */
export function programArguments(
  given: { args?: string[]; '--'?: string[]; challenge?: string },
  isProgram: boolean,
): string[] {
  const args = [...(given.args ?? []), ...(given['--'] ?? [])];
  if (isProgram) return args;
  if (given.challenge) throw new InputError('--challenge is for a Python program. A script exports its "challenge".');
  if (given.args?.[0]) throw new InputError(`Unknown argument: ${given.args[0]}. A script takes --set NAME=VALUE.`);
  return [];
}

export const runOptions = {
  ...scriptArguments,
  ...flags.station,
  json: flags.json,
  ...taskOptions,
  obstacle: flags.repeated('X,Y of a bin on the simulated field; may be repeated', parseSpots('obstacle')),
  'other-car': flags.parsed('other-car', 'X,Y[,DEGREES] of a second car on the simulated field', parseSpot),
  set: settingsFlag,
  race: flags.race,
  dashboard: flags.toggle('Serve the dashboard during the run'),
  watch: flags.toggle('Run again on the simulator at every save'),
} as const;

export type RunFlags = flags.Args<typeof runOptions>;
