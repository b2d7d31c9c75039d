import Benchmark from 'benchmark';
import { median } from '#host/base/numbers.js';

export interface Row {
  name: string;
  value: number;
  unit: string;
  /** The lowest and highest of several rounds. */
  spread?: [number, number];
  target?: { atLeast: number } | { under: number };
  note?: string;
}

export interface Section {
  title: string;
  run: () => Row[] | Promise<Row[]>;
  /** Prints its row as a sentence, in place of the title and the table. */
  headline?: (row: Row) => string;
}

/** Gives the microseconds that one call takes. */
export type Timer = () => number;

export const ROUNDS = 5;

export function timer(work: () => unknown): Timer {
  return () => {
    const benchmark = new Benchmark(work, { maxTime: 0.2 }).run();
    if (benchmark.error) throw benchmark.error;
    // The mean would count the spells in which the machine was busy with something else.
    return median(benchmark.stats.sample) * 1e6;
  };
}

export function rounds<T>(measure: () => T): T[] {
  return Array.from({ length: ROUNDS }, measure);
}

export function summarized(name: string, values: readonly number[], unit: string): Row {
  return { name, value: median(values), unit, spread: [Math.min(...values), Math.max(...values)] };
}

export function time(name: string, work: () => unknown): Row {
  return summarized(name, rounds(timer(work)), 'µs');
}

/** How many times as fast ours is. The two take turns, so that a busy spell of the machine slows both. */
export function compare(name: string, ours: Timer, theirs: Timer, atLeast: number): Row {
  return compared(
    name,
    rounds(() => [ours(), theirs()]),
    atLeast,
  );
}

/** From pairs of our time and theirs. */
export function compared(name: string, pairs: readonly [number, number][], atLeast: number): Row {
  const typical = (side: 0 | 1): string => brief(median(pairs.map((pair) => pair[side])));
  const ratios = pairs.map(([our, their]) => their / our);
  return { ...summarized(name, ratios, '×'), target: { atLeast }, note: `${typical(0)} µs against ${typical(1)}` };
}

/** A peer that computes something else is no peer. */
export function checkSame(what: string, ours: ArrayLike<number>, theirs: ArrayLike<number>, tolerance: number): void {
  const differs = Array.from(ours).findIndex((value, index) => !(Math.abs(value - theirs[index]!) <= tolerance));
  if (differs >= 0 || ours.length !== theirs.length || ours.length === 0)
    throw new Error(`${what} differs from ours at ${differs}: ${theirs[differs]} for ${ours[differs]}.`);
}

export function isMet({ value, target }: Row): boolean | undefined {
  return target && ('under' in target ? value < target.under : value >= target.atLeast);
}

function brief(value: number): string {
  return Number.isNaN(value) ? '' : String(Number(value.toPrecision(3)));
}

export function formatRow(row: Row): string {
  const { name, value, unit, spread, target, note } = row;
  const verdict =
    target &&
    `${'under' in target ? `under ${target.under}` : `at least ${target.atLeast}`}: ${isMet(row) ? 'met' : 'MISSED'}`;
  const range = spread ? `(${spread.map(brief).join(' to ')})` : '';
  return `  ${name.padEnd(52)}${brief(value).padStart(7)} ${unit.padEnd(4)}${range.padEnd(18)}${[verdict, note].filter(Boolean).join('; ')}`.trimEnd();
}

export function skipped(reason: string): Row {
  return { name: 'skipped', value: NaN, unit: '', note: reason };
}
