import { LOW_CUT_HZ } from '../audio/beacon-pulse.js';
import { type Clock, sleep } from '../base/clock.js';
import { decibels, nextPowerOfTwo, sum } from '../base/numbers.js';
import { entryPoint } from '../base/package.js';
import { runOnThread } from '../base/worker-pool.js';
import type { Config } from '../config/schema.js';
import { Fourier } from '../dsp/fourier.js';
import type { Recording } from '../formats/sound.js';
import type { Listener } from '../locate/streaming/listener.js';

export interface Spectrum {
  channel: number;
  /** The strongest frequency in Hz, and its level in dBFS. */
  strongest: number;
  level: number;
  /** The level of everything from 1 kHz up, where pulses are heard. */
  bandLevel: number;
  /** In dBFS, one for each `step` Hz from 0. */
  levels: number[];
  step: number;
}

/** In dBFS. Only a channel of zeros gives less. */
export const SILENCE = -150;
/** Fine enough to tell mains hum from an offset. */
const FINEST_STEP = 12;
/** The power of a Hann window spreads over this many bins. */
const NOISE_BINS = 1.5;

/** Welch's method, for each of these channels. A full-scale sine is 0 dBFS. */
export function spectraOf({ samples, rate, channels }: Recording, wanted: readonly number[]): Spectrum[] {
  const size = nextPowerOfTwo(rate / FINEST_STEP);
  const fourier = new Fourier();
  const hann = Float32Array.from({ length: size }, (_, index) => (4 / size) * Math.sin((Math.PI * index) / size) ** 2);
  const segments = Math.max(1, Math.floor((2 * samples.length) / channels / size) - 1);
  const step = rate / size;

  return wanted.map((channel) => {
    const power = new Array<number>(size / 2).fill(0);
    for (let count = 0; count < segments; count++) {
      const start = (count * size) / 2;
      const segment = hann.map((weight, index) => weight * (samples[(start + index) * channels + channel - 1] || 0));
      const { re, im } = fourier.spectrum(segment, size);
      // The first two bins hold the offset.
      for (let bin = 2; bin < size / 2; bin++) power[bin]! += (re[bin]! ** 2 + im[bin]! ** 2) / segments;
    }
    const peak = power.indexOf(Math.max(...power));
    const band = sum(power.slice(Math.round(LOW_CUT_HZ / step))) / NOISE_BINS;
    return {
      channel,
      strongest: peak * step,
      level: decibels(power[peak]!),
      bandLevel: decibels(band),
      levels: power.map(decibels),
      step,
    };
  });
}

/** Each microphone's spectrum over the coming seconds; none if no sound comes. */
export async function measureSpectra(
  config: Config,
  { source }: Listener,
  clock: Clock,
  seconds: number,
  signal: AbortSignal,
): Promise<Spectrum[]> {
  const blocks: Buffer[] = [];
  const unsubscribe = source.on('block', (block) => blocks.push(Buffer.from(block.slice().buffer)));
  await sleep(clock, seconds, signal).finally(unsubscribe);
  if (blocks.length === 0) return [];
  const recording = { ...source.format, samples: new Float32Array(new Uint8Array(Buffer.concat(blocks)).buffer) };
  const channels = config.microphones.map(({ channel }) => channel);
  return clock.hold(runOnThread(entryPoint('spectrum-worker'), { recording, channels }));
}
