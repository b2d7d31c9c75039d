import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadConfig } from '#host/config/load.js';
import { needs } from './needs.js';

export const RECORDINGS =
  process.env.KITT_RECORDINGS ?? fileURLToPath(new URL('../../../shared/recordings', import.meta.url));

export function withRecordings(test) {
  return needs(test, existsSync(RECORDINGS), 'the field recordings are not there; see docs/accuracy.md');
}

export function recordingSet(name) {
  const folder = join(RECORDINGS, name);
  const rows = readFileSync(join(folder, 'truth.csv'), 'utf8').trim().split(/\r?\n/).slice(1);
  const files = rows.map((row) => row.split(',')).map(([file, x, y]) => ({ path: join(folder, file), x: +x, y: +y }));
  return { name, folder, config: loadConfig(join(folder, 'kitt.json')), files };
}

/** Every set whose pulses do not run into each other. */
export function cleanSets() {
  const names = readdirSync(RECORDINGS).filter((name) => existsSync(join(RECORDINGS, name, 'truth.csv')));
  return names.filter((name) => !name.includes('overlapping')).map(recordingSet);
}
