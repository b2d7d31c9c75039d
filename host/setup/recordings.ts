import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import picomatch from 'picomatch';
import { InputError } from '../base/errors.js';
import type { Point } from '../base/geometry.js';
import { LENGTH_UNITS, readTable } from '../base/table.js';

const TRUTH_COLUMNS = {
  file: { header: /^(file(name)?|name|recording|path|wav)$/ },
  x: { header: /^(true)?x$/, units: LENGTH_UNITS },
  y: { header: /^(true)?y$/, units: LENGTH_UNITS },
};
const POSITION_IN_NAME = /(?:^|[^a-z])x(-?\d+(?:\.\d+)?)[_ -]?y(-?\d+(?:\.\d+)?)/i;

/** Opens folders and patterns such as `*.wav`, which Windows passes on as they are. What matches nothing stays, to be reported. */
export function expandRecordings(names: readonly string[], reference?: string): string[] {
  return names.flatMap((name) => {
    const isFolder = existsSync(name) && statSync(name).isDirectory();
    if (!isFolder && (existsSync(name) || !/[*?]/.test(basename(name)) || !existsSync(dirname(name)))) return name;
    const [folder, pattern] = isFolder ? [name, '*.wav'] : [dirname(name), basename(name)];
    const found = readdirSync(folder).filter((file) => picomatch.isMatch(file, pattern, { nocase: true }));
    const paths = found.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).map((file) => join(folder, file));
    const recordings = paths.filter((path) => resolve(path) !== reference);
    return recordings.length > 0 ? recordings : name;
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
    posix
      .normalize(path.replaceAll('\\', '/'))
      .normalize()
      .toLowerCase()
      .replace(/\.wav$/, '');
  const rows = readTable(table, TRUTH_COLUMNS, 'Put the line file,x,y on top.').flatMap((row) => {
    const [file, x, y] = [row.text('file'), row.number('x'), row.number('y')];
    if (x === undefined && y === undefined) return [];
    if (file && Number.isFinite(x) && Number.isFinite(y)) return { key: keyOf(file), line: row.line, x: x!, y: y! };
    throw new InputError(`${table}, line ${row.line}: the row needs a file, an x and a y. Complete it, or remove it.`);
  });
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
