// Tables in text files, as people and spreadsheets save them.

import Papa from 'papaparse';
import { InputError } from '../base/errors.js';
import { readTextFile, SPREADSHEET_ERROR } from '../base/text.js';

/** What a value in each unit is multiplied by. */
export type Units = Record<string, number>;

export interface Column {
  /** Matches a header in lower case, with all but its letters removed and without its unit. */
  header: RegExp;
  /** Without units, the column holds text. */
  units?: Units;
}

export const LENGTH_UNITS: Units = { '': 1, cm: 1, mm: 0.1, m: 100 };
export const TIME_UNITS: Units = { '': 1, s: 1, sec: 1, seconds: 1, ms: 0.001 };

/** A line of a file or a row of a sheet, counted from 1. */
export interface Line {
  line: number;
  cells: string[];
}

/** A number is undefined for an empty cell. */
export interface Row<Name extends string> {
  line: number;
  text(name: Name): string;
  number(name: Name): number | undefined;
}

const MOST_BYTES = 20 * 2 ** 20;
export const [MOST_ROWS, MOST_CELLS] = [200_000, 2_000_000];
const HEADER_WITHIN = 20;
const MISSING = /^(|-|nan|n\/?a|#n\/a|null|none)$/i;

export function splitHeader(cell: string): { name: string; unit: string } {
  const header = cell.slice(0, 100).toLowerCase();
  const found = /[([]([^)\]]*)[)\]]$|[_\s](cm|mm|m|ms|s)$/.exec(header);
  return { name: header.slice(0, found?.index).replace(/[^a-z]/g, ''), unit: (found?.[1] ?? found?.[2] ?? '').trim() };
}

export function unitFactor(path: string, header: string, units: Units, unit = splitHeader(header).unit): number {
  if (Object.hasOwn(units, unit)) return units[unit]!;
  throw new InputError(
    `${path}: the unit of "${header}" is unknown. Use ${Object.keys(units).filter(Boolean).join(' or ')}.`,
  );
}

export function startsAsNumber(cell = ''): boolean {
  return /^[-+−]?[\d.,]/.test(cell);
}

/** `besideCommas` says that other cells have decimal commas, beside which a point may well separate thousands. */
export function parseNumber(cell: string, where: string, name: string, besideCommas: boolean): number | undefined {
  const text = cell.replace('−', '-');
  if (MISSING.test(text)) return undefined;
  if (/^\+?inf(inity)?$/i.test(text)) return Infinity;
  if (/^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i.test(text) && !(besideCommas && text.includes('.')))
    return Number(text.replace(',', '.'));
  throw new InputError(
    `${where}: "${text.slice(0, 30)}" is not a plain number for ${name}. Use digits with one kind of decimal mark, and no units or thousands separators.`,
  );
}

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

/** The lines that are neither empty nor comments, split by the delimiter that gives most of them `least` cells. */
export function readLines(path: string, least: number): Line[] {
  const text = readTextFile(path, MOST_BYTES).replace(/\r\n?/g, '\n');
  if (holdsOver(text, /\n/g, MOST_ROWS) || holdsOver(text, /[,;|\t]| +/g, MOST_CELLS))
    throw new InputError(`${path} has over ${MOST_ROWS} lines or ${MOST_CELLS} cells. Keep only the part you need.`);
  const parse = (delimiter: string, preview = 0): string[][] =>
    delimiter === ' '
      ? text.split('\n', preview || undefined).map((line) => line.trim().split(/ +/))
      : Papa.parse<string[]>(text, { delimiter, preview, newline: '\n' }).data;
  // Decimal commas and spaces also split lines that another delimiter rules, so they must win clearly.
  const [delimiter] = Object.entries({ '\t': 1, ';': 1, '|': 1, ',': 0.8, ' ': text.includes('"') ? 0 : 0.3 })
    .map(([each, weight]) => [each, weight * parse(each, 200).filter(({ length }) => length >= least).length] as const)
    .reduce((best, each) => (each[1] > best[1] ? each : best));
  const lines = parse(delimiter)
    .map((cells, index) => ({ line: index + 1, cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean) && (!cells[0]!.startsWith('#') || SPREADSHEET_ERROR.test(cells[0]!)));
  if (lines.length === 0) throw new InputError(`${path} is empty. Check that it is the file you meant.`);
  return lines;
}

/** Reads the named columns of a CSV file. `noHeader` is the remedy for a file that lacks them. */
export function readTable<Name extends string>(
  path: string,
  columns: Record<Name, Column>,
  noHeader: string,
): Row<Name>[] {
  const names = Object.keys(columns) as Name[];
  const lines = readLines(path, names.length);
  const placesIn = (cells: string[], name: Name): number[] =>
    cells.flatMap((cell, index) => (columns[name].header.test(splitHeader(cell).name) ? index : []));
  const isHeader = ({ cells }: Line): boolean => names.every((name) => placesIn(cells, name).length > 0);
  const header = lines.slice(0, HEADER_WITHIN).find(isHeader);
  if (!header) throw new InputError(`${path} has no header with the columns ${names.join(', ')}. ${noHeader}`);

  const layout = (name: Name): { place: number; factor: number } => {
    const [place = -1, twin] = placesIn(header.cells, name);
    if (twin !== undefined)
      throw new InputError(
        `${path} has two columns for ${name}: "${header.cells[place]}" and "${header.cells[twin]}". Remove one.`,
      );
    return { place, factor: unitFactor(path, header.cells[place]!, columns[name].units ?? { '': 1 }) };
  };
  const layouts = Object.fromEntries(names.map((name) => [name, layout(name)])) as Record<
    Name,
    ReturnType<typeof layout>
  >;
  const numeric = names.filter((name) => columns[name].units);
  const body = lines.slice(lines.indexOf(header) + 1).filter((row) => !isHeader(row));
  const usesCommas = body.some(({ cells }) => numeric.some((name) => cells[layouts[name].place]?.includes(',')));

  return body.map(({ line, cells }) => {
    refuseSpareCells(path, { line, cells }, header.cells.length);
    const text = (name: Name): string => cells[layouts[name].place] ?? '';
    const number = (name: Name): number | undefined => {
      const value = parseNumber(text(name), `${path}, line ${line}`, name, usesCommas);
      return value === undefined ? undefined : value * layouts[name].factor;
    };
    return { line, text, number };
  });
}
