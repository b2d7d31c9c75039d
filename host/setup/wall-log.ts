// Reads a log of the distance sensors, from a car that drives at a wall.

import { extname } from 'node:path';
import { InputError } from '../base/errors.js';
import { median, sum } from '../base/numbers.js';
import type { Range } from '../car/ranges.js';
import { OUT_OF_RANGE, READS_LONG_BELOW, SIDES } from '../car/sensors.js';
import { stepsOf } from '../formats/clock-column.js';
import { kindOf, refusePickle } from '../formats/file-kind.js';
import { hasTimes, LEAST_ROWS, type LogTable } from '../formats/log-series.js';
import { logsInSheets } from '../formats/log-sheets.js';
import { logsInVariables } from '../formats/log-variables.js';
import { readMat } from '../formats/mat.js';
import { readNpy, readNpz } from '../formats/npy.js';
import { MOST_ROWS, readLines } from '../formats/table.js';
import { type LogOptions, type LogRow, logRows } from './log-rows.js';

interface Stretch {
  place: string;
  /** Measured from the start, as with a tape, and not by the sensors. */
  travelled: boolean;
}

export interface Reading extends Range {
  row: number;
  /** The readings of one table share this until its clock starts again. Their times count from there. */
  stretch: Stretch;
}

const MOST_READINGS = 5000;
/** A clock that goes back by more seconds than this has started again, or holds a stale value. */
const CLOCK_JITTER = 0.5;

/** The rows in order of time, divided where the clock starts again. */
function stretchesOf(rows: readonly LogRow[]): LogRow[][] {
  const goesBack = (from?: LogRow, to?: LogRow): boolean => !!from && !!to && to.time < from.time - CLOCK_JITTER;
  const byTime = (some: readonly LogRow[]): LogRow[] => some.toSorted((a, b) => a.time - b.time);
  const falls = rows.filter(({ time }, index) => time < (rows[index - 1]?.time ?? -Infinity)).length;
  if (falls > rows.length / 4) return [byTime(rows)];

  const stretches: LogRow[][] = [];
  rows.forEach((row, index) => {
    const [before, after] = [rows[index - 1], rows[index + 1]];
    if ((goesBack(before, row) || goesBack(row, after)) && before && after && !goesBack(before, after)) {
      if (row.time < before.time || row.time > after.time) return;
    }
    const stretch = stretches.at(-1);
    if (stretch && !goesBack(stretch.at(-1), row)) stretch.push(row);
    else stretches.push([row]);
  });
  return stretches.filter(({ length }) => length >= LEAST_ROWS).map(byTime);
}

function checkUnits(path: string, rows: readonly LogRow[]): void {
  const step = median(stepsOf(rows.map(({ time }) => time)));
  if (step > 2)
    throw new InputError(
      `${path}: the rows are ${+step.toPrecision(3)} s apart. If that is milliseconds, add _ms to the name in --columns or --intervals, as in --columns left,right,time_ms; otherwise check the order of the columns.`,
    );
  const distances = rows.flatMap(({ left = 0, right = 0 }) => [left, right].filter((d) => d > 0 && d < OUT_OF_RANGE));
  if (distances.length > 0 && distances.every((distance) => distance < 10))
    throw new InputError(
      `${path}: the distances look like metres. Add _m to their names, as in --columns left_m,right_m,time.`,
    );
}

/** A single distance that grows from 0 is the distance travelled. This turns it into the distance to an imagined wall. */
function fromTheStart(rows: readonly LogRow[]): LogRow[] | undefined {
  const travelled = rows.map(({ left }) => left!);
  const whole = travelled.at(-1)!;
  const grows = travelled.every((distance, index) => distance >= (travelled[index - 1] ?? 0) - 0.05 * whole);
  if (!grows || !(travelled[0]! < 0.05 * whole) || whole >= OUT_OF_RANGE - 2 * READS_LONG_BELOW) return undefined;
  return rows.map((row) => ({ ...row, left: whole + 2 * READS_LONG_BELOW - row.left! }));
}

/** Left and right merged in order of time, each only where its value changed. */
function readingsOf(rows: readonly LogRow[], stretch: Stretch): Reading[] {
  const last = { left: NaN, right: NaN };
  return rows.flatMap((each) =>
    SIDES.flatMap((side) => {
      const distance = each[side] ?? 0;
      if (!(distance > 0) || distance >= OUT_OF_RANGE || distance === last[side]) return [];
      return { side, time: each.time - rows[0]!.time, distance: (last[side] = distance), row: each.row, stretch };
    }),
  );
}

function readingsIn(path: string, tables: readonly LogTable[], options: LogOptions): Reading[] {
  // Beside a table with times, one without is some other measurement.
  const logs = tables.some(hasTimes) ? tables.filter(hasTimes) : tables;
  const refusals: InputError[] = [];
  if (sum(logs.map(({ length }) => length)) > MOST_ROWS)
    throw new InputError(`${path} holds over ${MOST_ROWS} rows. Keep only the part you need.`);
  const readings = logs.flatMap((table) => {
    const place = logs.length > 1 ? table.place : '';
    try {
      const { rows, single } = logRows(path, table, options);
      return stretchesOf(rows).flatMap((stretch) => {
        checkUnits(path, stretch);
        const turned = single ? fromTheStart(stretch) : undefined;
        if (turned)
          options.say?.(`Rows ${stretch[0]!.row}–${stretch.at(-1)!.row}${place} are read as distance travelled.`);
        return readingsOf(turned ?? stretch, { place, travelled: !!turned });
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
      return [];
    }
  });
  if (refusals[0] && readings.length === 0) throw refusals[0];
  for (const { message } of refusals) options.say?.(`A table is left out. ${message}`);
  if (readings.length > MOST_READINGS)
    throw new InputError(`${path} holds ${readings.length} readings. Cut it to at most ${MOST_READINGS}.`);
  return readings;
}

/** Reads a log that is saved as text. */
export function readWallLog(path: string, columns?: readonly string[], options: LogOptions = {}): Reading[] {
  return readingsIn(path, logsInSheets(path, [{ name: '', lines: readLines(path, 2) }], columns), {
    ...options,
    columns,
  });
}

/** Reads a log in any format. */
export async function loadWallLog(path: string, options: LogOptions = {}): Promise<Reading[]> {
  const ending = extname(path).toLowerCase();
  const kind = kindOf(path);
  if (kind === 'mat' || kind === 'npz' || kind === 'npy') {
    const variables = kind === 'npy' ? [readNpy(path)] : { mat: readMat, npz: readNpz }[kind](path);
    return readingsIn(path, logsInVariables(path, variables, options.columns), options);
  }
  if (kind === 'pickle') throw refusePickle(path);
  if (ending === '.wav')
    throw new InputError(`${path} holds sound, not distances. To locate the car in it, use kitt locate.`);
  if (ending === '.xlsx' || ending === '.xlsm') {
    const { readXlsx } = await import('../formats/xlsx.js');
    return readingsIn(path, logsInSheets(path, await readXlsx(path), options.columns), options);
  }
  if (['.xls', '.xlsb', '.ods', '.numbers'].includes(ending))
    throw new InputError(`${path} is a kind of spreadsheet that cannot be read. Save it as .xlsx or CSV.`);
  return readWallLog(path, options.columns, options);
}
