import type { Station } from '#host/station/station.js';
import { trialsOf } from '../test/support/virtual.js';
import type { Row, Section } from './measure.js';

const RUNS = {
  'challenge-a': 60,
  'challenge-b': 25,
  'challenge-c': 50,
  'challenge-d': 40,
  'challenge-free': 20,
  scan: 15,
  'find-pose': 20,
};

export const trials: Section = {
  title: 'Simulated trials on one thread, in multiples of real time, drawing the room included',
  async run() {
    const rows: Row[] = [];
    for (const [name, runs] of Object.entries(RUNS)) {
      const start = performance.now();
      let simulated = 0;
      await trialsOf(name, { runs, seed: 0 }, (station: Station) =>
        station.on('close', () => (simulated += station.clock.now())),
      );
      const value = (1000 * simulated) / (performance.now() - start);
      rows.push({ name, value, unit: '×', note: `${runs} runs` });
    }
    return rows;
  },
};
