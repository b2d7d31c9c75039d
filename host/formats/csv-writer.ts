import Papa from 'papaparse';

/** A column for each key of any row. A spreadsheet would run text that starts like a formula, so that gets a ' in front. */
export function toCsv(rows: readonly object[]): string {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  return rows.length > 0 ? `${Papa.unparse([...rows], { columns, escapeFormulae: /^\s*[=+\-@]|^[\t\r]/ })}\r\n` : '';
}
