// Finds the carrier, bit rate and code of a pulse from its sound alone.

import { CODE_BITS, onesIn, type PulseSettings } from '../../audio/beacon-pulse.js';
import { minBy } from '../../base/numbers.js';
import { Baseband } from './demodulate.js';
import { Fourier } from '../../dsp/fourier.js';
import { type FittedPulse, PulseFit, spectralMisfit, whiten } from './pulse-fit.js';

type Timing = Omit<PulseSettings, 'code'>;

/** Teams choose round numbers. Bit rates over the car's stated limit occur too. */
const CARRIERS = Array.from({ length: 77 }, (_, index) => 1000 + 250 * index);
const BIT_RATES = [500, 750, 1000, 1250, 1500, 2000, 2250, 2500, 3000, 3500, 4000, 4500, 5000, 6000, 7500];
/** A pulse is expected this long after the start of each microphone's sound. */
export const LEAD_SECONDS = 0.002;
/** It may begin this much sooner or later, since its onset is timed roughly. */
const LEEWAY_SECONDS = 0.0008;
export const LONGEST_PULSE_SECONDS = CODE_BITS / BIT_RATES[0]!;
/** So many pairs of carrier and bit rate are tried on every microphone. Each costs a demodulation. */
const TIMINGS_KEPT = 10;
/** So many of the codes that this gives are then improved bit by bit, which costs much more. */
const CLIMBED = 4;
/** Guesses that explain this share of what the best one does are kept. The power spectrum then decides among them. */
const AS_GOOD = 0.75;
/** A code with fewer 1 bits is little more than a click, which matches any sharp sound. */
const FEWEST_ONES = 6;
/** The whitening filter is fitted to this much of the sound, which the pulse dominates. */
const WHITENED_SECONDS = 0.02;
/** The patterns of bits that hill climbing flips: a few while several guesses remain, and more for the winner. */
const FLIPS = { quick: [0b1, 0b11], thorough: [0b1, 0b11, 0b101, 0b1001, 0b111, 0b1111] };

/** `sounds` are one pulse on each microphone, the clearest first. An `expected` timing is tried whether round or not. */
export function readBeacon(sounds: readonly Float32Array[], rate: number, expected: Timing): FittedPulse | undefined {
  if (sounds.length === 0) return undefined;
  const fourier = new Fourier();
  const whitened = sounds.map((sound) => whiten(sound, WHITENED_SECONDS * rate));
  const timings = [...new Set([...CARRIERS, expected.carrier])].flatMap((carrier) =>
    [...new Set([...BIT_RATES, expected.bitRate])]
      .filter((bitRate) => bitRate <= carrier && carrier < rate / 2)
      .map((bitRate) => ({ carrier, bitRate })),
  );
  // 1. Demodulate with every timing, and keep the strongest. Both a plain and a whitened sound are tried, since
  // whitening lets a faint carrier through, but also the harmonics and side bands of a loud one.
  const likely = [sounds[0]!, whitened[1] ?? whitened[0]!].flatMap((sound) =>
    demodulate(sound, rate, timings).slice(0, TIMINGS_KEPT),
  );
  // 2. Rank the codes that these timings give on each microphone, by a least-squares fit of the whole pulse.
  const searched = Math.round(2 * LEAD_SECONDS * rate);
  const fitTo = (rough: PulseSettings): PulseFit => new PulseFit(whitened, rate, searched, rough, fourier);
  const guesses = whitened
    .flatMap((sound) => demodulate(sound, rate, [expected, ...likely]))
    .concat(likely)
    .map((rough) => fitTo(rough).score(rough))
    .sort((a, b) => b.share - a.share);
  const distinct = guesses.filter((guess, index) => guesses.findIndex((other) => isSameTiming(other, guess)) === index);
  // 3. Improve the best few bit by bit, and choose among them and their aliases by the power spectrum.
  const finalists = distinct.slice(0, CLIMBED).flatMap((guess) => {
    const improved = hillClimb(fitTo(guess), guess, FLIPS.quick);
    const fit = fitTo(improved);
    return [improved, ...aliases(improved).map((settings) => fit.score(settings))];
  });
  const best = Math.max(...finalists.map(({ share }) => share));
  const misfitOf = spectralMisfit(sounds, rate, fourier);
  const winner = minBy(
    finalists.filter(({ share }) => share >= AS_GOOD * best),
    (guess) => misfitOf(guess) - Math.log(guess.share) / 2,
  );
  // 4. The first bit may have been missed or made up, so try the winner from other starts.
  const polished = (winner ? shifts(winner) : []).map((guess) => hillClimb(fitTo(guess), guess, FLIPS.quick));
  const last = minBy(polished, ({ share }) => -share);
  return last && hillClimb(fitTo(last), last, FLIPS.thorough);
}

/**
 * Other settings that the least-squares fit cannot tell from these, because a short filter turns one pulse into the other.
 * They have a carrier with whole or half cycles more or less in each bit. With half cycles, each 1 bit flips the level and a
 * 0 bit holds it, so a code also resembles its differential encoding (`code ^ (code << 1)`) and its decoding (`levels`).
 */
function aliases({ code, carrier, bitRate }: PulseSettings): PulseSettings[] {
  let levels = code;
  for (let shift = 1; shift < CODE_BITS; shift *= 2) levels ^= levels << shift;
  const ended = onesIn(code) % 2 === 0 ? levels : levels & (2 ** (CODE_BITS - Math.clz32(code)) - 1);
  const codes = [code, code ^ (code << 1), levels, ended];
  return CARRIERS.filter((other) => other >= bitRate && (2 * (other - carrier)) % bitRate === 0).flatMap((other) =>
    [...new Set(codes)].map((each) => ({ code: each >>> 0, carrier: other, bitRate })),
  );
}

function isSameTiming(a: Timing, b: Timing): boolean {
  return a.carrier === b.carrier && a.bitRate === b.bitRate;
}

/** For each timing, the code that the carrier's band gives. The best come first. */
function demodulate(sound: Float32Array, rate: number, timings: readonly Timing[]): PulseSettings[] {
  const [from, to] = [(LEAD_SECONDS - LEEWAY_SECONDS) * rate, (LEAD_SECONDS + LEEWAY_SECONDS) * rate];
  const basebands = new Map<number, Baseband>();
  return timings
    .map(({ carrier, bitRate }) => {
      if (!basebands.has(carrier)) basebands.set(carrier, new Baseband(sound, carrier, rate));
      return { carrier, bitRate, ...basebands.get(carrier)!.read(bitRate, from, to) };
    })
    .filter(({ code }) => onesIn(code) >= FEWEST_ONES)
    .sort((a, b) => b.energy - a.energy);
}

/** Flips these patterns of bits, anywhere in the code, for as long as that explains more. */
function hillClimb(fit: PulseFit, guess: PulseSettings, patterns: readonly number[]): FittedPulse {
  let best = fit.score(guess);
  for (let before; before !== best;) {
    before = best;
    for (let bit = 1; bit < CODE_BITS; bit++) {
      const flipped = patterns.map((flip) => fit.score({ ...best, code: (best.code ^ (flip << bit)) >>> 0 }));
      best = minBy([best, ...flipped], ({ share }) => -share) ?? best;
    }
  }
  return best;
}

/** The same code, read from up to two bits earlier or from its second 1. */
function shifts(guess: PulseSettings): PulseSettings[] {
  const rest = guess.code - 1;
  return [guess.code, (guess.code << 1) | 1, (guess.code << 2) | 1, rest / (rest & -rest)].map((code) => ({
    ...guess,
    code: code >>> 0 || 1,
  }));
}
