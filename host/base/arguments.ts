import { inspect } from 'node:util';
import { InputError } from './errors.js';

export function refuseArgument(name: string, wanted: string, value: unknown): InputError {
  const found = value === undefined ? 'missing' : inspect(value, { breakLength: Infinity }).slice(0, 40);
  return new InputError(`${name} must be ${wanted}, but is ${found}.`);
}

/** Scripts and the prompt are untyped, so every number from them is checked. */
export function numberIn(name: string, value: unknown, lowest: number, highest: number): number {
  if (typeof value === 'number' && value >= lowest && value <= highest) return value;
  throw refuseArgument(name, `a number from ${lowest} to ${highest}`, value);
}

export function integerIn(name: string, value: unknown, lowest: number, highest: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= lowest && value <= highest) return value;
  throw refuseArgument(name, `a whole number from ${lowest} to ${highest}`, value);
}
