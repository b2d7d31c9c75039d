// Cells that hold a list as Python prints it, such as ['201', '199'] or (201, 199).

import { InputError } from '../base/errors.js';
import { sum } from '../base/numbers.js';
import { startsAsNumber } from './cells.js';
import { type Line, MOST_CELLS, MOST_ROWS } from './table.js';

/** A longer list is a whole series of readings, not the parts of one. */
const MOST_PER_READING = 7;
const OPENS = /^[[(]\s*([-\d.[(]|b?['"]|np\.|None|nan|inf)/;
const CLOSES = /[\])]$/;

/** Printed without quotes, a list falls apart at its own commas or spaces. */
function rejoin(cells: readonly string[]): string[] {
  const joined: string[] = [];
  let open = false;
  for (const cell of cells) {
    joined.push(open ? `${joined.pop()},${cell}` : cell);
    open = (open || cell === '[' || OPENS.test(cell)) && !CLOSES.test(cell.replace(/np\.\w+\([^()]*\)/g, '0'));
  }
  return open ? [...cells] : joined;
}

function itemsOf(cell: string, where: string): string[] | undefined {
  const text = cell.replace(/^\[,/, '[');
  if (!OPENS.test(text) || !CLOSES.test(text)) return undefined;
  const inner = text.slice(1, -1).replace(/np\.\w+\(([^()]*)\)/g, '$1');
  if (/[[(]/.test(inner))
    throw new InputError(`${where}: a list holds another list. Write one row for each reading, with plain numbers.`);
  const items = inner.match(/'[^']*'|"[^"]*"|[^\s,'"]+/g) ?? [];
  // A quoted item may be a line from the car, as bytes and with its line end.
  return items.filter((item) => item !== 'b').map((item) => item.replace(/^['"]|\\[rn]|['"]$/g, '').trim());
}

/** Each long list becomes a column, named by the cell before it or else by the one above. */
function asColumns(path: string, rows: readonly (string | string[])[][]): Line[] {
  const columns = rows.flatMap((cells, row) =>
    cells.flatMap((items, place) => {
      if (typeof items === 'string' || items.length <= MOST_PER_READING) return [];
      const isName = (cell: unknown): cell is string => typeof cell === 'string' && /^\D/.test(cell);
      return { name: [cells[place - 1], rows[row - 1]?.[place]].find(isName) ?? '', items };
    }),
  );
  const length = columns.reduce((most, { items }) => Math.max(most, items.length), 0);
  if (length > MOST_ROWS || length * columns.length > MOST_CELLS)
    throw new InputError(`${path} has lists of over ${MOST_ROWS} items. Keep only the part you need.`);
  return Array.from({ length: length + 1 }, (_, line) => ({
    line,
    cells: columns.map(({ name, items }) => (line === 0 ? name : (items[line - 1] ?? ''))),
  }));
}

/** Gives every item of a list a cell of its own. `pair` is the column where the first list of two numbers begins. */
export function spreadLists(path: string, lines: Line[]): { lines: Line[]; pair?: number } {
  if (!lines.some(({ cells }) => cells.some((cell) => OPENS.test(cell)))) return { lines };
  const rows = lines.map(({ line, cells }) =>
    rejoin(cells).map((cell) => itemsOf(cell, `${path}, line ${line}`) ?? cell),
  );
  const widths: number[] = [];
  for (const cells of rows)
    cells.forEach((items, place) => {
      const width = typeof items !== 'string' && items.some(startsAsNumber) ? items.length : 1;
      widths[place] = Math.max(widths[place] ?? 1, width);
    });
  if (widths.some((width) => width > MOST_PER_READING)) return { lines: asColumns(path, rows) };

  const spread = (cells: (string | string[])[]): string[] => {
    // A header such as left,right,time already has a name for each item.
    if (cells.every((cell) => typeof cell === 'string') && cells.length > listed) return cells;
    return cells.flatMap((cell, place) =>
      Array.from({ length: widths[place]! }, (_, item) => (typeof cell === 'string' ? [cell] : cell)[item] ?? ''),
    );
  };
  const listed = rows.findLast((cells) => cells.some(Array.isArray))?.length ?? 0;
  const pair = widths.indexOf(2);
  return {
    lines: rows.map((cells, index) => ({ line: lines[index]!.line, cells: spread(cells) })),
    pair: pair < 0 ? undefined : sum(widths.slice(0, pair)),
  };
}

/** A list of pairs, such as `points = [(529, 0.35), (504, 0.70)]`, as the rows of a table. */
export function pairsIn(file: string): Line[] | undefined {
  const pair = /[([]\s*([-+.\de]+)\s*,\s*([-+.\de]+)\s*[)\]]/gi;
  for (const [index, text] of file.split('\n').entries()) {
    const pairs = [...text.matchAll(pair)];
    if (pairs.length > 2)
      return pairs.map(([, first = '', second = '']) => ({ line: index + 1, cells: [first, second] }));
  }
  return undefined;
}

/** Python prints a row in brackets. Around one cell, they are a spreadsheet's minus sign. */
export function withoutBrackets({ line, cells }: Line): Line {
  const bare = (cell: string): string => (/^\(.*\)$/.test(cell) ? cell : cell.replace(/^[[(']+|[\])']+$/g, ''));
  return { line, cells: cells.some((cell) => /^[[(']/.test(cell)) ? cells.map(bare) : cells };
}
