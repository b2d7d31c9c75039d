import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, fileError, onFile } from './errors.js';

/** Writes a result that can be made again, such as a figure, and returns its path. */
export function writeOutput(path: string, content: string | Uint8Array): string {
  onFile('write', path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  });
  return path;
}

/** Creates the first of `nameOf(1)`, `nameOf(2)`, … that is free, so that no measurement is ever overwritten. */
export function newFolder(parent: string, nameOf: (number: number) => string): string {
  for (let number = 1; ; number++) {
    const folder = join(parent, nameOf(number));
    try {
      mkdirSync(parent, { recursive: true });
      mkdirSync(folder);
      return folder;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST' || !existsSync(folder)) throw fileError('write', parent, error);
    }
  }
}
