import { quantile } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { runTrial } from '#host/trials/trial.js';
import type { Section } from './measure.js';

const RUNS = 40;

export const planner: Section = {
  title: `Every search in ${RUNS} runs each of challenges C and D, building the clearance map included`,
  async run() {
    const [searches, slices]: [number[], number[]] = [[], []];
    const { log } = console;
    console.log = () => undefined;
    for (const name of ['challenge-c', 'challenge-d']) {
      const script = await new ScriptLibrary().load(name);
      for (let seed = 0; seed < RUNS; seed++) {
        await runTrial({ script, config: parseConfig({}), seed, faults: false }, (station) =>
          station.on('search', (milliseconds) => {
            searches.push(milliseconds.reduce((a, b) => a + b));
            slices.push(...milliseconds);
          }),
        );
      }
    }
    console.log = log;
    return [
      { name: 'one search, median', value: quantile(searches, 0.5), unit: 'ms', note: `${searches.length} searches` },
      { name: 'one search, 95th percentile', value: quantile(searches, 0.95), unit: 'ms', note: 'the limit is 50 ms' },
      {
        name: 'one slice, 99th percentile',
        value: quantile(slices, 0.99),
        unit: 'ms',
        note: 'how long the control loop can be held up',
      },
    ];
  },
};
