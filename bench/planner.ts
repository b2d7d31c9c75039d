import { quantile, sum } from '#host/base/numbers.js';
import { STANDING } from '#host/model/motion.js';
import type { Station } from '#host/station/station.js';
import { trialsOf } from '../test/support/virtual.js';
import type { Section } from './measure.js';

const RUNS = 40;

export const planner: Section = {
  title: `Every search in ${RUNS} runs each of challenges C and D, building the clearance map included`,
  async run() {
    const [moving, standing, slices]: [number[], number[], number[]] = [[], [], []];
    for (const name of ['challenge-c', 'challenge-d']) {
      await trialsOf(name, { runs: RUNS, seed: 0 }, (station: Station) =>
        station.on('search', (milliseconds) => {
          const { speed } = station.tracker.at(station.clock.now());
          (Math.abs(speed) > STANDING ? moving : standing).push(sum(milliseconds));
          slices.push(...milliseconds);
        }),
      );
    }
    const searches = [...moving, ...standing];
    return [
      { name: 'one search, median', value: quantile(searches, 0.5), unit: 'ms', note: `${searches.length} searches` },
      { name: 'one search, 95th percentile', value: quantile(searches, 0.95), unit: 'ms' },
      { name: 'the same, on the move', value: quantile(moving, 0.95), unit: 'ms', target: { under: 20 } },
      { name: 'the same, standing', value: quantile(standing, 0.95), unit: 'ms', note: `${standing.length} searches` },
      {
        name: 'one slice, 99th percentile',
        value: quantile(slices, 0.99),
        unit: 'ms',
        note: 'how long the control loop can be held up',
      },
    ];
  },
};
