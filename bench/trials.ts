import { parseConfig } from '#host/config/load.js';
import { ScriptLibrary } from '#host/loader/library.js';
import type { Station } from '#host/station/station.js';
import { runTrial } from '#host/trials/trial.js';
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

/** Runs trials on this thread, without the scripts' printing. `inspect` sees each station before it starts. */
export async function runQuietly(name: string, runs: number, inspect: (station: Station) => void): Promise<void> {
  const script = await new ScriptLibrary().load(name);
  const log = console.log.bind(console);
  console.log = () => undefined;
  try {
    for (let seed = 0; seed < runs; seed++)
      await runTrial({ script, config: parseConfig({}), seed, faults: false }, inspect);
  } finally {
    console.log = log;
  }
}

export const trials: Section = {
  title: 'Simulated trials on one thread, in multiples of real time, drawing the room included',
  async run() {
    const rows: Row[] = [];
    for (const [name, runs] of Object.entries(RUNS)) {
      const start = performance.now();
      let simulated = 0;
      await runQuietly(name, runs, (station) => station.on('close', () => (simulated += station.clock.now())));
      const value = (1000 * simulated) / (performance.now() - start);
      rows.push({ name, value, unit: '×', target: { atLeast: 50 }, note: `${runs} runs` });
    }
    return rows;
  },
};
