import { setTimeout } from 'node:timers/promises';
import { streamInWorker } from '#host/locate/streaming/stream.js';
import type { Section } from './measure.js';
import { BLOCK_FRAMES, BUDGET_MS, circlingSound, config } from './circling.js';

const SECONDS = 12;
/** The thread starts and its code is compiled in this many. */
const START_UP_SECONDS = 2;

/** For each fix, the milliseconds since its pulse left the beacon, with the sound coming in real time. */
async function agesOfFixes(): Promise<number[]> {
  const { rate, channels } = config.audio;
  const sound = new Float32Array(new Uint8Array(await circlingSound(SECONDS)).buffer);
  const stream = streamInWorker(config, config.audio);
  const [start, ages]: [number, number[]] = [performance.now(), []];
  for (let end = BLOCK_FRAMES; end * channels <= sound.length; end += BLOCK_FRAMES) {
    await setTimeout(Math.ceil(start + (1000 * end) / rate - performance.now()));
    stream.push(sound.subarray((end - BLOCK_FRAMES) * channels, end * channels)).then(
      (pulses) => {
        for (const { ok, time } of pulses)
          if (ok && time > START_UP_SECONDS) ages.push(performance.now() - start - 1000 * time);
      },
      // The last blocks are still waiting when the stream closes.
      () => undefined,
    );
  }
  stream.close();
  if (ages.length === 0) throw new Error('The sound gave no fix.');
  return ages;
}

export const budget: Section = {
  title: 'The age of the newest position',
  async run() {
    const period = (1000 * config.beacon.repetition) / config.beacon.bitRate;
    const slowest = Math.max(...(await agesOfFixes()));
    const note = `${Math.round(slowest)} from the beacon to its fix, and ${period} until the next pulse`;
    return [{ name: 'whole latency', value: slowest + period, unit: 'ms', target: { under: BUDGET_MS }, note }];
  },
  headline: ({ value, note }) =>
    `Whole latency: ${Math.round(value)} ms at worst, ${Math.round((100 * value) / BUDGET_MS)}% of the 2-second budget (${note}).`,
};
