import Benchmark from 'benchmark';

export interface Row {
  name: string;
  value: number;
  unit: string;
  /** The relative margin of error at 95%, in percent. */
  margin?: number;
  note?: string;
}

export interface Section {
  title: string;
  run: () => Row[] | Promise<Row[]>;
}

/** The mean time of one call, in microseconds. */
export function time(name: string, work: () => unknown): Row {
  const benchmark = new Benchmark(work, { maxTime: 0.7 }).run();
  if (benchmark.error) throw benchmark.error;
  return { name, value: benchmark.stats.mean * 1e6, unit: 'µs', margin: benchmark.stats.rme };
}

export function formatRow({ name, value, unit, margin, note }: Row): string {
  const figure = (Number.isNaN(value) ? '' : String(Number(value.toPrecision(3)))).padStart(8);
  const spread = margin === undefined ? '' : `± ${margin.toFixed(1)}%`;
  return `  ${name.padEnd(52)}${figure} ${unit.padEnd(4)}${spread.padEnd(9)}${note ?? ''}`.trimEnd();
}

export function skipped(reason: string): Row {
  return { name: 'skipped', value: NaN, unit: '', note: reason };
}
