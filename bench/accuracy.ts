import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { distance } from '#host/base/geometry.js';
import { median } from '#host/base/numbers.js';
import { loadConfig } from '#host/config/load.js';
import { locateFile } from '#host/locate/file.js';
import { RECORDINGS } from '../test/support/recordings.js';
import { type Row, type Section, skipped } from './measure.js';

interface Score {
  error: number;
  sigma: number;
  /** Undefined for a refused pulse. */
  pulseErrors: (number | undefined)[];
}

function scoreSet(folder: string): Score[] {
  const config = loadConfig(join(folder, 'kitt.json'));
  const lines = readFileSync(join(folder, 'truth.csv'), 'utf8').trim().split('\n').slice(1);
  return lines.map((line) => {
    const [file = '', x, y] = line.split(',');
    const truth = { x: Number(x), y: Number(y) };
    const summary = locateFile({ path: join(folder, file), config });
    const pulseErrors = summary.pulses.map((pulse) => (pulse.ok ? distance(pulse, truth) : undefined));
    return summary.ok
      ? { error: distance(summary, truth), sigma: summary.sigma, pulseErrors }
      : { error: Infinity, sigma: NaN, pulseErrors };
  });
}

function row(name: string, scores: Score[]): Row {
  const pulses = scores.flatMap(({ pulseErrors }) => pulseErrors);
  const fixes = pulses.filter((error) => error !== undefined);
  const notes = [
    `${scores.length} files`,
    `worst ${Math.max(...scores.map(({ error }) => error)).toFixed(1)}`,
    `sigma ${median(scores.map(({ sigma }) => sigma)).toFixed(1)}`,
    `${fixes.length} fixes of ${pulses.length} sounds`,
    `worst fix ${Math.max(...fixes).toFixed(1)}`,
  ];
  return { name, value: median(scores.map(({ error }) => error)), unit: 'cm', note: notes.join(', ') };
}

export const accuracy: Section = {
  title: 'Median error on the field recordings',
  run() {
    if (!existsSync(RECORDINGS)) return [skipped('there are no recordings; see docs/accuracy.md')];
    const names = readdirSync(RECORDINGS).filter((name) => existsSync(join(RECORDINGS, name, 'truth.csv')));
    const sets = names.map((name) => ({ name, scores: scoreSet(join(RECORDINGS, name)) }));
    const clean = sets.filter(({ name }) => !name.includes('overlapping')).flatMap(({ scores }) => scores);
    return [...sets.map(({ name, scores }) => row(name, scores)), row('all but the overlapping', clean)];
  },
};
