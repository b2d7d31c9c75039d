import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { closest, distance } from 'fastest-levenshtein';
import { InputError, onFile } from './errors.js';

export const CLEAR_LINE = '\r\x1b[K';

export function readWholeFile(path: string, mostBytes: number): Buffer {
  const { size } = onFile('read', path, () => statSync(path));
  if (size <= mostBytes) return onFile('read', path, () => readFileSync(path));
  throw new InputError(`${path} is over ${mostBytes / 2 ** 20} MB. Check that it is the file you meant.`);
}

/** Reads a user's text file, in UTF-8 or UTF-16 and with or without a byte-order mark. */
export function readTextFile(path: string, mostBytes: number): string {
  const bytes = readWholeFile(path, mostBytes);
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  // Excel's plain CSV is in the system's code page.
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The known word that a misspelt one most likely means. */
export function nearestWord(word: string, known: readonly string[]): string | undefined {
  const lower = known.map((each) => each.toLowerCase());
  const nearest = closest(word.toLowerCase(), lower) as string | undefined;
  if (nearest === undefined || distance(word.toLowerCase(), nearest) > Math.ceil(nearest.length / 2)) return;
  return known[lower.indexOf(nearest)];
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
