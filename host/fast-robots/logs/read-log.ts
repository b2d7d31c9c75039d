// Finds the wanted quantities among a log's columns, and gives each row its time in seconds.

import { InputError } from '../../base/errors.js';
import { median, minBy } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { type Column, parseNumber, splitHeader, unitFactor } from '../../formats/table.js';
import { type Cells, readCells } from './cells.js';

export type Quantity = Required<Column>;

export interface LogOptions {
  /** What each column holds, in order. These replace the log's own names. */
  columns?: string[];
  /** Rows per second. This replaces the log's own times. */
  rate?: number;
}

export interface LogFormat<Name extends string> {
  quantities: Record<Name, Quantity>;
  /** The log must have all the quantities of one of these sets. A row in which they are all 0 holds no reading. */
  needs: Name[][];
  /** A value for --columns. */
  example: string;
}

export interface Log<Name extends string> {
  /** In seconds from the first row. */
  times: number[];
  values: Partial<Record<Name, number[]>>;
  /** What was assumed or left out. */
  warnings: string[];
}

const TIME: Quantity = {
  header: /^(t|ts|times?|timestamps?|elapsed(time)?|(imu|tof)time)$/,
  units: {
    '': NaN,
    s: 1,
    sec: 1,
    seconds: 1,
    ms: 1e-3,
    millis: 1e-3,
    milliseconds: 1e-3,
    us: 1e-6,
    micros: 1e-6,
    microseconds: 1e-6,
  },
};
const LEAST_ROWS = 8;
/** Where `micros()` starts again from 0, after 71 minutes. */
const CLOCK_WRAP = 2 ** 32;

const letters = (text: string): string => text.toLowerCase().replace(/[^a-z]/g, '');

/** The unit in a label such as `Time (µs)`, `time_us` or `timeUs`. Undefined if the label names something else. */
function unitIn(label: string, { header, units }: Quantity): string | undefined {
  const plain = label.replace(/[µμ]/g, 'u').replace('°', 'deg');
  const [{ name, unit }, whole, known] = [splitHeader(plain), letters(plain), Object.keys(units)];
  if (header.test(name)) return known.find((each) => letters(each) === letters(unit)) ?? unit;
  return known.find((each) => {
    const stem = whole.slice(0, whole.length - letters(each).length);
    // A column may be named by its unit alone, as in `millis`.
    return whole.endsWith(letters(each)) && header.test(stem || (/^(ms|us|mi)/.test(each) ? 'time' : ''));
  });
}

/** Where each quantity is, and what its values are multiplied by. */
function findColumns(
  path: string,
  cells: Cells,
  quantities: Record<string, Quantity>,
  given?: string[],
): Map<string, { place: number; factor: number }> {
  const labels = given ?? cells.labels;
  if (given && given.length !== cells.width)
    throw new InputError(
      `--columns names ${plural(given.length, 'column')}, but ${path} has ${cells.width}. Name each one, with "skip" for those to leave out.`,
    );
  const found = new Map<string, { place: number; factor: number }>();
  for (const [place, label] of labels.entries()) {
    const [name, quantity] = Object.entries(quantities).find(([, each]) => unitIn(label, each) !== undefined) ?? [];
    if (!name || !quantity) {
      if (!given || /^(skip|[-_]?)$/.test(label)) continue;
      throw new InputError(`--columns cannot have "${label}". Use ${Object.keys(quantities).join(', ')} or skip.`);
    }
    if (!cells.rows.some((row) => row.cells[place])) continue;
    if (found.has(name))
      throw new InputError(
        `${path} has two columns for ${name}: "${labels[found.get(name)!.place]}" and "${label}". Name every column with --columns, with "skip" for one of these.`,
      );
    // A column that is named anew keeps the unit of its header.
    const own = cells.labels[place] ?? '';
    const kept = unitIn(own, quantity) ?? unitIn(`${name} (${splitHeader(own).unit})`, quantity)!;
    const unit = unitIn(label, quantity) || (Object.hasOwn(quantity.units, kept) ? kept : '');
    found.set(name, { place, factor: unitFactor(path, label, quantity.units, unit) });
  }
  return found;
}

/** No sensor of the car is read 2000 times a second, and no useful log is slower than 1.4 Hz. */
function guessTimeUnit(clock: readonly number[]): 's' | 'ms' | 'us' {
  const step = median(clock.slice(1).flatMap((time, row) => (time > clock[row]! ? time - clock[row]! : [])));
  return step < 0.5 ? 's' : step < 700 ? 'ms' : 'us';
}

/** The longest part [from, to) of a list without a break before any of its items. */
export function longestStretch(
  length: number,
  breaksAt: (index: number) => boolean,
  sizeOf = (from: number, to: number): number => to - from,
): [number, number] {
  const edges = Array.from({ length: length + 1 }, (_, index) => index).filter(
    (index) => index === 0 || index === length || breaksAt(index),
  );
  const stretches = edges.slice(1).map((to, index): [number, number] => [edges[index]!, to]);
  return minBy(stretches, (stretch) => -sizeOf(...stretch)) ?? [0, 0];
}

export function readLog<Name extends string>(
  path: string,
  format: LogFormat<Name>,
  { columns, rate }: LogOptions,
): Log<Name> {
  const quantities: Record<string, Quantity> = { time: TIME, ...format.quantities };
  const cells = readCells(path, (label) => Object.values(quantities).some((each) => unitIn(label, each) !== undefined));
  const found = findColumns(path, cells, quantities, columns);
  const needed = format.needs.find((names) => names.every((name) => found.has(name)));
  if (!needed) {
    const missing = format.needs[0]!.filter((name) => !found.has(name)).join(', ');
    const labels = (columns ?? cells.labels).slice(0, 20).join(', ');
    throw new InputError(
      `${path} has ${labels ? `no column for ${missing} among ${labels}` : 'no header'}. Name its ${plural(cells.width, 'column')} in order, as in --columns ${format.example}.`,
    );
  }
  if (rate) found.delete('time');
  else if (!found.has('time'))
    throw new InputError(
      `${path} has no column of times. Give the rows per second, as in --rate 100, or name the column with --columns.`,
    );

  const hasCommas = cells.rows.some((row) => [...found.values()].some(({ place }) => row.cells[place]?.includes(',')));
  const all = cells.rows.map(({ line, cells }, index) => {
    const row: Record<string, number> = { time: index };
    for (const [name, { place }] of found)
      row[name] = parseNumber(cells[place] ?? '', `${path}, line ${line}`, name, hasCommas) ?? NaN;
    return row as Record<Name | 'time', number>;
  });

  const warnings: string[] = [];
  let rows = all;
  const keep = (kept: typeof all, why: string): void => {
    if (kept.length < rows.length) warnings.push(`Left out ${plural(rows.length - kept.length, 'row')} ${why}.`);
    rows = kept;
  };
  keep(
    rows.filter((row) => Object.values<number>(row).every(Number.isFinite)),
    'with missing values',
  );
  keep(
    rows.filter((row) => needed.some((name) => row[name] !== 0)),
    'with zeros for a reading',
  );
  for (const [index, row] of rows.entries())
    if (index > 0 && rows[index - 1]!.time - row.time > 0.99 * CLOCK_WRAP) row.time += CLOCK_WRAP;
  const stretch = longestStretch(rows.length, (index) => rows[index]!.time < rows[index - 1]!.time);
  keep(rows.slice(...stretch), 'outside the longest run, since the time goes back');
  if (rows.length < LEAST_ROWS)
    throw new InputError(
      [
        `${path} has ${plural(rows.length, 'usable row')}, and ${LEAST_ROWS} are needed.`,
        ...warnings,
        'Record a longer log.',
      ].join(' '),
    );

  const clock = rows.map(({ time }) => time - rows[0]!.time);
  if (clock.at(-1) === 0)
    throw new InputError(`${path}: the time never changes. Give the rows per second with --rate.`);
  let tick = rate ? 1 / rate : found.get('time')!.factor;
  if (Number.isNaN(tick)) {
    const unit = guessTimeUnit(clock);
    tick = TIME.units[unit]!;
    warnings.push(
      `The time has no unit, and was read as ${unit}. If that is wrong, name it time_s, time_ms or time_us with --columns.`,
    );
  }
  found.delete('time');
  const values = [...found].map(([name, { factor }]) => [name, rows.map((row) => row[name as Name] * factor)]);
  return {
    times: clock.map((time) => time * tick),
    values: Object.fromEntries(values) as Log<Name>['values'],
    warnings,
  };
}
