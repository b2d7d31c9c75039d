// Finds the wanted quantities among a log's columns, and gives each row its time in seconds.

import { pairs, range } from 'd3-array';
import { InputError } from '../../base/errors.js';
import { median, minBy } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { splitHeader, unitFactor, type Units } from '../../formats/cells.js';
import { clockUnitOf, findNamedClocks, isClockName, stepsOf, TIME_UNITS } from '../../formats/clock-column.js';
import {
  columnsOf,
  filledCells,
  inUnits,
  refuseSpareCells,
  type Series,
  type Table,
  type Values,
  wholeRow,
} from '../../formats/table.js';
import { readPrintedTable } from './printed-table.js';

export interface Quantity {
  /** Matches a header in lower case, with all but its letters removed and without its unit. */
  header: RegExp;
  units: Units;
}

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

/** `header` is the log's own name for it. */
type Column = Series & { header: string };

const LEAST_ROWS = 8;
/** Where `micros()` starts again from 0, after 71 minutes. */
const CLOCK_WRAP = 2 ** 32;

const letters = (text: string): string => text.toLowerCase().replace(/[^a-z]/g, '');

/** The unit in a label such as `Yaw (°)`, `dist_mm` or `distMm`. Undefined if the label names something else. */
function unitIn(label: string, { header, units }: Quantity): string | undefined {
  const plain = label.replace('°', 'deg');
  const [{ name, unit }, whole, known] = [splitHeader(plain), letters(plain), Object.keys(units)];
  if (header.test(name)) return known.find((each) => letters(each) === letters(unit)) ?? unit;
  return known.find(
    (each) => each && whole.endsWith(letters(each)) && header.test(whole.slice(0, -letters(each).length)),
  );
}

/** The columns that hold anything, under the names of `--columns` if that is given. */
function namedColumns(path: string, table: Table, isKnown: (label: string) => boolean, given?: string[]): Column[] {
  const { usual, first } = wholeRow(table.rows);
  if (!first) throw new InputError(`${path} has no rows of numbers. Check that it is the log you meant.`);
  if (given && given.length !== table.width)
    throw new InputError(
      `--columns names ${plural(given.length, 'column')}, but ${path} has ${table.width}. Name each one, with "skip" for those to leave out.`,
    );
  if (table.labels.some(isKnown)) refuseSpareCells(path, first, table.labels.length);
  // In a line that is cut short or run into the next, no cell can be trusted to be in its column.
  const rows = table.rows.map((row) =>
    row.cells.length >= usual && filledCells(row) <= table.width ? row : { ...row, cells: [] },
  );
  const labels = given ?? table.labels;
  return columnsOf(path, { labels, width: table.width, rows }, (place) => isKnown(labels[place] ?? ''))
    .map((series, place) => ({ ...series, header: table.labels[place] ?? '' }))
    .filter((_, place) => rows.some(({ cells }) => cells[place]));
}

function twoColumns(path: string, name: string, [first, second]: readonly Series[]): InputError {
  return new InputError(
    `${path} has two columns for ${name}: "${first?.name}" and "${second?.name}". Name every column with --columns, with "skip" for one of these.`,
  );
}

/** The clock's values in its own unit, and the seconds that this unit lasts if the log says so. */
function ticksOf(path: string, columns: readonly Column[]): { values: Values; seconds?: number } {
  const [clock, rival] = findNamedClocks(columns);
  if (!clock)
    throw new InputError(
      `${path} has no column of times. Give the rows per second, as in --rate 100, or name the column with --columns.`,
    );
  if (rival) throw twoColumns(path, 'time', [clock, rival]);
  const kept = clockUnitOf(clock.header);
  const unit = clockUnitOf(clock.name) || (Object.hasOwn(TIME_UNITS, kept) ? kept : clock.unit);
  if (!unit) return { values: clock.values() };
  const secondsIn = (each: string): number => unitFactor(path, clock.name, TIME_UNITS, each || unit);
  return { values: clock.values((own) => secondsIn(own) / secondsIn(unit)), seconds: secondsIn(unit) };
}

/** No sensor of the car is read 2000 times a second, and no useful log is slower than 1.4 Hz. */
function guessTimeUnit(clock: readonly number[]): 's' | 'ms' | 'us' {
  const step = median(stepsOf(clock).filter((each) => each > 0));
  return step < 0.5 ? 's' : step < 700 ? 'ms' : 'us';
}

/** The longest part [from, to) of a list without a break before any of its items. */
export function longestStretch(
  length: number,
  breaksAt: (index: number) => boolean,
  sizeOf = (from: number, to: number): number => to - from,
): [number, number] {
  const edges = range(length + 1).filter((index) => index === 0 || index === length || breaksAt(index));
  return minBy(pairs(edges), (stretch) => -sizeOf(...stretch)) ?? [0, 0];
}

export function readLog<Name extends string>(path: string, format: LogFormat<Name>, options: LogOptions): Log<Name> {
  const { columns, rate } = options;
  const quantities = Object.entries<Quantity>(format.quantities);
  const isKnown = (label: string): boolean =>
    isClockName(label) || quantities.some(([, quantity]) => unitIn(label, quantity) !== undefined);
  const unknown = columns?.find((label) => !isKnown(label) && !/^(skip|[-_]?)$/.test(label));
  if (unknown)
    throw new InputError(
      `--columns cannot have "${unknown}". Use time, ${quantities.map(([name]) => name).join(', ')} or skip.`,
    );
  const table = readPrintedTable(path, isKnown);
  const named = namedColumns(path, table, isKnown, columns);

  const found = new Map<string, Values>();
  for (const [name, quantity] of quantities) {
    const matches = named.filter((column) => unitIn(column.name, quantity) !== undefined);
    if (matches.length > 1) throw twoColumns(path, name, matches);
    const [column] = matches;
    if (!column) continue;
    // A column that is named anew keeps the unit of its header.
    const kept = unitIn(column.header, quantity) ?? unitIn(`${name} (${splitHeader(column.header).unit})`, quantity)!;
    const unit = unitIn(column.name, quantity) || (Object.hasOwn(quantity.units, kept) ? kept : '');
    found.set(name, inUnits(path, column, quantity.units, unit));
  }
  const needed = format.needs.find((names) => names.every((name) => found.has(name)));
  if (!needed) {
    const missing = format.needs[0]!.filter((name) => !found.has(name)).join(', ');
    const labels = (columns ?? table.labels).slice(0, 20).join(', ');
    throw new InputError(
      `${path} has ${labels ? `no column for ${missing} among ${labels}` : 'no header'}. Name its ${plural(table.width, 'column')} in order, as in --columns ${format.example}.`,
    );
  }

  const ticks = rate ? { values: table.rows.map((_, row) => row), seconds: 1 / rate } : ticksOf(path, named);
  const all = ticks.values.map((time, row) => {
    const readings = [...found].map(([name, values]) => [name, values[row]] as const);
    return { ...Object.fromEntries(readings), time } as Record<Name | 'time', number>;
  });

  const warnings: string[] = [];
  let rows = all;
  const keep = (isGood: (row: (typeof all)[number], index: number) => boolean, why: string): void => {
    const kept = rows.filter(isGood);
    if (kept.length < rows.length) warnings.push(`Left out ${plural(rows.length - kept.length, 'row')} ${why}.`);
    rows = kept;
  };
  keep((row) => Object.values<number>(row).every(Number.isFinite), 'with missing values');
  keep((row) => needed.some((name) => row[name] !== 0), 'with zeros for a reading');
  for (const [index, row] of rows.entries())
    if (index > 0 && rows[index - 1]!.time - row.time > 0.99 * CLOCK_WRAP) row.time += CLOCK_WRAP;
  const [from, to] = longestStretch(rows.length, (index) => rows[index]!.time < rows[index - 1]!.time);
  keep((_, index) => index >= from && index < to, 'outside the longest run, since the time goes back');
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
  const assumed = guessTimeUnit(clock);
  if (ticks.seconds === undefined)
    warnings.push(
      `The time has no unit, and was read as ${assumed}. If that is wrong, name it time_s, time_ms or time_us with --columns.`,
    );
  const values = [...found.keys()].map((name) => [name, rows.map((row) => row[name as Name])]);
  return {
    times: clock.map((time) => time * (ticks.seconds ?? TIME_UNITS[assumed]!)),
    values: Object.fromEntries(values) as Log<Name>['values'],
    warnings,
  };
}
