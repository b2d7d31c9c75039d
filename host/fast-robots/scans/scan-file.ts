// A scan as students save it: a table with or without a header, one column of distances, or Python lists.

import { InputError } from '../../base/errors.js';
import { wrapAngle } from '../../base/geometry.js';
import { mean } from '../../base/numbers.js';
import { readTextFile } from '../../base/text.js';
import { spreadLists } from '../../formats/python-lists.js';
import { type Line, parseNumber, readLines, splitHeader, startsAsNumber, unitFactor } from '../../formats/table.js';
import { isLabelled } from '../link/log-line.js';
import { type LogTable, toTable } from '../link/log-table.js';
import { type Reading, tidyScan } from './scan.js';

/** A column is named by its header, or by its number from 1. */
export interface ScanLayout {
  angle?: string;
  distance?: string;
  /** The angle grows as the robot turns clockwise. */
  clockwise?: boolean;
}

export interface Column {
  header?: string;
  values: (number | undefined)[];
}

const HEADERS = {
  angle: /angle|yaw|theta|heading|orientation|^(imu|gyroz?|deg(rees)?)$/,
  distance: /dist|tof|range|^mm$/,
};
const DEGREE = Math.PI / 180;
const UNITS = {
  angle: { deg: DEGREE, degree: DEGREE, degrees: DEGREE, '°': DEGREE, rad: 1, radians: 1 },
  distance: { mm: 0.1, cm: 1, m: 100, ft: 30.48, in: 2.54 },
};
/** Without a unit, angles that span less than four turns in radians are radians, and distances under this are metres. */
const [MOST_RADIANS, MOST_METRES] = [8 * Math.PI, 10];
const MOST_BYTES = 20 * 2 ** 20;

/** A list of pairs, such as `points = [(529, 0.35), (504, 0.70)]`, as the rows of a table. */
function pairsIn(texts: readonly string[]): Line[] | undefined {
  const pair = /[([]\s*([-+.\de]+)\s*,\s*([-+.\de]+)\s*[)\]]/gi;
  for (const [index, text] of texts.entries()) {
    const pairs = [...text.matchAll(pair)];
    if (pairs.length > 2)
      return pairs.map(([, first = '', second = '']) => ({ line: index + 1, cells: [first, second] }));
  }
  return undefined;
}

/** Of a board's log lines. A column that the board did not name has no header. */
export function columnsOf({ columns, rows }: LogTable): Column[] {
  return columns.map((column) => ({
    header: /^(column\d+|time)$/.test(column) ? undefined : column,
    values: rows.map((row) => (typeof row[column] === 'number' ? row[column] : undefined)),
  }));
}

function readColumns(path: string): Column[] {
  const texts = readTextFile(path, MOST_BYTES)
    .split(/\r\n?|\n/)
    .filter((text) => text.trim() !== '');
  if (2 * texts.filter(isLabelled).length > texts.length) return columnsOf(toTable(texts));
  const lines = pairsIn(texts) ?? spreadLists(path, readLines(path, 2)).lines;
  const isData = ({ cells }: Line): boolean =>
    cells.some(startsAsNumber) && 2 * cells.filter(startsAsNumber).length >= cells.filter(Boolean).length;
  const rows = lines.filter(isData);
  const header = lines.slice(0, lines.indexOf(rows[0]!)).findLast(({ cells }) => cells.length >= rows[0]!.cells.length);
  const usesCommas = rows.some(({ cells }) => cells.some((cell) => cell.includes(',')));
  // One row is a list of distances.
  const table = rows.length === 1 ? rows[0]!.cells.map((cell) => ({ ...rows[0]!, cells: [cell] })) : rows;
  return Array.from({ length: table[0]?.cells.length ?? 0 }, (_, place) => ({
    header: header?.cells[place],
    get values() {
      const name = this.header ?? `column ${place + 1}`;
      return table.map(({ line, cells }) => parseNumber(cells[place] ?? '', `${path}, line ${line}`, name, usesCommas));
    },
  }));
}

/** How steadily a column moves one way: 1 for a turn, and near 0 for distances. */
function steadiness({ values }: Column): number {
  const known = values.filter((value) => value !== undefined);
  return Math.abs(mean(known.slice(1).map((value, index) => Math.sign(value - known[index]!))));
}

function chooseColumn(
  name: string,
  columns: Column[],
  kind: keyof typeof HEADERS,
  chosen: string | undefined,
  setting: string,
): Column {
  const byName = ({ header }: Column): boolean =>
    header !== undefined &&
    (chosen === undefined
      ? HEADERS[kind].test(splitHeader(header).name)
      : [header, header.replace(/\s*[([].*/, '')].some((each) => each.toLowerCase() === chosen.toLowerCase()));
  const found = /^\d+$/.test(chosen ?? '') ? columns.slice(Number(chosen) - 1, Number(chosen)) : columns.filter(byName);
  if (found.length === 1) return found[0]!;
  if (chosen === undefined && columns.length === 2 && !columns[0]!.header)
    return columns.toSorted((a, b) => steadiness(b) - steadiness(a))[kind === 'angle' ? 0 : 1]!;
  const all = columns.map(({ header }, index) => (header ? `${index + 1} "${header}"` : index + 1)).join(', ');
  const problem =
    chosen === undefined ? `it is unclear which column holds the ${kind}` : `there is no column "${chosen}"`;
  throw new InputError(`${name}: ${problem}. Choose with ${setting}, from ${all}.`);
}

/** In radians or cm. */
function inUnits(name: string, { header = '', values }: Column, kind: keyof typeof UNITS): Column['values'] {
  const sizes = values.map((value) => Math.abs(value ?? 0));
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  const assumed = kind === 'angle' ? (largest < MOST_RADIANS ? 1 : DEGREE) : largest < MOST_METRES ? 100 : 0.1;
  const factor = unitFactor(name, header, { ...UNITS[kind], '': assumed });
  return values.map((value) => (value === undefined ? undefined : factor * value));
}

/** A lone column holds distances at even steps over one turn, as the course has it. `setting` names what chooses a column. */
export function readingsIn(
  name: string,
  columns: Column[],
  layout: ScanLayout,
  setting: (key: string) => string,
): Reading[] {
  const { clockwise } = layout;
  const values = (kind: keyof typeof HEADERS): Column['values'] =>
    inUnits(name, chooseColumn(name, columns, kind, layout[kind], setting(kind)), kind);
  if (columns.length === 0) throw new InputError(`${name} holds no numbers. Check that it is a scan.`);
  const isBare = columns.length === 1;
  const distances = isBare ? inUnits(name, columns[0]!, 'distance') : values('distance');
  const angles = isBare
    ? distances.map((_, index) => wrapAngle((2 * Math.PI * index) / distances.length))
    : values('angle');
  return angles.flatMap((each, index) => {
    const reading = { angle: clockwise ? -each! : each!, distance: distances[index]! };
    return each !== undefined && Number.isFinite(each) && reading.distance > 0 ? reading : [];
  });
}

export function readScan(path: string, layout: ScanLayout): Reading[] {
  return tidyScan(
    path,
    readingsIn(path, readColumns(path), layout, (key) => `--${key}`),
  );
}
