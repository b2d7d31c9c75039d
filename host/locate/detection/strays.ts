// Without a code, any sharp sound gives a position. A beacon repeats its period, place and shape, and a clap does not.

import { distance, formatPoint } from '../../base/geometry.js';
import { decibels, median, minBy } from '../../base/numbers.js';
import { TOP_ACCELERATION } from '../../config/limits.js';
import { energyBetween, type Excerpt } from '../recordings/excerpt.js';
import { Fourier } from '../../dsp/fourier.js';
import { type Fix, positionOf, type Pulse, type Refusal } from '../pulse.js';
import { refuse, STRAY } from '../refusals.js';
import { findRhythm, RHYTHM_MEMORY, SAME_PLACE, shareAPeriod } from './rhythm.js';

/** The recording between two times. */
export type Listen = (from: number, to: number) => Excerpt;

/** So much of a sound is compared with other moments: about one pulse. */
const SHAPE_SECONDS = 0.008;
/** In seconds. No beacon repeats sooner. */
const SOONEST_REPEAT = 0.025;
/** In seconds. For this long after a sound, its own echoes resemble it. */
const ECHOES_LAST = 3 * SOONEST_REPEAT;
/** In seconds. No usual beacon repeats later. */
const LATEST_REPEAT = 1.1;
/** On the field recordings, pulses correlate with the next by 0.56 or more, and claps by 0.29 or less. */
const SAME_SHAPE = 0.42;
/** In dB: a clap's first 1.5 ms are this much louder than what follows. A few beacons decay as fast, so this is a last resort. */
const CLAP_DECAY = 4;
/** If this share of the fixes keep a beat, their shapes are not compared. */
const IN_RHYTHM = 0.8;
/** Comparing shapes is slow, so at most this many sounds are compared, spread over the recording. */
const MOST_EXAMINED = 12;
/** In cm. Two of those sounds this close are of one source, which may have driven between them. */
const SAME_SOURCE = 4 * SAME_PLACE;
/** In seconds: the longest gap over which a car is taken to accelerate away from its last fix. */
const LONGEST_GAP = 0.5;

/** Refuses the fixes that were not the car. */
export function refuseStrays(pulses: readonly Pulse[], listen?: Listen): Pulse[] {
  const fixes = pulses.filter((pulse) => pulse.ok);
  const recognized = fixes.filter((fix) => fix.recognized);
  if (recognized.length === fixes.length) return [...pulses];
  let ofCar = recognized.length > 0 ? recognized : inRhythm(fixes);
  // Among many claps, three can keep a beat by chance.
  if (recognized.length === 0 && ofCar.length < IN_RHYTHM * fixes.length && listen)
    ofCar = beaconLike(fixes, pulses.length, listen);
  else if (ofCar.length === 0) return [...pulses];

  const certain = new Set(ofCar);
  const isStray = (fix: Fix): boolean => {
    if (certain.has(fix)) return false;
    const nearest = minBy(ofCar, ({ time }) => Math.abs(time - fix.time));
    if (!nearest) return true;
    const gap = Math.min(LONGEST_GAP, Math.abs(fix.time - nearest.time));
    return distance(nearest, fix) > SAME_PLACE + (nearest.recognized ? 0 : (TOP_ACCELERATION * gap ** 2) / 2);
  };
  return pulses.map((pulse) => (pulse.ok && isStray(pulse) ? asStray(pulse) : pulse));
}

function inRhythm(fixes: readonly Fix[]): Fix[] {
  const threes = fixes.flatMap((fix, index) => {
    const others = findRhythm(fixes.slice(Math.max(0, index - RHYTHM_MEMORY), index), fix);
    return others ? [...others, fix] : [];
  });
  return [...new Set(threes)];
}

/** The fixes whose waveform occurs again, or else those that do not decay as a clap does. They must share a place and a period. */
function beaconLike(fixes: readonly Fix[], sounds: number, listen: Listen): Fix[] {
  const fourier = new Fourier();
  const stride = Math.ceil(fixes.length / MOST_EXAMINED);
  const examined = fixes
    .filter((_, index) => index % stride === 0)
    .map((fix) => {
      const excerpt = listen(fix.time - LATEST_REPEAT, fix.time + LATEST_REPEAT);
      const { rate, start, differences } = excerpt;
      const heard = fix.microphones.flatMap(({ state, arrival = 0 }, index) =>
        state === 'used' ? { sound: differences[index]!, at: Math.max(0, Math.round((arrival - start) * rate)) } : [],
      );
      const decay = median(
        heard.map(({ sound, at }) => {
          const [energy, ms] = [energyBetween(sound), rate / 1000];
          return decibels((2 * energy(at, at + 1.5 * ms)) / energy(at + 2 * ms, at + 5 * ms));
        }),
      );
      const isAlone = sounds === 1 && differences[0]!.length / rate < LATEST_REPEAT;
      return {
        fix,
        repeats: bestRepeat(heard, rate, fourier) >= SAME_SHAPE,
        mayBePulse: (decay < CLAP_DECAY && sounds <= 2) || isAlone,
      };
    });
  const repeating = examined.filter(({ repeats }) => repeats);
  const kept = repeating.length > 0 ? repeating : examined.filter(({ mayBePulse }) => mayBePulse);
  const sources: Fix[][] = [];
  for (const { fix } of kept) {
    const source = sources.find((each) => distance(each.at(-1)!, fix) <= SAME_SOURCE);
    if (source) source.push(fix);
    else sources.push([fix]);
  }
  const [best = [], next] = sources.filter(shareAPeriod).sort((a, b) => b.length - a.length);
  return best.length > (next?.length ?? 0) ? best : [];
}

/** The highest correlation, over all microphones together, of a sound with any other moment. */
function bestRepeat(heard: readonly { sound: Float32Array; at: number }[], rate: number, fourier: Fourier): number {
  const [length, reach] = [Math.round(SHAPE_SECONDS * rate), Math.round(LATEST_REPEAT * rate)];
  const total = new Float32Array(2 * reach);
  for (const { sound, at } of heard) {
    const [match, energy] = [fourier.correlationEnvelope(sound, sound.subarray(at, at + length)), energyBetween(sound)];
    // The floor keeps the transform's rounding from counting in digital silence.
    const own = energy(at, at + length);
    for (let other = Math.max(0, at - reach); other < Math.min(sound.length - length, at + reach); other++)
      total[other - at + reach]! += match[other]! / Math.sqrt(own * (energy(other, other + length) + 1e-6 * own));
  }
  total.fill(0, reach - Math.round(SOONEST_REPEAT * rate), reach + Math.round(ECHOES_LAST * rate));
  return total.reduce((highest, value) => Math.max(highest, value), 0) / heard.length;
}

export function asStray(fix: Fix): Refusal {
  const reason = `${STRAY} at ${formatPoint(fix)}, such as a clap, does not repeat as a beacon does`;
  return { ...refuse(fix, 'foreign', reason), stranger: positionOf(fix) };
}
