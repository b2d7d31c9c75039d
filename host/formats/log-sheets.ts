// Cuts a sheet into its distance logs, of which there may be several, above and beside each other. A CSV file is one sheet.

import { InputError } from '../base/errors.js';
import { startsAsNumber } from './cells.js';
import {
  hasTimes,
  indexOfName,
  LEAST_ROWS,
  limitTables,
  type LogTable,
  namesDistances,
  namesTime,
  plainRoleOf,
  roleOf,
} from './log-series.js';
import { spreadLists } from './python-lists.js';
import { columnsOf, findTables, type Header, type Line, refuseSpareCells, type Series } from './table.js';
import type { Sheet } from './xlsx.js';

function seriesOf(path: string, body: readonly Line[], { labels, from }: Header): Series[] {
  const rows = body.map(({ line, cells }) => ({ line, cells: cells.slice(from) }));
  const columns = columnsOf(path, { labels, width: labels.length, rows }, (place) => !!roleOf(labels[place]!));
  const [side = -1, distance = -1, measured = -1] = ['side', 'distance', 'measured'].map((name) =>
    indexOfName(labels, name),
  );
  const all = columns.filter(({ name }) => name);
  if (side < 0 || distance < 0 || labels.some((name) => roleOf(name) === 'left')) return all;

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
function nameThePair(cells: string[], pair: number | undefined): string[] {
  if (pair === undefined || cells[pair + 1] !== '' || startsAsNumber(cells[pair]) || namesTime(cells[pair]!))
    return cells;
  return cells.toSpliced(pair, 2, 'left', 'right');
}

function tablesOn(path: string, sheet: Sheet, columns?: readonly string[]): LogTable[] {
  const { lines, pair } = spreadLists(path, sheet.lines);
  const tableOf = (header: Header, body: Line[], spansLine = true): LogTable => {
    // In a text file, spare cells show that decimal commas were taken for delimiters.
    if (!sheet.name && pair === undefined && spansLine)
      for (const line of body) refuseSpareCells(path, line, header.from + header.labels.length);
    return {
      kind: 'column',
      place: sheet.name && ` of ${sheet.name}, column ${columnLetters(header.from)}`,
      series: seriesOf(path, body, header),
      length: body.length,
      rowNumber: (index) => body[index]!.line,
    };
  };

  const found = findTables(path, lines, {
    labelsOf: (cells) => nameThePair(cells, pair),
    suffice: (labels) => namesDistances(labels) || (columns?.every((name) => indexOfName(labels, name) >= 0) ?? false),
    isClock: namesTime,
    isPlain: (label) => plainRoleOf(label) !== undefined,
  });
  const tables: LogTable[] = [];
  for (const { header, body, spansLine } of found) limitTables(path, tables.push(tableOf(header, body, spansLine)));
  const byPosition = columns && namesDistances(columns, plainRoleOf) ? columns : undefined;
  // If --columns names a time and no header has one, the headers are ignored and the columns go by position.
  if (tables.some((table) => !byPosition?.some(namesTime) || hasTimes(table))) return tables;

  const body = lines.filter(({ cells }) => cells.filter(startsAsNumber).length > 1);
  const names = byPosition ?? (pair === undefined ? undefined : [...Array<string>(pair).fill(''), 'left', 'right']);
  if (!names || body.length < LEAST_ROWS) return tables;
  const width = Math.max(names.length, body[0]!.cells.length);
  const from = sheet.name ? body[0]!.cells.findIndex(Boolean) : 0;
  return [tableOf({ labels: Array.from({ length: width }, (_, place) => names[place] ?? ''), from }, body)];
}

function columnLetters(index: number): string {
  return (index < 26 ? '' : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/** A text file is a single sheet without a name. */
export function logsInSheets(path: string, sheets: readonly Sheet[], columns?: readonly string[]): LogTable[] {
  const tables = sheets.flatMap((sheet) => tablesOn(path, sheet, columns));
  limitTables(path, tables.length);
  if (tables.length > 0) return tables;
  throw new InputError(
    columns
      ? `${path} has no rows of numbers that fit --columns ${columns.join()}. Give the names in its header for left, right and time, or say what each column holds: --columns left,right,time.`
      : `${path} has no header with the columns time, left and right above rows of numbers. For a file without one, name its columns: --columns left,right,time.`,
  );
}
