// What a sketch prints, as a table: `name:value` lines, or rows with or without a header.

import { minBy } from '../../base/numbers.js';
import { withoutBrackets } from '../../formats/python-lists.js';
import { findTable, type Line, readLines, readTableText, type Table } from '../../formats/table.js';
import { isLabelled, parseLogLine } from '../link/log-line.js';

/** The time of day that Arduino's serial monitor can put in front. Lines arrive in bunches, so it is no clock. */
const MONITOR_STAMP = /^\d\d:\d\d:\d\d[.:]\d+ -> */gm;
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
function labelledTable(lines: readonly string[]): Table {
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

/** `isKnown` tells a header from a title. `split` may find rows in another way than one to a line. */
export function readPrintedTable(
  path: string,
  isKnown: (label: string) => boolean,
  split: (lines: Line[], text: string) => Line[] = (lines) => lines.map(withoutBrackets),
): Table {
  const text = readTableText(path).replace(MONITOR_STAMP, '');
  const lines = text
    .split('\n')
    .map((line) => line.replace(/^#.*|["']/g, '').replace(VECTOR, '|$1X$2:$3|$1Y$2:$4|$1Z$2:$5|'));
  const withDigits = lines.filter((line) => /\d/.test(line));
  if (2 * lines.filter(isLabelled).length > withDigits.length) return labelledTable(lines);
  return findTable(split(readLines(path, 2, text), text), isKnown);
}
