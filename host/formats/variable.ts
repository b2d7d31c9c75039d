// What MATLAB's files and NumPy's archives hold, and the limits that their readers share.

import { InputError } from '../base/errors.js';
import type { NumberArray } from './number-array.js';

/** What structs and cells hold is named as in MATLAB: `s.left`, `s(2).left`, `c{3}`. The rows of `text` are its lines. */
export type Variable = NumericVariable | { name: string; shape: number[]; text: string };

export interface NumericVariable {
  name: string;
  shape: number[];
  /** In the type that they were stored in. They run down the columns unless `rowMajor`. */
  values: NumberArray;
  rowMajor?: boolean;
}

/** Both of a file and of all that it inflates to. */
export const MOST_BYTES = 256 * 2 ** 20;
export const MOST_ARRAYS = 50_000;
export const LONGEST_TEXT = 2 ** 16;
const MOST_NESTING = 8;

/** Refuses a MATLAB file before reading it takes all memory or time. */
export class MatLimits {
  readonly #path: string;
  #arrays = 0;
  #bytes = 0;

  constructor(path: string) {
    this.#path = path;
  }

  /** `depth` counts the structs and cells around it. */
  addArray(depth: number): void {
    if (++this.#arrays > MOST_ARRAYS) this.#refuse(`holds over ${MOST_ARRAYS} arrays`);
    if (depth > MOST_NESTING) this.#refuse(`nests structs or cells over ${MOST_NESTING} deep`);
  }

  addBytes(bytes: number): void {
    if ((this.#bytes += bytes) > MOST_BYTES) this.#refuse(`unpacks to over ${MOST_BYTES / 2 ** 20} MB`);
  }

  #refuse(problem: string): never {
    throw new InputError(
      `${this.#path} ${problem}. In MATLAB, save only what is needed, with save('new.mat', 'NAME').`,
    );
  }
}

export function damaged(path: string): InputError {
  return new InputError(`${path} is damaged or cut short. Copy or save it again.`);
}

/** MATLAB stores a matrix of letters column by column. */
export function textOf(letters: readonly string[], rows: number): string {
  const lines: string[] = [];
  letters.forEach((letter, index) => (lines[index % rows] = (lines[index % rows] ?? '') + letter));
  return lines.join('\n');
}
