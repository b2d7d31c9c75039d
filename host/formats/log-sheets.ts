// Cuts a sheet into its distance logs, of which there may be several, above and beside each other. A CSV file is one sheet.

import { InputError } from '../base/errors.js';
import { isMissing, startsAsNumber } from './cells.js';
import {
  indexOfName,
  LEAST_ROWS,
  limitTables,
  type LogLayout,
  type LogTable,
  namesDistances,
  plainRoleOf,
  roleOf,
} from './log-series.js';
import { spreadLists } from './python-lists.js';
import { columnsOf, type Line, refuseSpareCells, type Series } from './table.js';
import type { Sheet } from './xlsx.js';

/** The names of a table's columns, the first of which is column `from` of the sheet. */
interface Header {
  names: string[];
  from: number;
}

/** Bounds the search for headers in a sheet. */
const MOST_TEXT_CELLS = 50_000;
const MOST_COLUMNS = 200;

const isTimed = (names: readonly string[]): boolean => names.some((name) => roleOf(name) === 'time');

/** A line is one header, unless empty cells divide it into those of tables side by side. */
function headersIn(cells: readonly string[], columns?: readonly string[]): Header[] {
  const isHeader = ({ names }: Header): boolean =>
    names.filter(Boolean).length > 1 &&
    // A row of numbers may have a remark such as "left, right" beside it.
    (isTimed(names) || !names.some(startsAsNumber)) &&
    (namesDistances(names) || (columns?.every((name) => indexOfName(names, name) >= 0) ?? false));
  const groups: Header[] = [];
  cells.forEach((cell, from) => {
    if (cell && cells[from - 1]) groups.at(-1)!.names.push(cell);
    else if (cell) groups.push({ names: [cell], from });
  });
  const whole = { names: [...cells], from: 0 };
  const apart = groups.filter(isHeader);
  if (apart.filter(({ names }) => isTimed(names)).length > 1 || !isHeader(whole)) return apart;
  return [whole];
}

/** The rows of numbers under a header, past remarks and repeats of that header, up to whatever else the sheet holds. */
function bodyOf(lines: readonly Line[], start: number, { names, from }: Header): { body: Line[]; end: number } {
  const [body, header] = [[] as Line[], names.join()];
  let remarks = 0;
  for (let index = start; index < lines.length; index++) {
    const { line, cells: all } = lines[index]!;
    const cells = all.slice(from, from + names.length);
    const numbers = cells.filter(startsAsNumber).length;
    const words = cells.filter((cell) => !isMissing(cell) && cell.toLowerCase() !== 'inf').length - numbers;
    if (numbers > 0) {
      if (remarks > 0 && numbers < 2) return { body, end: index };
      body.push(lines[index]!);
      remarks = 0;
    } else if (cells.join() === header) remarks = 0;
    else if (words === 0 && cells.some(Boolean)) body.push(lines[index]!);
    else if (words > 0) {
      const standsApart = remarks > 0 || line > lines[index - 1]!.line + 1;
      const isHeader = words > 1 ? standsApart || namesDistances(cells) : standsApart && cells.some(plainRoleOf);
      if (isHeader) return { body, end: index };
      remarks++;
    }
  }
  return { body, end: lines.length };
}

function seriesOf(path: string, body: readonly Line[], { names, from }: Header): Series[] {
  const rows = body.map(({ line, cells }) => ({ line, cells: cells.slice(from) }));
  const columns = columnsOf(path, { labels: names, width: names.length, rows }, (place) => !!roleOf(names[place]!));
  const [side = -1, distance = -1, measured = -1] = ['side', 'distance', 'measured'].map((name) =>
    indexOfName(names, name),
  );
  const all = columns.filter(({ name }) => name);
  if (side < 0 || distance < 0 || names.some((name) => roleOf(name) === 'left')) return all;

  const sides = rows.map(({ cells }) => roleOf(cells[side] ?? ''));
  const stray = rows.find((_, row) => sides[row] !== 'left' && sides[row] !== 'right');
  if (stray)
    throw new InputError(`${path}, line ${stray.line}: the side must be left or right. Correct or remove the row.`);
  // As in an exported range.csv, a row holds one sensor's reading. Its clock is `measured`, since `t` is the later arrival.
  const sensors = ['left', 'right'].map((role): Series => {
    const { name, unit, values } = columns[distance]!;
    return {
      name: name.replace(/distance/i, role),
      unit,
      values: (factorOf) => values(factorOf).map((value, row) => (sides[row] === role ? value : undefined)),
    };
  });
  return [...sensors, ...(measured < 0 ? all : [{ ...columns[measured]!, name: 'time' }])];
}

/** Under a single name such as "distance", a list of two is the two sensors. */
function nameThePair({ names, from }: Header, pair = -1): Header {
  const place = pair - from;
  if (place < 0 || names[place + 1] !== '' || roleOf(names[place]!) === 'time') return { names, from };
  return { names: names.toSpliced(place, 2, 'left', 'right'), from };
}

function tablesOn(path: string, sheet: Sheet, { columns }: LogLayout): LogTable[] {
  const { lines, pair } = spreadLists(path, sheet.lines);
  const tableOf = (header: Header, body: Line[], width = header.names.length): LogTable => {
    // In a text file, spare cells show that decimal commas were taken for delimiters.
    if (!sheet.name && pair === undefined && header.names.length >= width)
      for (const line of body) refuseSpareCells(path, line, header.from + header.names.length);
    return {
      kind: 'column',
      place: sheet.name && ` of ${sheet.name}, column ${columnLetters(header.from)}`,
      series: seriesOf(path, body, header),
      length: body.length,
      rowNumber: (index) => body[index]!.line,
    };
  };

  const tables: LogTable[] = [];
  /** By the first column of a table, the index of the line at which it ends. */
  const taken = new Map<number, number>();
  let searched = 0;
  for (const [index, { cells }] of lines.entries()) {
    if (cells.every((cell) => !cell || startsAsNumber(cell)) || (searched += cells.length) > MOST_TEXT_CELLS) continue;
    const named =
      pair === undefined || startsAsNumber(cells[pair]) ? cells : nameThePair({ names: cells, from: 0 }, pair).names;
    for (const header of headersIn(named, columns)) {
      if (index < (taken.get(header.from) ?? 0)) continue;
      if (header.names.findLastIndex(Boolean) >= MOST_COLUMNS)
        throw new InputError(`${path} has a table of over ${MOST_COLUMNS} columns. Keep only those you need.`);
      const { body, end } = bodyOf(lines, index + 1, header);
      taken.set(header.from, end);
      if (body.length === 0) continue;
      limitTables(path, tables.push(tableOf(header, body, cells.length)));
    }
  }
  const namesOf = ({ series }: LogTable): string[] => series.map(({ name }) => name);
  const byPosition = columns && namesDistances(columns, plainRoleOf) ? columns : undefined;
  // If --columns names a time and no header has one, the headers are ignored and the columns go by position.
  if (tables.some((table) => !byPosition || !isTimed(byPosition) || isTimed(namesOf(table)))) return tables;

  const body = lines.filter(({ cells }) => cells.filter(startsAsNumber).length > 1);
  const names = byPosition ?? (pair === undefined ? undefined : [...Array<string>(pair).fill(''), 'left', 'right']);
  if (!names || body.length < LEAST_ROWS) return tables;
  const width = Math.max(names.length, body[0]!.cells.length);
  const from = sheet.name ? body[0]!.cells.findIndex(Boolean) : 0;
  return [tableOf({ names: Array.from({ length: width }, (_, place) => names[place] ?? ''), from }, body)];
}

function columnLetters(index: number): string {
  return (index < 26 ? '' : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/** A text file is a single sheet without a name. */
export function logsInSheets(path: string, sheets: readonly Sheet[], layout: LogLayout): LogTable[] {
  const tables = sheets.flatMap((sheet) => tablesOn(path, sheet, layout));
  limitTables(path, tables.length);
  if (tables.length > 0) return tables;
  throw new InputError(
    layout.columns
      ? `${path} has no rows of numbers that fit --columns ${layout.columns.join()}. Give the names in its header for left, right and time, or say what each column holds: --columns left,right,time.`
      : `${path} has no header with the columns time, left and right above rows of numbers. For a file without one, name its columns: --columns left,right,time.`,
  );
}
