import { LOW_CUT_HZ } from '../../audio/beacon-pulse.js';
import { decibels, energyOf } from '../../base/numbers.js';
import { crossCorrelate } from '../../toolbox/transforms.js';

/** The noise is measured over this stretch before an arrival, in seconds. */
const NOISE = { from: 0.011, to: 0.001 };

export function highPass(samples: Float32Array, rate: number): Float32Array {
  const pole = Math.exp((-2 * Math.PI * LOW_CUT_HZ) / rate);
  let last = 0;
  return samples.map((sample, index) => (last = pole * (last + sample - (samples[index - 1] ?? sample))));
}

/** A pulse's power over that just before it, in dB. So the echoes of the last pulse count as noise. NaN at the very start. */
export function signalToNoise(filtered: Float32Array, rate: number, arrival: number, seconds: number): number {
  const power = (from: number, to: number): number => {
    const stretch = filtered.subarray(Math.max(0, from * rate), Math.max(0, to * rate));
    return energyOf(stretch) / stretch.length;
  };
  return decibels(power(arrival, arrival + seconds)) - decibels(power(arrival - NOISE.from, arrival - NOISE.to));
}

/** For each place in `sound`, how much the stretch from there on resembles `pulse`, from 0 to 1. */
export function resemblance(sound: Float32Array, pulse: Float32Array): Float32Array {
  const own = energyOf(pulse);
  let stretch = energyOf(sound.subarray(0, pulse.length));
  return crossCorrelate(sound, pulse)
    .subarray(pulse.length - 1)
    .map((product, index) => {
      // The floor keeps rounding errors in silence from counting.
      const share = Math.abs(product) / Math.sqrt(own * Math.max(stretch, 1e-4 * own));
      stretch += (sound[index + pulse.length] ?? 0) ** 2 - sound[index]! ** 2;
      return share;
    });
}
