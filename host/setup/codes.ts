import {
  CODE_BITS,
  distinctPhases,
  LOW_CUT_HZ,
  onesIn,
  type PulseSettings,
  pulseSteps,
} from '../audio/beacon-pulse.js';
import { decibels, energyOf, minBy } from '../base/numbers.js';
import type { Random } from '../base/random.js';
import { nearestSafe } from '../car/protocol.js';
import { correlate } from '../dsp/correlate.js';

export interface Rating {
  code: number;
  /** The highest false peak, in dB under the true one. Lower is better. */
  sideLobe: number;
  /** The same against the worst of the rival codes, if there are any. */
  crossCorrelation?: number;
  verdict: 'good' | 'fair' | 'poor';
  problems: string[];
}

/** Two sounds' correlation against the lag in seconds. A sound gives 1 with itself at lag 0. */
export type Correlation = { lag: number; value: number }[];

const RATE = 48_000;
const [GOOD_DB, FAIR_DB] = [-7, -5];
/** Few ones give the lowest side lobes, but too little sound. */
const FEWEST_ONES = 15;
const ENDS = 0x8000_0001;
const RESTARTS = 30;

/** Rates codes by the sound that they give at one carrier and bit rate. */
export class CodeRater {
  readonly #timing: Omit<PulseSettings, 'code'>;
  readonly #rivals: Float32Array[];

  constructor({ carrier, bitRate }: Omit<PulseSettings, 'code'>, rivals: readonly number[] = []) {
    this.#timing = { carrier, bitRate };
    this.#rivals = rivals.flatMap((code) => this.#shapes(code));
  }

  /** By the worst of the shapes that its pulses take. */
  rate(code: number): Rating {
    const shapes = this.#shapes(code);
    const sideLobe = Math.max(...shapes.map((sound) => this.#sideLobe(sound)));
    const crosses = shapes.flatMap((sound) =>
      this.#rivals.flatMap((rival) => [highestCorrelation(sound, rival, 0), highestCorrelation(rival, sound, 0)]),
    );
    const problems = [
      (code & ENDS) >>> 0 !== ENDS && 'its first or last bit is 0, which shortens the pulse',
      nearestSafe(code, 4) !== code && 'it holds the byte 0x0A, so it cannot be sent to the car',
      onesIn(code) < FEWEST_ONES && `it has only ${onesIn(code)} ones, so it is quiet`,
      sideLobe > FAIR_DB && 'it resembles a shifted copy of itself, which gives false peaks',
      crosses.some((cross) => cross > -3) && 'it resembles the other code',
    ].filter((problem) => problem !== false);
    const verdict =
      problems.length === 0 && sideLobe <= GOOD_DB
        ? 'good'
        : sideLobe <= FAIR_DB && nearestSafe(code, 4) === code
          ? 'fair'
          : 'poor';
    return {
      code,
      sideLobe,
      crossCorrelation: crosses.length > 0 ? Math.max(...crosses) : undefined,
      verdict,
      problems,
    };
  }

  /** The curve behind a rating's `sideLobe`. */
  autocorrelation(code: number): Correlation {
    const worst = minBy(this.#shapes(code), (sound) => -this.#sideLobe(sound))!;
    return curveOf(worst, worst);
  }

  /** The curve behind a rating's `crossCorrelation` with one rival. */
  crossCorrelation(code: number, rival: number): Correlation {
    const curves = this.#shapes(code).flatMap((sound) => this.#shapes(rival).map((other) => curveOf(sound, other)));
    return minBy(curves, (curve) => -Math.max(...curve.map(({ value }) => Math.abs(value))))!;
  }

  #sideLobe(sound: Float32Array): number {
    return highestCorrelation(sound, sound, Math.floor(RATE / this.#timing.bitRate));
  }

  /** Flips one or two bits at a time while that helps, from random starts. The best come first. */
  search(count: number, random: Random): Rating[] {
    // Any two codes share their carrier, so a cross-correlation is about 2 dB higher than an equally good side lobe.
    const likeness = ({ sideLobe, crossCorrelation = -Infinity }: Rating): number =>
      Math.max(sideLobe, crossCorrelation - 2) + sideLobe / 10;
    const isUsable = (code: number): boolean => nearestSafe(code, 4) === code && onesIn(code) >= FEWEST_ONES;
    const cost = (rating: Rating): number =>
      isUsable(rating.code) ? likeness(rating) : CODE_BITS - onesIn(rating.code);
    const found = new Map<number, Rating>();
    for (let restart = 0; restart < RESTARTS + count; restart++) {
      let best = this.rate(((random.next() * 2 ** 32) | ENDS) >>> 0);
      for (let before; before !== best;) {
        before = best;
        for (let bit = 1; bit < CODE_BITS - 1; bit++) {
          const other = 1 + Math.floor(random.next() * (CODE_BITS - 2));
          const flips = [1 << bit, (1 << bit) | (1 << other)];
          best = minBy([best, ...flips.map((flip) => this.rate((best.code ^ flip) >>> 0))], cost)!;
        }
      }
      if (cost(best) < 0) found.set(best.code, best);
    }
    return [...found.values()].sort((a, b) => cost(a) - cost(b)).slice(0, count);
  }

  /** As the loudspeaker gives them, with unit energy. */
  #shapes(code: number): Float32Array[] {
    const settings = { ...this.#timing, code };
    const pole = Math.exp((-2 * Math.PI * LOW_CUT_HZ) / RATE);
    return distinctPhases(settings).map((phase) => {
      const steps = pulseSteps(settings, RATE, phase);
      const sound = new Float32Array(Math.ceil(((CODE_BITS + 2) * RATE) / settings.bitRate));
      for (let index = 0, last = 0; index < sound.length; index++)
        sound[index] = last = pole * (last + (steps[index] ?? 0));
      const size = Math.sqrt(energyOf(sound));
      for (let index = 0; index < sound.length; index++) sound[index]! /= size;
      return sound;
    });
  }
}

/** In dB, of two sounds of unit energy, over delays from `leastLag` on. */
function highestCorrelation(a: Float32Array, b: Float32Array, leastLag: number): number {
  const sums = correlate(a, b, a.length);
  let highest = 0;
  for (let lag = leastLag; lag < sums.length; lag++) highest = Math.max(highest, sums[lag]! ** 2);
  return decibels(highest);
}

function curveOf(a: Float32Array, b: Float32Array): Correlation {
  const [before, after] = [correlate(b, a, a.length), correlate(a, b, a.length)];
  return Array.from({ length: 2 * a.length - 1 }, (_, index) => {
    const lag = index - (a.length - 1);
    return { lag: lag / RATE, value: lag < 0 ? before[-lag]! : after[lag]! };
  });
}
