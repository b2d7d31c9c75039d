// A scan as students save it: a table with or without a header, one column of distances, or Python lists.

import { InputError } from '../../base/errors.js';
import { wrapAngle } from '../../base/geometry.js';
import { mean } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { splitHeader } from '../../formats/cells.js';
import { stepsOf } from '../../formats/clock-column.js';
import { pairsIn, spreadLists } from '../../formats/python-lists.js';
import { columnsOf, inUnits, type Series, seriesOf, type Values } from '../../formats/table.js';
import type { LogTable } from '../link/log-table.js';
import { readPrintedTable } from '../logs/printed-table.js';
import { type Reading, tidyScan } from './scan.js';

/** A column is named by its header, or by its number from 1. */
export interface ScanLayout {
  angle?: string;
  distance?: string;
  /** The angle grows as the robot turns clockwise. */
  clockwise?: boolean;
  /** Hears how many rows were left out. */
  say?: (line: string) => void;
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

/** Of a board's log lines. A column that the board did not name has no name. */
export function seriesIn({ columns, rows }: LogTable): Series[] {
  return columns.map((column) =>
    seriesOf(/^(column\d+|time)$/.test(column) ? '' : column, () =>
      rows.map((row) => (typeof row[column] === 'number' ? row[column] : undefined)),
    ),
  );
}

function readColumns(path: string): Series[] {
  const isKnown = (label: string): boolean => Object.values(HEADERS).some((each) => each.test(splitHeader(label).name));
  const table = readPrintedTable(path, isKnown, (lines, text) => pairsIn(text) ?? spreadLists(path, lines).lines);
  const [only, second] = table.rows;
  if (!only || second) return columnsOf(path, table);
  // One row is a list of distances.
  const rows = only.cells.map((cell) => ({ line: only.line, cells: [cell] }));
  return columnsOf(path, { labels: table.labels, width: 1, rows });
}

/** How steadily a column moves one way: 1 for a turn, and near 0 for distances. */
function steadiness({ values }: Series): number {
  const known = values().filter((value) => value !== undefined);
  return Math.abs(mean(stepsOf(known).map(Math.sign)));
}

function chooseColumn(
  name: string,
  columns: Series[],
  kind: keyof typeof HEADERS,
  chosen: string | undefined,
  setting: string,
): Series {
  const byName = ({ name: header }: Series): boolean =>
    header !== '' &&
    (chosen === undefined
      ? HEADERS[kind].test(splitHeader(header).name)
      : [header, header.replace(/\s*[([].*/, '')].some((each) => each.toLowerCase() === chosen.toLowerCase()));
  const found = /^\d+$/.test(chosen ?? '') ? columns.slice(Number(chosen) - 1, Number(chosen)) : columns.filter(byName);
  if (found.length === 1) return found[0]!;
  if (chosen === undefined && columns.length === 2 && !columns[0]!.name)
    return columns.toSorted((a, b) => steadiness(b) - steadiness(a))[kind === 'angle' ? 0 : 1]!;
  const all = columns.map(({ name: header }, index) => (header ? `${index + 1} "${header}"` : index + 1)).join(', ');
  const problem =
    chosen === undefined ? `it is unclear which column holds the ${kind}` : `there is no column "${chosen}"`;
  throw new InputError(`${name}: ${problem}. Choose with ${setting}, from ${all}.`);
}

/** In radians or cm. */
function converted(name: string, series: Series, kind: keyof typeof UNITS): Values {
  const largest = series.values().reduce<number>((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  const assumed = kind === 'angle' ? (largest < MOST_RADIANS ? 1 : DEGREE) : largest < MOST_METRES ? 100 : 0.1;
  return inUnits(name, series, { ...UNITS[kind], '': assumed });
}

/** A lone column holds distances at even steps over one turn, as the course has it. `setting` names what chooses a column. */
export function readingsIn(
  name: string,
  columns: Series[],
  layout: ScanLayout,
  setting: (key: string) => string,
): Reading[] {
  const { clockwise } = layout;
  const values = (kind: keyof typeof HEADERS): Values =>
    converted(name, chooseColumn(name, columns, kind, layout[kind], setting(kind)), kind);
  if (columns.length === 0) throw new InputError(`${name} holds no numbers. Check that it is a scan.`);
  const isBare = columns.length === 1;
  const distances = isBare ? converted(name, columns[0]!, 'distance') : values('distance');
  const angles = isBare
    ? distances.map((_, index) => wrapAngle((2 * Math.PI * index) / distances.length))
    : values('angle');
  const missing = angles.filter((angle, row) => angle === undefined || distances[row] === undefined).length;
  if (missing > 0) layout.say?.(`${name}: left out ${plural(missing, 'row')} with missing values.`);
  return angles.flatMap((each, index) => {
    const reading = { angle: clockwise ? -each! : each!, distance: distances[index]! };
    return each !== undefined && Number.isFinite(each) && reading.distance > 0 ? reading : [];
  });
}

export function readScan(path: string, layout: ScanLayout): Reading[] {
  const readings = readingsIn(path, readColumns(path), layout, (key) => `--${key}`);
  return tidyScan(path, readings);
}
