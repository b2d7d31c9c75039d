// Splits a log into labelled columns: `name:value` lines, or a table with or without a header.

import { InputError } from '../../base/errors.js';
import { median, minBy } from '../../base/numbers.js';
import { readTextFile } from '../../base/text.js';
import { type Line, MOST_ROWS, readLines, refuseSpareCells, startsAsNumber } from '../../formats/table.js';
import { isLabelled, parseLogLine } from '../link/log-line.js';

export interface Cells {
  /** Empty without a header. */
  labels: string[];
  width: number;
  /** A row that was cut short has empty cells. */
  rows: Line[];
}

const MOST_BYTES = 20 * 2 ** 20;
/** The time of day that Arduino's serial monitor can put in front. Lines arrive in bunches, so it is no clock. */
const MONITOR_STAMP = /^\d\d:\d\d:\d\d[.:]\d+ ->\s*/;
/** As SparkFun's example prints it: `Acc (mg) [ 1, 2, 3 ]`. */
const VECTOR = /([a-z]{1,20}) ?(\(\w+\)) ?\[([^,\]]{1,20}),([^,\]]{1,20}),([^,\]]{1,20})\]/gi;

function fieldsOf(text: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const { label, text: value, isNumber, unit } of parseLogLine(text)) {
    const name = label + (unit ? ` (${unit})` : '');
    if (isNumber) fields.set(name && !fields.has(name) ? name : `column ${fields.size + 1}`, value);
  }
  return fields;
}

/** A record may span lines, so the next one starts where a name comes again. */
function namedCells(lines: readonly string[]): Cells {
  const records: { line: number; fields: Map<string, string> }[] = [];
  const counts = new Map<string, number>();
  for (const [index, text] of lines.entries()) {
    if (!isLabelled(text)) continue;
    const [fields, last] = [fieldsOf(text), records.at(-1)?.fields];
    for (const name of fields.keys()) counts.set(name, (counts.get(name) ?? 0) + 1);
    if (!last || [...fields.keys()].some((name) => last.has(name))) records.push({ line: index + 1, fields });
    else for (const [name, value] of fields) last.set(name, value);
  }
  // Messages such as "Status: 0" are rare, and the first record may have lost its start.
  const usualIn = (fields: Map<string, string>): string[] =>
    [...fields.keys()].filter((name) => counts.get(name)! > records.length / 2);
  const labels = usualIn(minBy(records, ({ fields }) => -usualIn(fields).length)!.fields);
  const rows = records.map(({ line, fields }) => ({ line, cells: labels.map((name) => fields.get(name) ?? '') }));
  return { labels, width: labels.length, rows };
}

function tableCells(path: string, isKnown: (label: string) => boolean): Cells {
  // Python prints a row in brackets. Around one cell, they are a spreadsheet's minus sign.
  const bare = (cell: string): string =>
    /^\(.*\)$/.test(cell) ? cell : cell.replace(MONITOR_STAMP, '').replace(/^[[(']+|[\])']+$/g, '');
  const lines = readLines(path, 2);
  const numeric = lines
    .map(({ line, cells }) => ({ line, cells: cells.map(bare) }))
    .filter(
      ({ cells }) =>
        cells.filter((cell) => startsAsNumber(cell.replace('(', ''))).length >= cells.filter(Boolean).length / 2,
    );
  if (numeric.length === 0) throw new InputError(`${path} has no rows of numbers. Check that it is the log you meant.`);
  const filled = ({ cells }: Line): number => cells.findLastIndex(Boolean) + 1;
  const usual = Math.ceil(median(numeric.map(filled)));
  const first = numeric.find((row) => filled(row) === usual) ?? numeric[0]!;
  const above = lines.filter(({ line }) => line < first.line && !numeric.some((row) => row.line === line)).reverse();
  const header = minBy(above, ({ cells }) => -cells.filter(isKnown).length - (cells.length >= usual ? 0.5 : 0));
  const labels = header && (header.cells.length > 1 || usual === 1) ? header.cells.slice(0, filled(header)) : [];
  if (labels.some(isKnown)) refuseSpareCells(path, first, labels.length);
  const width = Math.max(usual, labels.length);
  // In a line that is cut short or run into the next, no cell can be trusted to be in its column.
  const isWhole = (row: Line): boolean => row.cells.length >= usual && filled(row) <= width;
  return { labels, width, rows: numeric.map((row) => (isWhole(row) ? row : { ...row, cells: [] })) };
}

/** `isKnown` tells a header from a title. */
export function readCells(path: string, isKnown: (label: string) => boolean): Cells {
  const texts = readTextFile(path, MOST_BYTES).split(/\r\n?|\n/, MOST_ROWS + 1);
  if (texts.length > MOST_ROWS)
    throw new InputError(`${path} has over ${MOST_ROWS} lines. Keep only the part you need.`);
  const lines = texts.map((text) =>
    text
      .replace(MONITOR_STAMP, '')
      .replace(/^#.*|["']/g, '')
      .replace(VECTOR, '|$1X$2:$3|$1Y$2:$4|$1Z$2:$5|'),
  );
  const withDigits = lines.filter((text) => /\d/.test(text));
  return 2 * lines.filter(isLabelled).length > withDigits.length ? namedCells(lines) : tableCells(path, isKnown);
}
