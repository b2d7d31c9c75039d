// What a distance log holds, in any format: series of numbers, whose names tell their roles.

import { InputError } from '../base/errors.js';
import { splitHeader } from './cells.js';
import { isClockName, isPlainClockName, wordsOf } from './clock-column.js';
import type { Series } from './table.js';

/** Series that belong together. A file may hold several such tables. */
export interface LogTable {
  kind: 'column' | 'variable';
  /** Where the table is, in words that follow a row number: " of Sheet1!A19". */
  place: string;
  series: Series[];
  /** The number of rows. */
  length: number;
  /** The number by which the user finds each row. */
  rowNumber(index: number): number;
}

/** `distance` comes from a single sensor, or is measured from the start. */
export type Role = 'left' | 'right' | 'distance' | 'time';

/** No drive can be fitted to fewer rows. */
export const LEAST_ROWS = 5;
export const MOST_TABLES = 100;

const PLAIN_NAMES: [Role, RegExp][] = [
  ['left', /^(dist(ance)?|sensor|us|d)?l(eft)?(dist(ance)?|sensor)?$/],
  ['right', /^(dist(ance)?|sensor|us|d)?r(ight)?(dist(ance)?|sensor)?$/],
  ['distance', /^(dist(ance)?s?|afstand|range|travell?ed|cm)$/],
];
/** These match a name that is split into words. */
const LIKELY_NAMES: [Role, RegExp][] = [
  ['left', /left|links|\b(dist(ance)?|sens(or)?|afstand|us|[dsx])?l\b/],
  ['right', /right|rechts|\b(dist(ance)?|sens(or)?|afstand|us|[dsx])?r\b/],
  ['distance', /^(dist|afstand|sensor)/],
];
/** A name such as `speed_left` is about something else than a distance. */
const OTHER_QUANTITY = /speed|veloc|snelheid|motor|error|volt/;

/** The role of a name that can hardly mean anything else. */
export function plainRoleOf(name: string): Role | undefined {
  if (isPlainClockName(name)) return 'time';
  const letters = splitHeader(name).name;
  return PLAIN_NAMES.find(([, pattern]) => pattern.test(letters))?.[0];
}

export function roleOf(name: string): Role | undefined {
  const words = wordsOf(name);
  if (OTHER_QUANTITY.test(words)) return undefined;
  return (
    plainRoleOf(name) ?? (isClockName(name) ? 'time' : LIKELY_NAMES.find(([, pattern]) => pattern.test(words))?.[0])
  );
}

export function namesTime(name: string): boolean {
  return roleOf(name) === 'time';
}

export function hasTimes({ series }: LogTable): boolean {
  return series.some(({ name }) => namesTime(name));
}

export function namesDistances(names: readonly string[], role = roleOf): boolean {
  const roles = names.map((name) => role(name));
  const sides = ['left', 'right'].filter((side) => roles.some((each) => each === side)).length;
  return sides === 2 || roles.includes('distance') || (sides === 1 && roles.includes('time'));
}

/** Finds a name as the user typed it: in any case, and perhaps with a unit added, as in `t_ms`. */
export function indexOfName(names: readonly string[], typed: string): number {
  const withoutUnit = (name: string): string => name.toLowerCase().replace(/\s?[([]\w+[)\]]$|_(cm|mm|m|ms|s)$/, '');
  const tests = [
    (name: string) => name === typed,
    (name: string) => name.toLowerCase() === typed.toLowerCase(),
    (name: string) => withoutUnit(name) === withoutUnit(typed),
  ];
  return tests.map((test) => names.findIndex(test)).find((index) => index >= 0) ?? -1;
}

export function listNames(names: readonly string[]): string {
  const shown = names.filter(Boolean).map((name) => name.slice(0, 40));
  return shown.slice(0, 12).join(', ') + (shown.length > 12 ? ' and more' : '');
}

export function limitTables(path: string, count: number): void {
  if (count > MOST_TABLES) throw new InputError(`${path} holds over ${MOST_TABLES} logs. Keep only those you need.`);
}
