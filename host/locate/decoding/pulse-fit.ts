// Least squares: how much of each microphone's sound is a given pulse through some short filter.

import { distinctPhases, type PulseSettings, pulseSteps } from '../../audio/beacon-pulse.js';
import { energyOf } from '../../base/numbers.js';
import { correlate } from '../../dsp/correlate.js';
import { type Fourier, sizeFor } from '../../dsp/fourier.js';

/** The loudspeaker and the echoes off the car and the floor make a pulse this much longer. */
const RESPONSE_SECONDS = 0.002;
/** Linear prediction of this order flattens the loudspeaker's resonances, but not the code's ripple. */
const WHITENING_ORDER = 16;

/** Spectra are compared from here up, above hum and voices. */
const LOWEST_HZ = 1000;
/** Loudspeaker and microphone colour the spectrum smoothly over this width, so only finer ripple is the code's. */
const COLOURING_HZ = 1200;
/** Noise fills the nulls of a code's spectrum to about this share of its mean. */
const NULL_DEPTH = 0.03;

export interface FittedPulse extends PulseSettings {
  /** The share of the sound's energy that it explains, averaged over the microphones. */
  share: number;
}

export class PulseFit {
  readonly #rate: number;
  readonly #taps: number;
  /** Each microphone's sound from just before the pulse, with unit energy. */
  readonly #sounds: Float32Array[];

  /** Aligns the sounds with a pulse like `rough`, which begins within their first `searched` samples. */
  constructor(sounds: readonly Float32Array[], rate: number, searched: number, rough: PulseSettings, fourier: Fourier) {
    this.#rate = rate;
    const taps = (this.#taps = Math.round(RESPONSE_SECONDS * rate));
    const steps = whiten(pulseSteps(rough, rate, 0.25), Infinity);
    this.#sounds = sounds.map((sound) => {
      const match = fourier.correlationEnvelope(sound.subarray(0, searched + taps + steps.length), steps);
      // The filter's taps are placed over the stretch in which the correlation holds the most energy.
      let [start, most] = [0, 0];
      for (let index = 0, energy = 0; index < searched + taps && index < match.length; index++) {
        energy += match[index]! ** 2 - (match[index - taps + 8] ?? 0) ** 2;
        if (energy > most) [start, most] = [Math.max(0, index - taps + 4), energy];
      }
      const size = Math.sqrt(energyOf(sound)) || 1;
      return sound.subarray(start).map((value) => value / size);
    });
  }

  score({ code, carrier, bitRate }: PulseSettings): FittedPulse {
    const settings = { code, carrier, bitRate };
    const shares = distinctPhases(settings).map((phase) => {
      const steps = pulseSteps(settings, this.#rate, phase);
      const crosses = this.#sounds.map((sound) => correlate(sound, steps, this.#taps));
      return levinson(correlate(steps, steps, this.#taps), crosses).explained / crosses.length;
    });
    return { ...settings, share: Math.max(...shares) };
  }
}

/**
 * Returns how badly a pulse's power spectrum fits that of these sounds, if the loudspeaker and the room colour it only
 * broadly. This is Whittle's negative log likelihood, per frequency.
 */
export function spectralMisfit(
  sounds: readonly Float32Array[],
  rate: number,
  fourier: Fourier,
): (settings: PulseSettings) => number {
  const size = sizeFor(Math.max(...sounds.map(({ length }) => length)));
  const [first, end, reach] = [LOWEST_HZ, 0.43 * rate, COLOURING_HZ].map((hertz) => Math.round((hertz * size) / rate));
  const meanPower = (signals: readonly Float32Array[]): Float64Array => {
    const power = new Float64Array(end! - first!);
    for (const signal of signals) {
      const [{ re, im }, energy] = [fourier.spectrum(signal.subarray(0, size), size), energyOf(signal) + 1e-30];
      power.forEach((_, bin) => (power[bin]! += (re[first! + bin]! ** 2 + im[first! + bin]! ** 2) / energy));
    }
    return power;
  };
  const heard = meanPower(sounds);
  return (settings) => {
    const model = meanPower(distinctPhases(settings).map((phase) => pulseSteps(settings, rate, phase)));
    const around = smoothed(model, reach!);
    const shape = model.map((power, bin) => power + NULL_DEPTH * around[bin]!);
    const ratios = heard.map((power, bin) => power / shape[bin]!);
    const colouring = smoothed(ratios, reach!);
    const misfits = colouring.map((gain, bin) => Math.log(gain * shape[bin]!) + ratios[bin]! / gain);
    return misfits.reduce((total, misfit) => total + misfit) / heard.length;
  };
}

/** The mean over `reach` values to either side. */
function smoothed(values: Float64Array, reach: number): Float64Array {
  let total = 0;
  const sums = new Float64Array(values.length + 1);
  values.forEach((value, index) => (sums[index + 1] = total += value));
  return values.map((_, index) => {
    const [from, to] = [Math.max(0, index - reach), Math.min(values.length, index + reach + 1)];
    return (sums[to]! - sums[from]!) / (to - from);
  });
}

/** What is left of a sound after linear prediction, fitted to its first `fitted` samples. */
export function whiten(sound: Float32Array, fitted: number): Float32Array {
  const start = sound.subarray(0, fitted);
  const { predictor } = levinson(correlate(start, start, WHITENING_ORDER + 1), []);
  const rest = new Float32Array(sound.length);
  predictor.forEach((weight, lag) => {
    for (let index = lag; index < sound.length; index++) rest[index]! += weight * sound[index - lag]!;
  });
  return rest;
}

/** Levinson's recursion on an autocorrelation, whose Toeplitz matrix is R. `explained` is Σ cᵀ·R⁻¹·c over the `crosses`. */
function levinson(
  auto: Float32Array,
  crosses: readonly Float32Array[],
): { predictor: Float64Array; explained: number } {
  const predictor = new Float64Array(auto.length).fill(1, 0, 1);
  // Adding 0.3% to the diagonal regularizes R, so that frequencies with no sound do not count.
  let [error, explained] = [1.003 * auto[0]! + 1e-30, 0];
  const dot = (values: Float32Array, order: number): number => {
    let total = 0;
    for (let index = 0; index <= order; index++) total += predictor[index]! * values[order - index]!;
    return total;
  };
  for (let order = 0; order < auto.length; order++) {
    const reflection = order === 0 ? 0 : -dot(auto, order) / error;
    for (let low = 0, high = order; low <= high; low++, high--) {
      const a = predictor[low]!;
      const b = predictor[high]!;
      predictor[low] = a + reflection * b;
      predictor[high] = b + reflection * a;
    }
    error *= 1 - reflection ** 2;
    for (const cross of crosses) explained += dot(cross, order) ** 2 / error;
  }
  return { predictor, explained };
}
