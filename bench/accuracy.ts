import { existsSync } from 'node:fs';
import { distance, type Point } from '#host/base/geometry.js';
import { mean, median } from '#host/base/numbers.js';
import type { Config } from '#host/config/schema.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { cleanSets, hardSets, RECORDINGS, recordingSet } from '../test/support/recordings.js';
import { type Row, type Section, skipped } from './measure.js';

interface RecordingSet {
  name: string;
  config: Config;
  files: (Point & { path: string; measured: boolean })[];
}

interface Score {
  error: number;
  sigma: number;
  measured: boolean;
  /** Undefined for a refused pulse. */
  pulseErrors: (number | undefined)[];
}

function scoreSet({ name, config, files }: RecordingSet): { name: string; scores: Score[] } {
  const scores = files.map(({ path, measured, ...truth }) => {
    const summary = locateFile({ path, config });
    const pulseErrors = summary.pulses.map((pulse) => (pulse.ok ? distance(pulse, truth) : undefined));
    const [error, sigma] = summary.ok ? [distance(summary, truth), summary.sigma] : [Infinity, Infinity];
    return { error, sigma, measured, pulseErrors };
  });
  return { name, scores };
}

function row(name: string, scores: Score[]): Row {
  const pulses = scores.flatMap(({ pulseErrors }) => pulseErrors);
  const fixes = pulses.filter((error) => error !== undefined);
  const located = scores.filter(({ error }) => error < Infinity);
  const notes = [
    `${located.length} of ${scores.length} files`,
    `worst ${Math.max(...located.map(({ error }) => error)).toFixed(1)}`,
    `sigma ${median(located.map(({ sigma }) => sigma)).toFixed(1)}`,
    `${fixes.length} fixes of ${pulses.length} sounds`,
    `worst fix ${Math.max(...fixes).toFixed(1)}`,
  ];
  return { name, value: median(located.map(({ error }) => error)), unit: 'cm', note: notes.join(', ') };
}

export const accuracy: Section = {
  title: 'Median error on the field recordings',
  run() {
    if (!existsSync(RECORDINGS)) return [skipped('there are no recordings; see docs/accuracy.md')];
    const groups = [cleanSets(), [recordingSet('2017-overlapping')], hardSets()] as RecordingSet[][];
    const [clean = [], overlapping = [], hard = []] = groups.map((sets) => sets.map(scoreSet));
    const all = [...clean, ...overlapping, ...hard];
    const scoresOf = (sets: typeof all): Score[] => sets.flatMap(({ scores }) => scores);
    const measured = scoresOf(all).filter((score) => score.measured);
    const covered = mean(measured.map(({ error, sigma }) => Number(error <= 2 * sigma)));
    return [
      ...all.map(({ name, scores }) => row(name, scores)),
      row('all plain sets', scoresOf(clean)),
      row('all hard sets', scoresOf(hard)),
      { name: 'within twice sigma', value: 100 * covered, unit: '%', note: `of ${measured.length} measured files` },
    ];
  },
};
