import type { Options } from 'yargs';
import { InputError } from '../base/errors.js';

/** A flag that takes one text value. */
export function textFlag(name: string, describe: string): Options & { coerce: (value: string | string[]) => string } {
  const coerce = (value: string | string[]): string => {
    if (typeof value === 'string') return value;
    throw new InputError(`--${name} is given ${value.length} times. Give it once.`);
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

export const config = textFlag('config', 'The settings file (default: kitt.json in the working folder)');
export const json = { type: 'boolean', default: false, describe: 'Print results as JSON' } as const satisfies Options;
