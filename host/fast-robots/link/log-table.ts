import { minBy } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { chooseClock, isClockName, stepsOf } from '../../formats/clock-column.js';
import { seriesOf } from '../../formats/table.js';
import { findGaps, type Gap } from './gaps.js';
import { type Field, parseLogLine } from './log-line.js';

export type Row = Record<string, number | string>;

export interface LogTable {
  columns: string[];
  rows: Row[];
  /** The column with the time, if there is one. */
  time?: string;
  gaps: Gap[];
  /** The lines that are no rows, such as "Sending data". */
  remarks: string[];
  /** How many rows of zeros were left off the end. */
  padding: number;
  warnings: string[];
}

export interface TableOptions {
  /** Names for the columns, from the left. */
  columns?: string[];
  time?: string;
  /** Reads the digits after a point as a number of thousandths, which is what the 2022 firmware prints. */
  thousandths?: boolean;
}

/** A value without a label is named after its place, and so is the second of two with one label. */
function keysOf(fields: readonly Field[]): string[] {
  return fields.map(({ label }, index) => {
    const isTaken = fields.slice(0, index).some((other) => other.label === label);
    return label === '' || isTaken ? `${label || 'column'}${index + 1}` : label;
  });
}

function valueOf({ text, isNumber }: Field, thousandths = false): number | string {
  if (!isNumber) return text;
  return Number(
    thousandths ? text.replace(/\.(\d{1,2})$/, (_, digits: string) => `.${digits.padStart(3, '0')}`) : text,
  );
}

/** The 2022 firmware gives fractions of one to three digits, which may end in a zero but never start with one. */
function dropsZeros(fields: readonly Field[]): boolean {
  const fractions = fields.flatMap(({ text, isNumber }) => (isNumber && /\.(\d+)$/.exec(text)?.[1]) || []);
  const has = (pattern: RegExp): boolean => fractions.some((digits) => pattern.test(digits));
  return has(/^\d{3}$/) && has(/^\d{1,2}$/) && has(/\d0$/) && !has(/^0\d|\d{4}/);
}

function withoutTrailing<T>(items: readonly T[], isPadding: (item: T) => boolean): T[] {
  return items.slice(0, items.findLastIndex((item) => !isPadding(item)) + 1);
}

export function numbersIn(rows: readonly Row[], column: string): number[] {
  return rows.map((row) => row[column]).filter((value): value is number => Number.isFinite(value));
}

function findTime(rows: readonly Row[], columns: readonly string[], unlabelled: readonly string[]): string | undefined {
  const series = columns.map((column) =>
    seriesOf(unlabelled.includes(column) && !isClockName(column) ? '' : column, () => numbersIn(rows, column)),
  );
  const clock = chooseClock(series);
  return clock && columns[series.indexOf(clock)];
}

/** Turns a burst of log lines into rows. */
export function toTable(lines: readonly string[], options: TableOptions = {}): LogTable {
  const parsed = lines.map((line) => {
    const fields = parseLogLine(line);
    const keys = keysOf(fields);
    return { line, fields, keys, shape: keys.join('\n'), hasNumber: fields.some(({ isNumber }) => isNumber) };
  });
  const counts = new Map<string, number>();
  for (const { shape, hasNumber } of parsed) if (hasNumber) counts.set(shape, (counts.get(shape) ?? 0) + 1);
  const usual = minBy(counts, ([, count]) => -count)?.[0].split('\n') ?? [];
  // "Sent 500 samples" has a number too, but nothing in common with the other lines.
  const isRow = ({ keys, shape, hasNumber }: (typeof parsed)[number]): boolean =>
    hasNumber && (counts.get(shape)! > 1 || usual.includes(keys[0]!));
  const records = parsed.filter(isRow);

  const keys = [...new Set(records.flatMap((record) => record.keys))];
  const names = new Map(keys.map((key, index) => [key, options.columns?.[index] ?? key]));
  const toRows = (): Row[] =>
    records.map((record) =>
      Object.fromEntries(
        record.fields.map((field, at) => [names.get(record.keys[at]!)!, valueOf(field, options.thousandths)]),
      ),
    );
  const unlabelled = keys.filter((key) => /^column\d+$/.test(key)).map((key) => names.get(key)!);
  let time = options.time ?? findTime(toRows(), [...names.values()], unlabelled);
  // An unlabelled column that was found to be the clock, and that the user gave no name, is called `time`.
  const isNameless = time !== undefined && unlabelled.includes(time) && names.get(time) === time;
  if (isNameless && options.time === undefined && !keys.includes('time')) names.set(time!, (time = 'time'));
  const columns = [...names.values()];

  const warnings: string[] = [];
  if (time !== undefined && !columns.includes(time)) {
    warnings.push(`No column is called "${time}". Set time to one of: ${columns.join(', ')}.`);
    time = undefined;
  }
  const rows = withoutTrailing(toRows(), (row) =>
    time === undefined
      ? Object.values(row).every((value) => value === 0 || typeof value === 'string')
      : row[time] === 0,
  );
  const times = time === undefined ? [] : numbersIn(rows, time);
  const odd = records.filter(({ shape }) => shape !== usual.join('\n')).length;
  if (odd > 0)
    warnings.push(`The columns differ from the usual ones in ${plural(odd, 'line')}, so some cells are empty.`);
  if (options.columns && rows.length > 0 && options.columns.length !== keys.length)
    warnings.push(
      `columns has ${plural(options.columns.length, 'name')}, but the log has ${plural(keys.length, 'column')}.`,
    );
  const stepsBack = stepsOf(times).filter((step) => step < 0).length;
  if (stepsBack > 0)
    warnings.push(`The time goes back ${plural(stepsBack, 'time')}. The log may hold more than one run.`);
  if (
    !options.thousandths &&
    keys.some((key) => dropsZeros(records.flatMap((each) => each.fields[each.keys.indexOf(key)] ?? [])))
  )
    warnings.push(
      'The decimals look like those of the 2022 firmware, which prints 1.05 as 1.50 and −0.5 as 0.500. The option thousandths: true mends the first; only the sketch can mend the second.',
    );
  const remarks = parsed.filter((each) => !isRow(each)).map(({ line }) => line);
  return { columns, rows, time, gaps: findGaps(times), remarks, padding: records.length - rows.length, warnings };
}
