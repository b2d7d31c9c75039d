// Two channels that carry the same sound hear every pulse at the same moment, which passes for a car midway between them.
// Each real microphone has noise of its own. So if a multiple of one channel cancels even the noise of another, it is a copy.

import { energiesOf } from '../recordings/excerpt.js';
import type { PerMicrophone, Timing } from '../timing/arrivals.js';

/** In samples. Copies are timed alike, so only such pairs are compared. */
const SAME_ARRIVAL = 2;
/** The noise is the power of the quietest stretch of this many samples. */
const STRETCH = 128;
/** Subtracting a real microphone leaves at least all of the other's noise. Subtracting a copy leaves under this share. */
const LEFT_OF_NOISE = 0.25;
/** The power that rounding both copies to 16 bits can leave: with dither, a quarter of a step squared each. */
const ROUNDING = (2 / 4) * 2 ** -30;
/** Even the quietest real recording has more noise power than this. Only a simulation has none. */
const NO_NOISE = ROUNDING / 100;
/** A jump between two buffers is the same on all channels too. It rises over the rounding in at most this many stretches. */
const JUMP_STRETCHES = 2;

export interface Copies {
  /** The microphones' indexes. */
  pair: [number, number];
  /** Without any noise, as in a simulation, two microphones at one distance may rightly have the same sound. */
  isCertain: boolean;
}

function noiseOf(sound: Float32Array): number {
  return Math.min(...energiesOf(sound, STRETCH)) / STRETCH;
}

/** Subtracts the best multiple of the louder sound from the fainter one. That one had this `power`, and has this much `left`. */
function subtract(
  a: Float32Array,
  b: Float32Array,
): Record<'faint' | 'loud', Float32Array> & Record<'power' | 'left', number> {
  let [aa, ab, bb] = [0, 0, 0];
  for (let index = 0; index < a.length; index++) {
    aa += a[index]! * a[index]!;
    ab += a[index]! * b[index]!;
    bb += b[index]! * b[index]!;
  }
  const [faint, loud] = aa <= bb ? [a, b] : [b, a];
  const power = Math.min(aa, bb) / a.length;
  return { faint, loud, power, left: power * (1 - ab ** 2 / (aa * bb)) };
}

/** `soundOf` gives a microphone's filtered sound around the pulse. */
export function findCopies(
  timings: PerMicrophone<Timing>,
  soundOf: (index: number) => Float32Array,
): Copies | undefined {
  for (const [b, second] of timings.entries()) {
    for (const [a, first] of timings.slice(0, b).entries()) {
      if (!first || !second || Math.abs(first.position - second.position) > SAME_ARRIVAL) continue;
      const { faint, loud, power, left } = subtract(soundOf(a), soundOf(b));
      // The noise is less than the whole power, so most pairs are cleared without measuring it.
      if (left > ROUNDING && (left > LEFT_OF_NOISE * power || left > LEFT_OF_NOISE * noiseOf(faint))) continue;
      if (energiesOf(loud, STRETCH).filter((energy) => energy > 2 * ROUNDING * STRETCH).length <= JUMP_STRETCHES)
        continue;
      return { pair: [a, b], isCertain: noiseOf(loud) > NO_NOISE };
    }
  }
  return undefined;
}
