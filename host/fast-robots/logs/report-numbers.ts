// Numbers as the two reports show them.

import { round } from '../../base/numbers.js';

/** Significant digits, since a drag may be 0.0004 or 22.6. */
export function brief(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

/** Six decimals keep a time to the microsecond. */
export function briefRows(rows: readonly Record<string, number | undefined>[]): object[] {
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, value && round(value, 6)])),
  );
}
