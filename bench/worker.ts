import { quantile } from '#host/base/numbers.js';
import { Pipeline } from '#host/locate/pipeline.js';
import { streamInWorker } from '#host/locate/stream.js';
import type { Section } from './measure.js';
import { channels, config, onePeriod } from './scene.js';

const BUDGET_MS = 2000;
const [WARM_UP, PULSES] = [50, 1000];
const BLOCK = 480 * channels;

export const worker: Section = {
  title: 'From the block that completes a pulse to its fix, through the worker',
  async run() {
    const period = onePeriod();
    const probe = new Pipeline(config, config.audio);
    let cut = 0;
    while (probe.push(period.subarray(cut, cut + BLOCK)).length === 0) cut += BLOCK;

    const stream = streamInWorker(config, config.audio);
    const delays: number[] = [];
    for (let count = -WARM_UP; count < PULSES; count++) {
      await stream.push(period.subarray(0, cut));
      const start = performance.now();
      const [pulse] = await stream.push(period.subarray(cut, cut + BLOCK));
      if (!pulse?.ok) throw new Error('The pulse gave no fix.');
      if (count >= 0) delays.push(performance.now() - start);
      await stream.push(period.subarray(cut + BLOCK));
    }
    stream.close();
    return Object.entries({ median: 0.5, '99th percentile': 0.99 }).map(([name, share]) => {
      const value = quantile(delays, share);
      return { name, value, unit: 'ms', note: `${((100 * value) / BUDGET_MS).toFixed(3)}% of the 2-second budget` };
    });
  },
};
