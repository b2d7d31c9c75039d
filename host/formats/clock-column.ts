// Which column of a table is its clock: by its name, and by how its values run.

import { pairs } from 'd3-array';
import { median, minBy } from '../base/numbers.js';
import { splitHeader, type Units } from './cells.js';
import type { NumberArray } from './number-array.js';
import type { Series, Values } from './table.js';

/** In seconds. */
export const TIME_UNITS: Units = {
  ...{ s: 1, sec: 1, seconds: 1 },
  ...{ ms: 1e-3, millis: 1e-3, milliseconds: 1e-3 },
  ...{ us: 1e-6, micros: 1e-6, microseconds: 1e-6 },
};

const UNIT_AT_END = new RegExp(`(${Object.keys(TIME_UNITS).join('|')})$`);
const PLAIN_NAME = /^(t|times?|timestamps?|elapsed(time)?|tijd|sec(onds)?)$/;
/** This matches a name that is split into words. */
const LIKELY_NAME = /time|tijd|elapsed|clock|duration|interval|\b(t|tt|ts|dt|toc|tvec)\b|^ ?(ms|millis|micros) ?$/;
/** A clock may step back where a ring buffer wraps, but not in more than this share of its steps. */
const MOST_STEPS_BACK = 0.02;
/** A series with fewer steps than this may rise by chance. */
const LEAST_STEPS = 4;

/** The words of a name without its unit in brackets: "d l log" for `d_l_log`, and "time us" for `timeUs`. */
export function wordsOf(name: string): string {
  return name
    .slice(0, 100)
    .replace(/[([].*|(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ');
}

/** A name that can hardly mean anything but the time. */
export function isPlainClockName(name: string): boolean {
  return PLAIN_NAME.test(splitHeader(name).name);
}

export function isClockName(name: string): boolean {
  return isPlainClockName(name) || LIKELY_NAME.test(wordsOf(name)) || /^t(s?[mu]s|sec)$/i.test(name);
}

/** The unit in a name such as `Time (µs)`, `time_us`, `timeUs` or `millis`, or an empty string. */
export function clockUnitOf(name: string): string {
  const { name: letters, unit } = splitHeader(name);
  const [ending = ''] = UNIT_AT_END.exec(letters) ?? [];
  // The s of `times` and `ts` is a plural.
  return unit || (ending === 's' && !/\bs ?$/.test(wordsOf(name)) ? '' : ending);
}

export function finite(values: Values): number[] {
  return values.filter((value): value is number => Number.isFinite(value));
}

/** From each value to the next. */
export function stepsOf(values: readonly number[]): number[] {
  return pairs(values, (before, after) => after - before);
}

/** Ignores zeros at the end, which are the part of a board's array that was never filled. */
function rises(values: Values): boolean {
  const all = finite(values);
  const steps = stepsOf(all.slice(0, all.findLastIndex(Boolean) + 1));
  const back = steps.filter((step) => step < 0).length;
  return steps.length > 1 && steps.some((step) => step > 0) && back <= MOST_STEPS_BACK * (steps.length + 1);
}

/** Also true of a clock with restarts or stale values, and of seconds in a sheet that was sorted by another column. */
export function mayBeClock(values: Values): boolean {
  const times = finite(values);
  const steps = stepsOf(times).filter(Boolean);
  const rising = steps.filter((step) => step > 0).length / steps.length;
  if (steps.length >= LEAST_STEPS && Math.abs(rising - 0.5) >= 0.25) return true;
  const spacing = median(stepsOf(times.toSorted((a, b) => a - b)));
  return spacing >= 0.01 && spacing < 0.5 && spacing * times.length > 0.5 * median(times);
}

/**
 * The likeliest clocks: several if nothing tells them apart, and none if no series runs like one. A name alone may mislead,
 * since T is also a temperature. So it takes a name and rising values; or else rising values without any name; or else a
 * name and values that may be a clock's.
 */
export function findClocks<Column extends Series>(candidates: readonly Column[]): Column[] {
  const tests = [
    ({ name, values }: Series) => name !== '' && rises(values()),
    ({ name, values }: Series) => name === '' && rises(values()) && finite(values())[0]! >= 0,
    ({ name, values }: Series) => name !== '' && mayBeClock(values()),
  ];
  return tests.map((test) => candidates.filter(test)).find(({ length }) => length > 0) ?? [];
}

/** Among a file's columns. One that is plainly named is the clock even if it does not rise, so that an error can say why. */
export function findNamedClocks<Column extends Series>(columns: readonly Column[]): Column[] {
  const plain = columns.filter(({ name }) => isPlainClockName(name));
  if (plain.length === 1) return plain;
  return findClocks(plain.length > 0 ? plain : columns.filter(({ name }) => isClockName(name)));
}

/** For a live log, which cannot be refused: of several clocks the one that starts highest, since a board has been on a while. */
export function chooseClock(columns: readonly Series[]): Series | undefined {
  const candidates = columns.filter(({ name, values }) => (name === '' || isClockName(name)) && values().length > 0);
  const highest = minBy(findClocks(candidates), ({ values }) => -values()[0]!);
  return highest ?? candidates.find(({ name }) => isPlainClockName(name));
}

/** The mean step of a recording's row or column that only rises, as times and sample numbers do and sound never does. */
export function axisStep(track: NumberArray): number | undefined {
  // The first cell may be the corner of a table.
  const [first, middle, last] = [track[1]!, track[track.length >> 1]!, track.at(-1)!];
  if (!(first < middle && middle < last)) return undefined;
  for (let index = 2; index < track.length; index++) if (track[index]! < track[index - 1]!) return undefined;
  return (last - first) / (track.length - 2);
}
