import { resolve } from 'node:path';
import { WavWriter } from '../../formats/wav-writer.js';
import { numberIn, refuseArgument } from '../../base/arguments.js';
import { type Cancel, sleep, waitFor } from '../../base/clock.js';
import { JobError } from '../../base/errors.js';
import { fixed, quantile } from '../../base/numbers.js';
import { BUDGET } from '../../config/limits.js';
import type { Fix, Pulse } from '../../locate/pulse.js';
import { microphoneWarnings } from '../../locate/warnings.js';
import type { Station } from '../station.js';
import { command, type Context } from './command.js';

const FIX_TIMEOUT = 3;
const LONGEST_RECORDING = 600;

/** The first fix of a pulse that leaves the beacon after this call. */
export async function freshFix(station: Station, signal: AbortSignal): Promise<Fix> {
  const { clock, listener } = station;
  station.soundBeacon();
  const start = clock.now();
  const isFresh = (pulse: Pulse): pulse is Fix => pulse.ok && pulse.time >= start;
  const fix = await waitFor<Fix>(
    clock,
    FIX_TIMEOUT,
    (deliver) => listener.on('pulse', (pulse) => isFresh(pulse) && deliver(pulse)),
    signal,
  );
  if (fix) return fix;
  throw station.hearing.noFix(clock.now());
}

export async function record(
  { station, signal }: Context,
  seconds: number,
  file: string,
): Promise<{ file: string; seconds: number; channels: number }> {
  const { source } = station.listener;
  const { rate, channels } = source.format;
  const frames = Math.round(numberIn('seconds', seconds, 0.01, LONGEST_RECORDING) * rate);
  if (typeof file !== 'string' || file === '')
    throw refuseArgument('file', "a name in quotes, such as 'field.wav'", file);
  if (!station.beaconMuted) station.soundBeacon();

  const writer = new WavWriter(file, source.format);
  station.hearing.recorded.set(resolve(file), station.hearing.config);
  const fill = (finish: (full: boolean) => void): Cancel =>
    source.on('block', (block) => {
      writer.append(block.subarray(0, (frames - writer.frames) * channels));
      if (writer.frames === frames || writer.failure) finish(true);
    });
  const full = await waitFor(station.clock, seconds + FIX_TIMEOUT, fill, signal).finally(() =>
    station.clock.hold(writer.close()),
  );
  if (writer.failure) throw writer.failure;
  if (!full)
    throw new JobError(
      `The sound from ${source.name} stopped; ${file} holds only ${(writer.frames / rate).toFixed(2)} s.`,
    );
  return { file, seconds: frames / rate, channels };
}

export const soundCommands = {
  loc: command({
    usage: 'loc()',
    summary: 'Gives a fresh position in cm, with its age in seconds. Switches the beacon on if need be.',
    async run({ station, signal }) {
      const fix = await freshFix(station, signal);
      const { x, y, sigma, time, microphones } = fix;
      const warnings = microphoneWarnings([fix], station.config);
      return { x, y, sigma, age: station.clock.now() - time, warnings, microphones };
    },
    show: ({ x, y, sigma, age, microphones }) => {
      const unused = microphones.filter(({ state }) => state !== 'used').map(({ channel }) => channel);
      const without = unused.length > 0 ? `, without channel ${unused.join(' and ')}` : '';
      return `x ${fixed(x, 1)}, y ${fixed(y, 1)} ± ${sigma.toFixed(1)} cm, ${Math.round(1000 * age)} ms old${without}`;
    },
  }),
  record: command({
    usage: 'record(seconds, file)',
    summary: 'Saves all channels as a WAV file that kitt locate reads.',
    details: 'Switches the beacon on, unless beacon(false) has silenced it. Never overwrites a file.',
    run: record,
    show: ({ file, seconds, channels }) => `saved ${+seconds.toFixed(2)} s of ${channels} channels in ${file}`,
  }),
  latency: command({
    usage: 'latency(seconds?)',
    summary: 'Measures the rate of fixes and their age on arrival, for 2 s by default.',
    details:
      "Age counts from when the pulse left the beacon, in seconds. It leaves out the sound card's least delay, which cannot be seen.",
    async run({ station, signal }, seconds: number = 2) {
      const { clock, listener } = station;
      numberIn('seconds', seconds, 0.1, LONGEST_RECORDING);
      await freshFix(station, signal);
      const start = clock.now();
      const heard: { pulse: Pulse; at: number }[] = [];
      const unsubscribe = listener.on('pulse', (pulse) => heard.push({ pulse, at: clock.now() }));
      await sleep(clock, seconds, signal).finally(unsubscribe);
      const fixes = heard.filter(({ pulse }) => pulse.ok);
      const ages = fixes.map(({ pulse, at }) => at - pulse.time);
      if (ages.length === 0) throw station.hearing.noFix(clock.now());
      const arrivals = [start, ...fixes.map(({ at }) => at)];
      const gaps = arrivals.map((time, index) => (arrivals[index + 1] ?? clock.now()) - time);
      const longestGap = Math.max(...gaps);
      const rate = ages.length / Math.max(arrivals.at(-1)! - start, seconds - longestGap);
      const age = { median: quantile(ages, 0.5), max: quantile(ages, 1) };
      const refused = heard.length - fixes.length;
      return { fixes: fixes.length, refused, rate, age, longestGap, droppedBlocks: listener.dropped };
    },
    show: ({ rate, age, longestGap, refused }) => {
      const [median, max, gap] = [age.median, age.max, longestGap].map((seconds) => Math.round(1000 * seconds));
      const share = Math.round((100 * (longestGap + age.max)) / BUDGET);
      return `${rate.toFixed(1)} fixes a second (${refused} refused), ${median} ms old (at most ${max}), at most ${gap} ms apart: ${share}% of the ${BUDGET}-second budget`;
    },
  }),
};
