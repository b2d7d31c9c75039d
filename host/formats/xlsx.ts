// Excel workbooks. The library that reads them has no limits, so it gets only what has passed ours.

import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { InputError } from '../base/errors.js';
import { readWholeFile } from '../base/text.js';
import { type Line, MOST_CELLS, MOST_ROWS } from './table.js';
import { unzip } from './zip.js';

export interface Sheet {
  name: string;
  lines: Line[];
}

/** Both of the file and of all that it inflates to. */
const MOST_BYTES = 20 * 2 ** 20;
const KEEP_LESS = 'Copy the log to a new workbook, or save its sheet as CSV.';

/** The library fills the rectangle from A1 to the furthest cell, so one far address would take all memory. */
function cellsSpanned(xml: string): number {
  if (!xml.includes('sheetData')) return 0;
  let [rows, columns] = [0, 1];
  for (const [tag, kind] of xml.matchAll(/<(?:[^\s<>:]+:)?(row|c)[\s/>][^<]*/g)) {
    const addresses = [...tag.matchAll(/\br\s*=\s*["']([A-Z]*)(\d*)(["'])?/g)];
    if (kind === 'row' && addresses.length === 0) rows++;
    for (const [, letters = '', digits, closed] of addresses) {
      if (!closed) throw new RangeError('A cell has no valid address.');
      const column = [...letters].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 64, 0);
      [rows, columns] = [Math.max(rows, Number(digits)), Math.max(columns, column)];
    }
  }
  return rows > MOST_ROWS ? Infinity : rows * columns;
}

function asText(cell: unknown): string {
  // A cell formatted as a time of day arrives as a date.
  if (cell instanceof Date) return String(cell.getTime() / 1000);
  return typeof cell === 'number' || typeof cell === 'string' ? String(cell) : '';
}

/** The sheets with their rows that are not empty. A formula gives the value that was saved with it. */
export async function readXlsx(path: string): Promise<Sheet[]> {
  const archive = readWholeFile(path, MOST_BYTES);
  const limitCells = (counts: number[]): void => {
    if (counts.reduce((total, count) => total + count, 0) > MOST_CELLS)
      throw new InputError(`${path} spans over ${MOST_ROWS} rows or ${MOST_CELLS} cells. ${KEEP_LESS}`);
  };
  try {
    const parts = unzip(path, archive, /\.xml(\.rels)?$/, { bytes: MOST_BYTES, remedy: KEEP_LESS });
    limitCells(Object.values(parts).map((part) => cellsSpanned(part.toString())));
    const sheets = await readWorkbook(zipSync(parts, { level: 0 }).slice().buffer);
    // Many sheets may name one part.
    limitCells(sheets.map(({ data }) => data.length * (data[0]?.length || 1)));
    return sheets.map(({ sheet, data }) => ({
      name: sheet,
      lines: data
        .map((cells, index) => ({ line: index + 1, cells: cells.map(asText) }))
        .filter(({ cells }) => cells.some(Boolean)),
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${path} is damaged, has a password or is no Excel workbook. Save it again as .xlsx without a password, or as CSV.`,
    );
  }
}
