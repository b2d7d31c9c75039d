import { existsSync } from 'node:fs';
import { distance, type Point } from '#host/base/geometry.js';
import { median } from '#host/base/numbers.js';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { drawTrial } from '#host/trials/scenes.js';
import { driveWired, ODD_CAR } from '../test/support/real-pulses.js';
import { RECORDINGS } from '../test/support/recordings.js';
import { hasSocat } from '../test/support/wired.js';
import { type Row, type Section, skipped } from './measure.js';

const RUNS = 4;
const FIRST_SEED = 9000;
const config = parseConfig({ field: { width: 480, length: 480 } });

async function drive(challenge: 'A' | 'C', kind: string, car: object, flags: string[]): Promise<Row> {
  const misses: number[] = [];
  const times: number[] = [];
  let passed = 0;
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    const { task, scene } = drawTrial(challenge, config, new Random(seed));
    const script = `challenge-${challenge.toLowerCase()}`;
    const { code, state, touches, seconds } = (await driveWired(script, task, seed, scene, car, flags)) as {
      seconds: number;
      code: number;
      state: Point;
      touches: number;
    };
    misses.push(distance(state, task.target));
    times.push(seconds);
    if (code === 0 && touches === 0 && misses.at(-1)! <= 30) passed++;
  }
  return {
    name: [challenge, ...flags, kind].join(', '),
    value: median(misses),
    unit: 'cm',
    note: `worst ${Math.max(...misses).toFixed(1)}, ${passed} of ${RUNS} arrived untouched, median ${median(times).toFixed(1)} s of driving`,
  };
}

export const realTime: Section = {
  title: 'Median miss in real time, over --port and --audio pcm:, with recorded pulses at 5 a second',
  async run() {
    if (!hasSocat || !existsSync(RECORDINGS)) return [skipped('it needs Linux, socat and the recordings')];
    const rows: Row[] = [];
    for (const challenge of ['A', 'C'] as const)
      for (const flags of [[], ['--race']])
        rows.push(
          await drive(challenge, 'drawn cars', {}, flags),
          await drive(challenge, 'a car beyond the known range', ODD_CAR, flags),
        );
    return rows;
  },
};
