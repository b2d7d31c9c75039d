import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from './errors.js';

/** Writes a result that can be made again, such as a figure, and returns its path. */
export function writeOutput(path: string, content: string | Uint8Array): string {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  } catch (error) {
    throw fileError('write', path, error);
  }
}
