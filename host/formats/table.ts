// The reader of tables, as people, spreadsheets and serial monitors save them: from lines to a header, and on to columns.

import Papa from 'papaparse';
import { InputError } from '../base/errors.js';
import { median, minBy } from '../base/numbers.js';
import { readTextFile } from '../base/text.js';
import {
  isComment,
  isMissing,
  parseNumber,
  SPACES,
  splitHeader,
  startsAsNumber,
  unitFactor,
  unitOfCell,
  type Units,
} from './cells.js';

/** A line of a file or a row of a sheet, counted from 1. */
export interface Line {
  line: number;
  cells: string[];
}

export interface Table {
  /** Empty without a header. */
  labels: string[];
  width: number;
  rows: Line[];
}

export type Values = (number | undefined)[];

/** A column or a variable. Its values are parsed on demand, since only those in use have to be numbers. */
export interface Series {
  /** Empty if it has none. */
  name: string;
  /** The unit that its cells carry, if they do. */
  unit?: string;
  /** Each is multiplied by the factor of its cell's own unit, which is an empty string for a plain number. */
  values: (factorOf?: (unit: string) => number) => Values;
}

const MOST_BYTES = 20 * 2 ** 20;
export const [MOST_ROWS, MOST_CELLS] = [200_000, 2_000_000];
/** Titles and remarks above a header are not longer than this. */
const HEADER_WITHIN = 20;

export function refuseSpareCells(path: string, { line, cells }: Line, width: number): void {
  if (cells.slice(width).some(Boolean))
    throw new InputError(
      `${path}, line ${line}: there are more cells than columns. With decimal commas, separate the cells by semicolons.`,
    );
}

function holdsOver(text: string, pattern: RegExp, most: number): boolean {
  let count = 0;
  while (count <= most && pattern.test(text)) count++;
  return count > most;
}

/** With every kind of line end as a line feed. */
export function readTableText(path: string): string {
  const text = readTextFile(path, MOST_BYTES).replace(/\r\n?/g, '\n');
  if (holdsOver(text, /\n/g, MOST_ROWS) || holdsOver(text, /[,;|\t]| +/g, MOST_CELLS))
    throw new InputError(`${path} has over ${MOST_ROWS} lines or ${MOST_CELLS} cells. Keep only the part you need.`);
  return text;
}

/** The lines that are neither empty nor comments, split by the delimiter that gives most of them `least` cells. */
export function readLines(path: string, least: number, text = readTableText(path)): Line[] {
  const parse = (delimiter: string, preview = 0): string[][] =>
    delimiter === ' '
      ? text.split('\n', preview || undefined).map((line) => line.trim().split(SPACES))
      : Papa.parse<string[]>(text, { delimiter, preview, newline: '\n' }).data;
  // Commas and spaces also occur inside cells, so they weigh less than the other delimiters.
  const [delimiter] = Object.entries({ '\t': 1, ';': 1, '|': 1, ',': 0.8, ' ': text.includes('"') ? 0 : 0.3 })
    .map(([each, weight]) => [each, weight * parse(each, 200).filter(({ length }) => length >= least).length] as const)
    .reduce((best, each) => (each[1] > best[1] ? each : best));
  const lines = parse(delimiter)
    .map((cells, index) => ({ line: index + 1, cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean) && !isComment(cells));
  if (lines.length === 0) throw new InputError(`${path} is empty. Check that it is the file you meant.`);
  return lines;
}

export function filledCells({ cells }: Line): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** At least half of its cells are numbers or missing values. A spreadsheet may write a minus sign as brackets. */
function holdsNumbers({ cells }: Line): boolean {
  const filled = cells.filter(Boolean);
  const numbers = filled.filter((cell) => startsAsNumber(cell.replace('(', ''))).length;
  const missing = filled.filter(isMissing).length;
  // A row of units may have dashes, as in `ms,-,-`.
  return numbers > 0 ? 2 * (numbers + missing) >= filled.length : missing > 0 && missing === filled.length;
}

/**
 * The rows of numbers, and their header. Of the lines of text above the first whole row, that is the one with the most labels
 * that are known. A line with all the labels that are `needed` is the header wherever it stands.
 */
export function findTable(
  lines: readonly Line[],
  isKnown: (label: string) => boolean,
  needed = Infinity,
): Table & { header?: Line } {
  const rows = lines.filter(holdsNumbers);
  const usual = Math.ceil(median(rows.map(filledCells))) || 0;
  const first = rows.find((row) => filledCells(row) === usual) ?? rows[0];
  const known = ({ cells }: Line): number => cells.filter(isKnown).length;
  const above = lines.filter((each) => first && each.line < first.line && !holdsNumbers(each)).reverse();
  const header =
    lines.slice(0, HEADER_WITHIN).find((each) => known(each) >= needed) ??
    minBy(above, (each) => -known(each) - (each.cells.length >= usual ? 0.5 : 0));
  const labels = header && (header.cells.length > 1 || usual === 1) ? header.cells.slice(0, filledCells(header)) : [];
  return { header, labels, width: Math.max(usual, labels.length), rows };
}

/** `isUsed` tells the columns whose decimal commas show how the whole table is written. */
export function columnsOf(
  path: string,
  { labels, width, rows }: Table,
  isUsed: (place: number) => boolean = () => true,
): Series[] {
  const places = Array.from({ length: width }, (_, place) => place);
  const used = places.filter(isUsed);
  const hasDecimalCommas = rows.some(({ cells }) => used.some((place) => cells[place]?.includes(',')));
  return places.map((place) => ({
    name: labels[place] ?? '',
    unit: unitOfCell(rows.find(({ cells }) => startsAsNumber(cells[place]))?.cells[place] ?? ''),
    values: (factorOf = () => 1) =>
      rows.map(({ line, cells }) => {
        const [cell, name] = [cells[place] ?? '', labels[place] || `column ${place + 1}`];
        const value = parseNumber(cell, `${path}, line ${line}`, name, hasDecimalCommas);
        return value === undefined ? undefined : value * factorOf(unitOfCell(cell));
      }),
  }));
}

/** A series of numbers that carry no unit, such as a MATLAB variable. */
export function seriesOf(name: string, numbers: () => Values): Series {
  return { name, values: (factorOf = () => 1) => numbers().map((value) => value && value * factorOf('')) };
}

/** A cell's own unit counts first, then `unit`, which is that of the header unless given, and then that of other cells. */
export function inUnits(path: string, series: Series, units: Units, unit = splitHeader(series.name).unit): Values {
  return series.values((own) => unitFactor(path, series.name, units, own || unit || series.unit || ''));
}
