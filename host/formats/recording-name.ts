import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { group, sort } from 'd3-array';
import type { Choices } from './sound.js';

/** The endings of recordings, and of the files that are refused with a way to convert them. */
export const READ_ENDINGS = 'wav|mat|npy|npz|csv|tsv|txt|dat';
const ENDINGS = `${READ_ENDINGS}|pkl|pickle|p`;
const WITH_CHOICES = new RegExp(`^(.*\\.(?:${ENDINGS}))((?:#[^#/\\\\]+)*)$`, 'is');

export interface RecordingName extends Choices {
  path: string;
  take?: number;
}

export function hasRecordingEnding(name: string): boolean {
  return WITH_CHOICES.test(name);
}

/** Splits off what may follow a file's name: `#3` for a take, `#interleaved=5`, or `#` and a variable. */
export function parseName(name: string): RecordingName {
  const [, path = name, choices] = WITH_CHOICES.exec(name) ?? [];
  if (!choices || existsSync(name)) return { path: name };
  const parsed: RecordingName = { path };
  for (const choice of choices.split('#').slice(1)) {
    const [, interleaved, number] = /^(interleaved=)?(\d+)$/.exec(choice) ?? [];
    if (number === undefined) parsed.variable = choice;
    else parsed[interleaved ? 'interleaved' : 'take'] = Number(number);
  }
  return parsed;
}

/** A name around its last number: `mic_3.wav` has the pattern `mic_*.wav`. */
export function splitNumber(name: string): { pattern: string; number: number } | undefined {
  const [tail, digits, after] = /(?<!\d)(\d+)(\D*)$/.exec(basename(name)) ?? [];
  return tail ? { pattern: `${name.slice(0, -tail.length)}*${after}`, number: Number(digits) } : undefined;
}

/** Gathers the items whose names differ only in their last number, in the order of that number. */
export function groupByNumber<Item>(items: readonly Item[], nameOf: (item: Item) => string): Item[][] {
  const numberOf = (item: Item): number => splitNumber(nameOf(item))?.number ?? 0;
  const groups = group(items, (item, index) => splitNumber(nameOf(item))?.pattern ?? index);
  return [...groups.values()].map((members) => sort(members, numberOf));
}

/** Whether these names, in order, count up from 0 or from 1. */
export function countsUp(names: readonly string[]): boolean {
  const numbers = names.map((name) => splitNumber(name)?.number ?? NaN);
  return numbers[0]! <= 1 && numbers.every((number, index) => number === numbers[0]! + index);
}

/** The files that a label such as `mic_*.wav` stands for. Any other name stands for itself. */
export function filesOfSet(label: string): string[] {
  const [folder, pattern] = [dirname(label), basename(label)];
  if (!pattern.includes('*') || !existsSync(folder)) return [label];
  const files = readdirSync(folder).filter((file) => splitNumber(file)?.pattern === pattern);
  return files.length > 0 ? files.map((file) => join(folder, file)) : [label];
}

/** What messages and results call a recording in one file, or in a file per microphone. */
export function labelOf(names: readonly string[]): string {
  const patterns = new Set(names.map((name) => splitNumber(name)?.pattern));
  return (names.length > 1 && patterns.size === 1 && [...patterns][0]) || names.join(' + ');
}
