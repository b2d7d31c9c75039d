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

/** The labels of one of a sheet's tables, the first of which stands in column `from`. */
export interface Header {
  labels: string[];
  from: number;
}

/** How a caller tells its headers from the other text in a sheet. */
export interface HeaderRules {
  /** The labels that a line of text gives its columns. */
  labelsOf: (cells: string[]) => string[];
  /** Whether they name enough to make a table. */
  suffice: (labels: string[]) => boolean;
  isClock: (label: string) => boolean;
  /** Whether even this label alone is no remark. */
  isPlain: (label: string) => boolean;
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
/** These bound the search for several tables in one sheet. */
const [MOST_TEXT_CELLS, MOST_COLUMNS] = [50_000, 200];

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

/** The cells of the first `mostLines` lines, or of all. A quoted cell may hold delimiters and line ends. */
function splitText(text: string, delimiter: string, mostLines?: number): string[][] {
  if (delimiter === ' ') return text.split('\n', mostLines).map((line) => splitLine(line, delimiter));
  return Papa.parse<string[]>(text, { delimiter, preview: mostLines, newline: '\n' }).data;
}

/** Knows no quotes, and is quick enough for millions of lines. It stops at `mostCells`. */
export function splitLine(text: string, delimiter: string, mostCells?: number): string[] {
  return delimiter === ' ' ? text.trim().split(SPACES, mostCells) : text.split(delimiter, mostCells);
}

/** The delimiter that gives most of the first lines `least` cells. Undefined if none divides any. */
export function findDelimiter(text: string, least: number): string | undefined {
  // Commas and spaces also occur inside cells, so they weigh less than the other delimiters.
  const weights = Object.entries({ ';': 1, '\t': 1, '|': 1, ',': 0.8, ' ': text.includes('"') ? 0 : 0.3 });
  const divided = (delimiter: string): number =>
    splitText(text, delimiter, 200).filter(({ length }) => length >= least).length;
  return minBy(weights, ([delimiter, weight]) => -weight * divided(delimiter) || Infinity)?.[0];
}

/** The lines that are neither empty nor comments. Most should have `least` cells or more. */
export function readLines(path: string, least: number, text = readTableText(path)): Line[] {
  const lines = splitText(text, findDelimiter(text, least) ?? '\t')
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

/** How many cells a whole row has, and the first row that does. */
export function wholeRow(rows: readonly Line[]): { usual: number; first?: Line } {
  const usual = Math.ceil(median(rows.map(filledCells))) || 0;
  return { usual, first: rows.find((row) => filledCells(row) === usual) ?? rows[0] };
}

/** The line with the most labels that are known. Among equals it is the first that has `width` cells, or else the first. */
export function findHeader(lines: readonly Line[], isKnown: (label: string) => boolean, width = 0): Line | undefined {
  return minBy(lines, ({ cells }) => -cells.filter(isKnown).length - (cells.length >= width ? 0.5 : 0));
}

/** For a file of one table: its rows of numbers, under the best of the lines of text above the first whole row. */
export function findTable(lines: readonly Line[], isKnown: (label: string) => boolean): Table {
  const rows = lines.filter(holdsNumbers);
  const { usual, first } = wholeRow(rows);
  const above = lines.filter((each) => first && each.line < first.line && !holdsNumbers(each)).reverse();
  const header = findHeader(above, isKnown, usual);
  const labels = header && (header.cells.length > 1 || usual === 1) ? header.cells.slice(0, filledCells(header)) : [];
  return { labels, width: Math.max(usual, labels.length), rows };
}

/** A line is one header, unless empty cells divide it into those of tables side by side, each with its own clock. */
function headersIn(cells: string[], { suffice, isClock }: HeaderRules): Header[] {
  const isHeader = ({ labels }: Header): boolean =>
    labels.filter(Boolean).length > 1 &&
    // A row of numbers may have a remark such as "left, right" beside it.
    (labels.some(isClock) || !labels.some(startsAsNumber)) &&
    suffice(labels);
  const groups: Header[] = [];
  cells.forEach((cell, from) => {
    if (cell && cells[from - 1]) groups.at(-1)!.labels.push(cell);
    else if (cell) groups.push({ labels: [cell], from });
  });
  const whole = { labels: cells, from: 0 };
  const apart = groups.filter(isHeader);
  return apart.filter(({ labels }) => labels.some(isClock)).length > 1 || !isHeader(whole) ? apart : [whole];
}

/** The rows of numbers under a header, past remarks and repeats of that header, up to whatever else the sheet holds. */
function bodyOf(lines: Line[], start: number, { labels, from }: Header, rules: HeaderRules): [Line[], end: number] {
  const [body, header] = [[] as Line[], labels.join()];
  let remarks = 0;
  for (let index = start; index < lines.length; index++) {
    const { line, cells: all } = lines[index]!;
    const cells = all.slice(from, from + labels.length);
    const numbers = cells.filter(startsAsNumber).length;
    const words = cells.filter((cell) => !isMissing(cell) && cell.toLowerCase() !== 'inf').length - numbers;
    if (numbers > 0) {
      if (remarks > 0 && numbers < 2) return [body, index];
      body.push(lines[index]!);
      remarks = 0;
    } else if (cells.join() === header) remarks = 0;
    else if (words === 0 && cells.some(Boolean)) body.push(lines[index]!);
    else if (words > 0) {
      const standsApart = remarks > 0 || line > lines[index - 1]!.line + 1;
      const isHeader = words > 1 ? standsApart || rules.suffice(cells) : standsApart && cells.some(rules.isPlain);
      if (isHeader) return [body, index];
      remarks++;
    }
  }
  return [body, lines.length];
}

/** For a sheet that may hold several tables, above and beside each other. `spansLine` is false for one beside another. */
export function* findTables(
  path: string,
  lines: Line[],
  rules: HeaderRules,
): Generator<{ header: Header; body: Line[]; spansLine: boolean }> {
  /** By the first column of a table, the index of the line at which it ends. */
  const taken = new Map<number, number>();
  let searched = 0;
  for (const [index, { cells }] of lines.entries()) {
    if (cells.every((cell) => !cell || startsAsNumber(cell)) || (searched += cells.length) > MOST_TEXT_CELLS) continue;
    for (const header of headersIn(rules.labelsOf(cells), rules)) {
      if (index < (taken.get(header.from) ?? 0)) continue;
      if (header.labels.findLastIndex(Boolean) >= MOST_COLUMNS)
        throw new InputError(`${path} has a table of over ${MOST_COLUMNS} columns. Keep only those you need.`);
      const [body, end] = bodyOf(lines, index + 1, header, rules);
      taken.set(header.from, end);
      if (body.length > 0) yield { header, body, spansLine: header.labels.length >= cells.length };
    }
  }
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
