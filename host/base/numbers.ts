export function clamp(value: number, lowest: number, highest: number): number {
  return Math.max(lowest, Math.min(highest, value));
}

export function round(value: number, decimals = 0): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals + 0;
}

/** As `toFixed`, which would print a small negative number as -0.0. */
export function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '');
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** The root mean square. */
export function rms(values: readonly number[]): number {
  return Math.sqrt(mean(values.map((value) => value ** 2)));
}

/** The sample standard deviation, with n − 1. NaN for fewer than two values. */
export function standardDeviation(values: readonly number[]): number {
  const centre = mean(values);
  return values.length > 1 ? Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1)) : NaN;
}

/** Interpolates between ranks. NaN for no values. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const rank = share * (sorted.length - 1);
  const below = sorted[Math.floor(rank)] ?? NaN;
  return below + ((sorted[Math.ceil(rank)] ?? NaN) - below) * (rank % 1);
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function energyOf(samples: Float32Array): number {
  return samples.reduce((total, sample) => total + sample ** 2, 0);
}

export function decibels(powerRatio: number): number {
  return 10 * Math.log10(Math.max(powerRatio, 1e-20));
}

export function nextPowerOfTwo(value: number): number {
  return 2 ** Math.ceil(Math.log2(value));
}

/** The first item with the lowest cost. */
export function minBy<T>(items: Iterable<T>, cost: (item: T) => number): T | undefined {
  let best: T | undefined;
  let lowest = Infinity;
  for (const item of items) {
    const value = cost(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}

/** Points of a rising or falling curve, in order of their first value. */
export type Table = readonly (readonly [number, number])[];

/** Linear between a table's points, and level beyond its ends. */
export function interpolate(table: Table, at: number): number {
  let above = 0;
  while (above < table.length - 1 && table[above]![0] < at) above++;
  const high = table[above]!;
  const low = table[above - 1];
  if (!low || at >= high[0]) return high[1];
  return low[1] + ((high[1] - low[1]) * (at - low[0])) / (high[0] - low[0]);
}

/** The slope of the least-squares line through these points. */
export function slope(points: Table): number {
  const centre = mean(points.map(([x]) => x));
  return sum(points.map(([x, y]) => (x - centre) * y)) / sum(points.map(([x]) => (x - centre) ** 2));
}
