// Step 3 of docs/localization.md: whether the arrivals are our beacon's, and which moment counts on each microphone.

import { mean, median } from '../../base/numbers.js';
import { FEWEST_MICROPHONES } from '../../config/limits.js';

/** A moment at which the power rises. */
export interface Edge {
  /** In samples from the start of the window. */
  position: number;
  /** How far the edge stands above what came before it, in dB. */
  contrast: number;
}

/** An arrival of a known pulse. Its position and contrast are those of the impulse response's first peak. */
export interface Arrival extends Edge {
  /** The correlation of the ripple in the sound's spectrum with that in the code's, from −1 to 1. */
  correlation: number;
  clipped: boolean;
  /** The sound's onset, where that stood out more than the response's first peak. */
  onset?: Edge;
}

/** When a microphone heard the pulse. A time that is not `clear` counts only where the others confirm it. */
export interface Timing {
  position: number;
  clear: boolean;
}

/** One per microphone; undefined where it heard nothing. */
export type PerMicrophone<T> = (T | undefined)[];

/** A peak this close to where the other channels put it, in seconds, is the direct sound's. */
const SAME_TIME = 0.00004;
/** In dB: the weight of the correlation in the match score. It and the contrast each let wrong codes pass, but different ones. */
const CORRELATION_WEIGHT = 20;
/** The least mean score of all channels. On the field recordings the right code scores about 27, and a wrong one hardly ever 18. */
const LEAST_MATCH = 18;
/** In dB: what clipping takes off the score of our own pulse. */
const CLIPPING_ALLOWANCE = 4;
/** The least score of one channel. It is lower, since one score scatters more than the mean of all. */
const LEAST_CHANNEL_MATCH = 12;
/** From this score, one channel shows our pulse without the help of the others. */
const CLEAR_MATCH = 19;
/** In dB. A weaker onset may be a loud part of the pulse, and not its start. */
const CLEAR_ONSET = 14;
/** In dB. A periodic code resembles itself, so a weaker peak may be a side lobe. */
const CLEAR_PEAK_IF_PERIODIC = 11.5;
/** In dB. With no code to recognize a pulse by, it must stand out as a beacon does. */
const LEAST_ONSET = 12;
/** In dB: more so if a microphone missed it, since fewer arrivals are left to check each other. */
const LEAST_ONSET_IF_MISSED = 16;

export function heard<T>(values: PerMicrophone<T>): T[] {
  return values.filter((value) => value !== undefined);
}

function score({ contrast, correlation, clipped }: Arrival): number {
  return contrast + CORRELATION_WEIGHT * correlation + (clipped ? CLIPPING_ALLOWANCE : 0);
}

/**
 * The arrivals of a known pulse, if it is the one that sounded, without the channels in which something else did.
 * Most triggers are echoes, so `arrivalAt` is called no more once fewer than the `needed` channels are left.
 */
export function matchArrivals(
  microphones: number,
  arrivalAt: (microphone: number) => Arrival | undefined,
  needed = FEWEST_MICROPHONES - 1,
): PerMicrophone<Arrival> | undefined {
  const arrivals: PerMicrophone<Arrival> = [];
  for (let microphone = 0, left = microphones; microphone < microphones; microphone++) {
    const arrival = arrivalAt(microphone);
    const matches = arrival !== undefined && score(arrival) >= LEAST_CHANNEL_MATCH;
    if (!matches && --left < needed) return undefined;
    arrivals.push(matches ? arrival : undefined);
  }
  return mean(heard(arrivals).map(score)) >= LEAST_MATCH ? arrivals : undefined;
}

/**
 * The response's peak is timed between samples, but can land on an echo just behind the direct sound; an onset cannot.
 * So a peak behind an onset counts only where it trails it by as much as in the other channels.
 */
export function timeArrivals(arrivals: PerMicrophone<Arrival>, rate: number, periodic: boolean): PerMicrophone<Timing> {
  const usualLag = median(
    heard(arrivals.map((arrival) => arrival?.onset && arrival.position - arrival.onset.position)),
  );
  return arrivals.map((arrival) => {
    if (!arrival) return undefined;
    const { onset, position, contrast } = arrival;
    const standsOut = onset ? onset.contrast >= CLEAR_ONSET : !periodic || contrast >= CLEAR_PEAK_IF_PERIODIC;
    const clear = standsOut && score(arrival) >= CLEAR_MATCH;
    const expected = onset ? onset.position + usualLag : position;
    return { position: Math.abs(position - expected) <= SAME_TIME * rate ? position : expected, clear };
  });
}

export function timeOnsets(onsets: PerMicrophone<Edge>): PerMicrophone<Timing> {
  return onsets.map((onset) => onset && { position: onset.position, clear: onset.contrast >= CLEAR_ONSET });
}

/** Whether the sound began as suddenly as a beacon's, give or take an `allowance` in dB. */
export function isSudden(onsets: PerMicrophone<Edge>, allowance = 0): boolean {
  const found = heard(onsets);
  const least = found.length < onsets.length ? LEAST_ONSET_IF_MISSED : LEAST_ONSET;
  return found.length >= FEWEST_MICROPHONES - 1 && mean(found.map(({ contrast }) => contrast)) >= least - allowance;
}
