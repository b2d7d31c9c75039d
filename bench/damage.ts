import { existsSync } from 'node:fs';
import { DAMAGES, sweep } from '../test/support/damage.js';
import { cleanSets, RECORDINGS } from '../test/support/recordings.js';
import { type Row, type Section, skipped } from './measure.js';

/** With the direct sound at a fifth or a tenth of the echo's amplitude, or gone. */
const echoesAfter = (delay: number): unknown[] => [0.2, 0.1, 0].map((direct) => DAMAGES.echo(delay, direct));

/** Each kind of damage, in a few strengths: see test/support/damage.js. Delays are in seconds. */
const SWEEPS = {
  'two far microphones on an echo': [0.0023, 0.005].flatMap(echoesAfter),
  'the same, on an echo under 2 ms': echoesAfter(0.0015),
  'buffers joined': [DAMAGES.joined(6000, 7000, 0.02), DAMAGES.joined(8192, 8704, 0)],
  'one channel late': [DAMAGES.late(0.002), DAMAGES.late(0.004)],
};

function sweepRow([name, damages]: [string, unknown[]]): Row {
  const cases = damages.flatMap((damage) => sweep(cleanSets(), damage) as { isWrong: boolean; isLocated: boolean }[]);
  const wrong = cases.filter(({ isWrong }) => isWrong).length;
  const right = cases.filter(({ isWrong, isLocated }) => isLocated && !isWrong).length;
  const note = `${wrong} of ${cases.length} damaged files have a fix over 30 cm off, and ${right} are located rightly`;
  return { name, value: (100 * wrong) / cases.length, unit: '%', target: { under: 1 }, note };
}

export const damage: Section = {
  title: 'Wrong fixes that are accepted once the field recordings are damaged',
  run() {
    if (!existsSync(RECORDINGS)) return [skipped('there are no recordings; see docs/accuracy.md')];
    return Object.entries(SWEEPS).map(sweepRow);
  },
};
