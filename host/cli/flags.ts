import type { InferredOptionTypes, Options } from 'yargs';
import { integerIn } from '../base/arguments.js';
import { InputError } from '../base/errors.js';
import { MOST_CHANNELS } from '../config/limits.js';
import { FAMILY_NAMES, type FamilyName, familyNamed } from '../sim/true-car.js';

export type Flag<T> = Omit<Options, 'coerce'> & { coerce: (value: string | string[]) => T };

/** A flag that takes one text value. */
export function textFlag(name: string, describe: string): Flag<string> {
  const coerce = (value: string | string[]): string => {
    if (value === '') throw new InputError(`--${name} is empty. Give it a value.`);
    if (typeof value === 'string') return value;
    throw new InputError(`--${name} is given ${value.length} times. Give it once.`);
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

/** PowerShell hands on "120,300" as "120 300". */
export function splitList(text: string): string[] {
  return text.trim().split(text.includes(',') ? /\s*,\s*/ : /\s+/);
}

export const config = textFlag('config', 'The settings file (default: kitt.json in the working folder)');
export const json = { type: 'boolean', default: false, describe: 'Print results as JSON' } as const satisfies Options;

export function wholeFlag(name: string, describe: string, lowest: number, highest: number): Flag<number> {
  const flag = textFlag(name, describe);
  const coerce = (value: string | string[]): number => {
    const text = flag.coerce(value);
    return integerIn(`--${name}`, /^\d+$/.test(text) ? Number(text) : text, lowest, highest);
  };
  return { ...flag, coerce };
}

/** Refuses another ending, or `--plot *.wav` would overwrite the first recording. */
export function svgFlag(describe: string): Flag<string> {
  const flag = textFlag('plot', describe);
  const coerce = (value: string | string[]): string => {
    const path = flag.coerce(value);
    if (/\.svg$/i.test(path)) return path;
    throw new InputError(`--plot writes SVG, but ${path} does not end in .svg. Name an SVG file.`);
  };
  return { ...flag, coerce };
}

export const truth = textFlag('truth', 'A CSV file of true positions: file,x,y');
/** What settles a recording that can be read in more than one way. */
export const choices = {
  variable: textFlag('variable', 'The variable of a .mat file that holds the recording'),
  interleaved: wholeFlag(
    'interleaved',
    'A single column of samples holds this many channels in turn',
    1,
    MOST_CHANNELS,
  ),
};
export const write = {
  type: 'boolean',
  default: false,
  describe: 'Write the changes to the config without asking',
} as const;
const seed = wholeFlag('seed', "Draws the simulator's car, room and noise (default: 1)", 0, 2 ** 32 - 1);
export const car: Flag<FamilyName> = {
  ...textFlag('car', `The simulated car's family: ${FAMILY_NAMES.join(', ')} (default: standard)`),
  coerce: (value) => familyNamed(textFlag('car', '').coerce(value)),
};
export const scripts = textFlag('scripts', 'The folder with your scripts (default: scripts)');

export const use: Flag<string[]> = {
  ...textFlag('use', 'A file with your own localizer, planner or controller; may be repeated'),
  coerce: (value) => [value].flat(),
};

export const python = textFlag('python', "The Python that runs .py files (default: the active environment's)");

/** What chooses the car and the microphones. */
export const station = {
  config,
  port: textFlag('port', "The car's serial port, such as COM10 or /dev/rfcomm0"),
  audio: textFlag('audio', "The microphones: part of a sound card's name, its index, pcm:PATH or a recording"),
  seed,
  car,
  scripts,
  use,
  python,
  fast: { type: 'boolean', default: false, describe: 'Run the simulator as fast as it can, not in real time' },
  sensors: {
    type: 'boolean',
    default: true,
    describe: 'Heed the distance sensors; --no-sensors drives an empty field without them',
  },
  map: textFlag('map', 'A map of walls and obstacles to plan with; on the simulator they are also put there'),
  'runs-dir': textFlag('runs-dir', 'Where run logs go (default: runs)'),
  log: { type: 'boolean', default: true, describe: 'Write run logs; --no-log skips them' },
  'log-audio': { type: 'boolean', default: false, describe: 'Log the sound on the simulator too' },
} as const satisfies Record<string, Options>;

export type StationFlags = InferredOptionTypes<typeof station>;

export const race = {
  type: 'boolean',
  default: false,
  describe: 'Let every goto() drive as fast as the car safely can',
} as const;
