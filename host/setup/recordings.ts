import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import picomatch from 'picomatch';
import { InputError } from '../base/errors.js';
import type { Point } from '../base/geometry.js';
import { LENGTH_UNITS, splitHeader } from '../formats/cells.js';
import { parseName, READ_ENDINGS } from '../formats/recording-name.js';
import { columnsOf, findHeader, inUnits, readLines, refuseSpareCells } from '../formats/table.js';

const TRUTH_COLUMNS = { file: /^(file(name)?|name|recording|path|wav)$/, x: /^(true)?x$/, y: /^(true)?y$/ };
const POSITION_IN_NAME = /(?:^|[^a-z])x(-?\d+(?:\.\d+)?)[_ -]?y(-?\d+(?:\.\d+)?)/i;

const ENDING = new RegExp(`\\.(${READ_ENDINGS})(?=$|#)`, 'i');
/** A smaller file beside the recordings is a table of positions or a note, and is not even opened. */
const FEWEST_BYTES = 4096;

export interface Found {
  path: string;
  /** It lay in a folder, and its ending does not say that it is sound. */
  optional?: boolean;
}

function inFolder(folder: string, accept: (file: string) => boolean): string[] {
  const files = readdirSync(folder).filter(accept);
  return files.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).map((file) => join(folder, file));
}

function expand(name: string): Found[] | undefined {
  if (existsSync(name) && statSync(name).isDirectory()) {
    return inFolder(name, (file) => ENDING.test(file) && !file.startsWith('.'))
      .map((path) => ({ path, optional: !/\.wav$/i.test(path) }))
      .filter(({ path, optional }) => !optional || isLargeFile(path));
  }
  return expandPattern(name)?.map((path) => ({ path }));
}

/** The files that a pattern such as `*.csv` stands for, which Windows passes on as it is. Undefined if there are none. */
export function expandPattern(name: string): string[] | undefined {
  const [folder, pattern] = [dirname(name), basename(name)];
  if (existsSync(name) || !/[*?]/.test(pattern) || !existsSync(folder)) return undefined;
  // Teams put positions in brackets, which a pattern would take for a choice of letters.
  const matches = picomatch([pattern, pattern.replace(/[[\](){}]/g, '\\$&')], { nocase: true });
  const paths = inFolder(folder, (file) => matches(file));
  return paths.length > 0 ? paths : undefined;
}

function isLargeFile(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && stats.isFile() && stats.size >= FEWEST_BYTES;
}

/** Opens folders and patterns. What matches nothing stays, to be reported. */
export function expandRecordings(names: readonly string[], reference?: string): Found[] {
  const referencePath = reference && parseName(reference).path;
  return names.flatMap((name) => {
    const found = expand(name)?.filter(({ path }) => resolve(path) !== referencePath);
    return found?.length ? found : { path: name };
  });
}

function readPositions(path: string): (Point & { file: string; line: number })[] {
  const lines = readLines(path, 3);
  const roleOf = (label: string): string | undefined =>
    Object.entries(TRUTH_COLUMNS).find(([, pattern]) => pattern.test(splitHeader(label).name))?.[0];
  const { line: top, cells: labels } = findHeader(lines, (label) => roleOf(label) !== undefined)!;
  const [file, x, y] = Object.keys(TRUTH_COLUMNS).map((role) => {
    const [first, second] = labels.filter((label) => roleOf(label) === role);
    if (!first)
      throw new InputError(`${path} has no header with the columns file, x, y. Put the line file,x,y on top.`);
    if (second) throw new InputError(`${path} has two columns for ${role}: "${first}" and "${second}". Remove one.`);
    return labels.indexOf(first);
  }) as [number, number, number];
  // Every line counts, and not only those with numbers, so that a mistyped position is reported.
  const rows = lines.filter(({ line, cells }) => line > top && roleOf(cells[x] ?? '') !== 'x');
  for (const row of rows) refuseSpareCells(path, row, labels.length);
  const columns = columnsOf(path, { labels, width: labels.length, rows }, (place) => place === x || place === y);
  const [xs, ys] = [inUnits(path, columns[x]!, LENGTH_UNITS), inUnits(path, columns[y]!, LENGTH_UNITS)];
  return rows.flatMap(({ line, cells }, row) => {
    if (xs[row] === undefined && ys[row] === undefined) return [];
    if (cells[file] && Number.isFinite(xs[row]) && Number.isFinite(ys[row]))
      return { file: cells[file], line, x: xs[row]!, y: ys[row]! };
    throw new InputError(`${path}, line ${line}: the row needs a file, an x and a y. Complete it, or remove it.`);
  });
}

/** Returns what gives a recording's true position: from the table if there is one, or else from a name such as `x120_y300.wav`. */
export function truePositions(table?: string): (path: string) => Point | undefined {
  if (table === undefined) {
    return (path) => {
      const [, x, y] = POSITION_IN_NAME.exec(basename(path)) ?? [];
      return x === undefined ? undefined : { x: Number(x), y: Number(y) };
    };
  }
  const keyOf = (path: string): string =>
    posix.normalize(path.replaceAll('\\', '/')).normalize().toLowerCase().replace(ENDING, '');
  const rows = readPositions(table).map((row) => ({ ...row, key: keyOf(row.file) }));
  if (rows.length === 0) throw new InputError(`${table} holds no positions. Add a row of file,x,y for each recording.`);
  if (rows.every(({ x, y }) => Math.max(x, y) < 10) && rows.some(({ x, y }) => x % 1 || y % 1)) {
    throw new InputError(
      `${table}: the positions look like metres. Give them in centimetres, or name the columns "x (m)" and "y (m)".`,
    );
  }
  return (path) => {
    const wanted = `/${keyOf(resolve(path))}`;
    const byPath = rows.filter(({ key }) => wanted.endsWith(`/${key}`));
    const [first, ...others] =
      byPath.length > 0 ? byPath : rows.filter(({ key }) => posix.basename(key) === posix.basename(wanted));
    const rival = others.find(({ x, y }) => x !== first?.x || y !== first.y);
    if (rival)
      throw new InputError(
        `${table} gives two positions for ${basename(path)}, on lines ${first?.line} and ${rival.line}. Remove one.`,
      );
    return first && { x: first.x, y: first.y };
  };
}
