import type { InferredOptionTypes, Options } from 'yargs';
import { integerIn, numberIn } from '../base/arguments.js';
import { InputError } from '../base/errors.js';
import { MOST_CHANNELS } from '../config/limits.js';
import { FAMILY_NAMES, familyNamed } from '../sim/true-car.js';

/** What the file of a command exports. Options that its usage names, such as `<files..>`, are its arguments. */
export interface Command<Flags extends Record<string, Options> = Record<string, Options>> {
  options: Flags;
  run(args: Args<Flags>): void | Promise<void>;
}
export type Args<Flags extends Record<string, Options>> = InferredOptionTypes<Flags>;

/** For a file with several commands. */
export function command<const Flags extends Record<string, Options>>(
  options: Flags,
  run: Command<Flags>['run'],
): Command<Flags> {
  return { options, run };
}

type Flag<T> = Omit<Options, 'coerce'> & { coerce: (value: string | string[]) => T };

export function toggle(describe: string, isOn = false): { type: 'boolean'; default: boolean; describe: string } {
  return { type: 'boolean', default: isOn, describe };
}

/** A flag that may be repeated. `parse` gets all its values. */
export function repeated<T>(describe: string, parse: (texts: string[]) => T): Flag<T> {
  return { type: 'string', requiresArg: true, describe, coerce: (value) => parse([value].flat()) };
}

/** A flag that takes one value. */
export function parsed<T>(name: string, describe: string, parse: (text: string, name: string) => T): Flag<T> {
  return repeated(describe, (texts) => {
    if (texts.length > 1) throw new InputError(`--${name} is given ${texts.length} times. Give it once.`);
    if (texts[0] === '') throw new InputError(`--${name} is empty. Give it a value.`);
    return parse(texts[0]!, name);
  });
}

export function text(name: string, describe: string): Flag<string> {
  return parsed(name, describe, String);
}

export function whole(name: string, describe: string, lowest: number, highest: number): Flag<number> {
  return parsed(name, describe, (text) => integerIn(`--${name}`, /^\d+$/.test(text) ? +text : text, lowest, highest));
}

export function number(name: string, describe: string, lowest: number, highest: number): Flag<number> {
  return parsed(name, describe, (text) => numberIn(`--${name}`, Number.isNaN(+text) ? text : +text, lowest, highest));
}

/** Refuses another ending, or `--plot *.wav` would overwrite the first recording. */
export function plot(describe: string): Flag<string> {
  return parsed('plot', describe, (path) => {
    if (/\.svg$/i.test(path)) return path;
    throw new InputError(`--plot writes SVG, but ${path} does not end in .svg. Name an SVG file.`);
  });
}

/** PowerShell hands on "120,300" as "120 300". */
export function splitList(text: string): string[] {
  return text.trim().split(text.includes(',') ? /\s*,\s*/ : /\s+/);
}

/** NaN for each part that is no number. */
export function splitNumbers(text: string): number[] {
  return splitList(text).map((part) => (part === '' ? NaN : Number(part)));
}

export const config = text('config', 'The settings file (default: kitt.json in the working folder)');
export const json = toggle('Print results as JSON');
export const truth = text('truth', 'A CSV file of true positions: file,x,y');
/** What settles a recording that can be read in more than one way. */
export const choices = {
  variable: text('variable', 'The variable of a .mat file that holds the recording'),
  interleaved: whole('interleaved', 'A single column of samples holds this many channels in turn', 1, MOST_CHANNELS),
};
export const write = toggle('Write the changes to the config without asking');
export const race = toggle('Let every goto() drive as fast as the car safely can');
export const seed = (describe: string): Flag<number> => whole('seed', `${describe} (default: 1)`, 0, 2 ** 32 - 1);
export const car = parsed(
  'car',
  `The simulated car's family: ${FAMILY_NAMES.join(', ')} (default: standard)`,
  familyNamed,
);
export const scripts = text('scripts', 'The folder with your scripts (default: scripts)');
export const use = repeated('A file with your own localizer, planner or controller; may be repeated', (files) => files);
export const python = text('python', "The Python that runs .py files (default: the active environment's)");

/** What chooses the car and the microphones. */
export const station = {
  config,
  port: text('port', "The car's serial port, such as COM10 or /dev/rfcomm0"),
  audio: text('audio', "The microphones: part of a sound card's name, its index, pcm:PATH or a recording"),
  seed: seed("Draws the simulator's car, room and noise"),
  car,
  scripts,
  use,
  python,
  fast: toggle('Run the simulator as fast as it can, not in real time'),
  sensors: toggle('Heed the distance sensors; --no-sensors drives an empty field without them', true),
  map: text('map', 'A map of walls and obstacles to plan with; on the simulator they are also put there'),
  'runs-dir': text('runs-dir', 'Where run logs go (default: runs)'),
  log: toggle('Write run logs; --no-log skips them', true),
  'log-audio': toggle('Log the sound on the simulator too'),
};

export type StationFlags = Args<typeof station>;

/** What chooses the Fast Robots car. */
export const robot = {
  dir: text('dir', 'The folder with connection.yaml, cmd_types.py and robot.json (default: the working folder)'),
  simulate: toggle('Use the simulated robot, even beside those files'),
  seed: seed("Draws the simulated robot's errors"),
  fast: station.fast,
  scripts,
};

export type RobotFlags = Args<typeof robot>;
