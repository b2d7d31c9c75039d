import type { Argv, InferredOptionTypes } from 'yargs';
import { refuseArgument } from '../base/arguments.js';
import { InputError } from '../base/errors.js';
import { type Challenge, CHALLENGES } from '../runs/points.js';
import type { Spot } from '../station/task.js';
import * as flags from './flags.js';

export function parseSpot(name: string, text: string, withHeading: boolean): Spot {
  const numbers = flags.splitList(text).map((part) => (part === '' ? NaN : Number(part)));
  const [x = NaN, y = NaN, heading] = numbers;
  if (numbers.every(Number.isFinite) && (numbers.length === 2 || (withHeading && numbers.length === 3))) {
    return heading === undefined ? { x, y } : { x, y, heading };
  }
  throw new InputError(
    `--${name} must be ${withHeading ? 'X,Y or X,Y,DEGREES' : 'X,Y'} in cm, such as 120,300, but is "${text}".`,
  );
}

function spotFlag(name: string, describe: string): flags.Flag<Spot> {
  const flag = flags.textFlag(name, describe);
  return { ...flag, coerce: (value: string | string[]) => parseSpot(name, flag.coerce(value), true) };
}

function pointsFlag(name: string, describe: string): flags.Flag<Spot[]> {
  return {
    ...flags.textFlag(name, describe),
    coerce: (value: string | string[]) => [value].flat().map((text) => parseSpot(name, text, false)),
  };
}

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

export const settingsFlag: flags.Flag<Record<string, unknown>> = {
  ...flags.textFlag('set', "NAME=VALUE for the script's args; may be repeated"),
  coerce: (value: string | string[]) => Object.fromEntries([value].flat().map(parseSetting)),
};

const challenge: flags.Flag<Challenge> = {
  ...flags.textFlag('challenge', `By which rules a Python program is scored: ${CHALLENGES.join(', ')}`),
  coerce(value) {
    const named = CHALLENGES.find((each) => each.toLowerCase() === String(value).toLowerCase());
    if (named) return named;
    throw refuseArgument('--challenge', `one of ${CHALLENGES.join(', ')}`, value);
  },
};

export const taskOptions = {
  challenge,
  start: spotFlag('start', 'X,Y[,DEGREES]; on an edge the heading may be left out'),
  target: spotFlag('target', 'X,Y[,DEGREES]'),
  via: pointsFlag('via', 'X,Y of a waypoint; may be repeated'),
};

/** PowerShell swallows the `--`, so plain words after the script count as its arguments too. */
export interface ScriptArguments {
  script: string;
  args?: string[];
  '--'?: string[];
}

export function withScript(yargs: Argv): Argv<ScriptArguments> {
  return yargs
    .parserConfiguration({ 'populate--': true, 'parse-positional-numbers': false })
    .positional('script', { type: 'string', demandOption: true, describe: 'A name or a path, or a Python program' })
    .positional('args', { type: 'string', array: true, describe: "A Python program's own arguments, after --" });
}

/** The arguments for a Python program. A script takes none. */
export function programArguments(given: ScriptArguments & { challenge?: string }, isProgram: boolean): string[] {
  const args = [...(given.args ?? []), ...(given['--'] ?? [])];
  if (isProgram) return args;
  if (given.challenge) throw new InputError('--challenge is for a Python program. A script exports its "challenge".');
  if (given.args?.[0]) throw new InputError(`Unknown argument: ${given.args[0]}. A script takes --set NAME=VALUE.`);
  return [];
}

export const runOptions = {
  ...flags.station,
  json: flags.json,
  ...taskOptions,
  obstacle: pointsFlag('obstacle', 'X,Y of a bin on the simulated field; may be repeated'),
  'other-car': spotFlag('other-car', 'X,Y[,DEGREES] of a second car on the simulated field'),
  set: settingsFlag,
  race: flags.race,
  dashboard: { type: 'boolean', default: false, describe: 'Serve the dashboard during the run' },
  watch: { type: 'boolean', default: false, describe: 'Run again on the simulator at every save' },
} as const;

export type RunFlags = InferredOptionTypes<typeof runOptions> & ScriptArguments;
