// Finds a steady train of pulses in sound that gave no fix, and cuts one of them out.

import { median, minBy } from '../../base/numbers.js';
import { energyBetween, type Excerpt } from '../recordings/excerpt.js';
import { Fourier } from '../../dsp/fourier.js';

/** In seconds: twice the shortest usual pulse. */
const SHORTEST_PERIOD = 0.012;
/** At a train's period, its autocorrelation (0 to 1) stands at least this far above its median. */
const LEAST_PROMINENCE = 0.3;
/** A multiple of the period correlates as well, so the shortest lag with this share of the highest peak is the period. */
const NEARLY = 0.85;
/** A pulse begins where the next `AFTER` seconds are loudest against the last `BEFORE` seconds. */
const [AFTER, BEFORE] = [0.002, 0.005];

/** In seconds, from the autocorrelation of all microphones together. */
export function findPeriod({ differences, rate }: Excerpt): number | undefined {
  const fourier = new Fourier();
  const { length } = differences[0]!;
  const first = Math.round(SHORTEST_PERIOD * rate);
  const autocorrelation = new Float32Array(Math.max(0, Math.floor(0.6 * length) - first));
  for (const sound of differences) {
    const [match, energy] = [fourier.correlationEnvelope(sound, sound), energyBetween(sound)];
    const floor = 0.01 * energy(0, length);
    for (let lag = first; lag < first + autocorrelation.length; lag++)
      autocorrelation[lag - first]! +=
        match[lag]! / (floor + Math.sqrt(energy(0, length - lag) * energy(lag, length))) / differences.length;
  }
  const highest = autocorrelation.reduce((top, value) => Math.max(top, value), 0);
  if (!(highest - median(Array.from(autocorrelation.filter((_, index) => index % 64 === 0))) >= LEAST_PROMINENCE))
    return undefined;
  const near = autocorrelation.findIndex((value) => value >= NEARLY * highest);
  const top = autocorrelation.subarray(near, near + first / 2);
  return (first + near + top.indexOf(Math.max(...top))) / rate;
}

/** When one pulse of the train reaches each microphone, in seconds from the start of the recording. */
export function findOnsets({ differences, rate, start }: Excerpt, period: number): number[] {
  const [first, samples] = [Math.round(BEFORE * rate), Math.round(period * rate)];
  return differences.map((sound) => {
    const energy = energyBetween(sound);
    const candidates = Array.from({ length: samples }, (_, index) => first + index);
    return start + minBy(candidates, (at) => energy(at - BEFORE * rate, at) / energy(at, at + AFTER * rate))! / rate;
  });
}
