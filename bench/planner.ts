import { quantile, sum } from '#host/base/numbers.js';
import type { Station } from '#host/station/station.js';
import { trialsOf } from '../test/support/virtual.js';
import type { Section } from './measure.js';

const RUNS = 40;

export const planner: Section = {
  title: `Every search in ${RUNS} runs each of challenges C and D, building the clearance map included`,
  async run() {
    const [searches, slices]: [number[], number[]] = [[], []];
    for (const name of ['challenge-c', 'challenge-d']) {
      await trialsOf(name, { runs: RUNS, seed: 0 }, (station: Station) =>
        station.on('search', (milliseconds) => {
          searches.push(sum(milliseconds));
          slices.push(...milliseconds);
        }),
      );
    }
    return [
      { name: 'one search, median', value: quantile(searches, 0.5), unit: 'ms', note: `${searches.length} searches` },
      { name: 'one search, 95th percentile', value: quantile(searches, 0.95), unit: 'ms', target: { under: 20 } },
      {
        name: 'one slice, 99th percentile',
        value: quantile(slices, 0.99),
        unit: 'ms',
        note: 'how long the control loop can be held up',
      },
    ];
  },
};
