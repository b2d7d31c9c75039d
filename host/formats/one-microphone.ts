// Tells one microphone from several. Cut into five, one microphone's sound arrives everywhere at once, which
// passes for a car in the middle of the field.

import { everyNth } from './number-array.js';
import type { Track } from './tracks.js';

/** The test needs a few pulses, not the whole of a long file. */
const MOST_FRAMES = 200_000;
/** A correlation above this is no chance. */
const RELATED = 0.2;
/** It is one microphone if all channels share a correlation of at least this, and of this share of their largest spread. */
const LEAST_SHARED = 0.03;
const SHARED_OF_SPREAD = 0.75;
/** Microphones differ in loudness by at least this ratio of powers. */
const UNEQUAL = 1.5;

export function deinterleave(track: Track, channels: number): Track[] {
  const frames = Math.floor(track.length / channels);
  return Array.from({ length: channels }, (_, channel) => everyNth(track, channel, channels, frames));
}

/**
 * With the channels read in turn as one stream: for each lag within a frame, the correlation of every channel with
 * what comes that much later. Differences of samples are compared, so that hum and offsets do not count.
 */
function correlate(tracks: readonly Track[]): { powers: number[]; byLag: number[][] } {
  const frames = Math.min(MOST_FRAMES, ...tracks.map(({ length }) => length - 1));
  const slopes = tracks.map((track) => {
    const slope = new Float64Array(frames + 1);
    for (let frame = 0; frame < frames; frame++) slope[frame] = track[frame + 1]! - track[frame]! || 0;
    return slope;
  });
  const dot = (a: Float64Array, b: Float64Array, shift: number): number => {
    let total = 0;
    for (let frame = 0; frame < frames; frame++) total += a[frame]! * b[frame + shift]!;
    return total;
  };
  const powers = slopes.map((slope) => dot(slope, slope, 0));
  const byLag = slopes.slice(1, 5).map((_, index) =>
    slopes.map((slope, channel) => {
      const later = channel + index + 1;
      const other = later % slopes.length;
      return dot(slope, slopes[other]!, Number(later !== other)) / Math.sqrt(powers[channel]! * powers[other]!);
    }),
  );
  return { powers, byLag };
}

/** In one microphone's stream, samples are related in the same way wherever a frame is said to begin. */
export function isOneMicrophone(tracks: readonly Track[]): boolean {
  const { powers, byLag } = correlate(tracks);
  const isCopied =
    powers[0]! > 0 && tracks.every((track) => track.every((value, index) => value === tracks[0]![index]));
  const shared = Math.max(...byLag.map((each) => Math.max(Math.min(...each), -Math.max(...each))));
  const spread = Math.max(...byLag.map((each) => Math.max(...each) - Math.min(...each)));
  return isCopied || shared > Math.max(LEAST_SHARED, SHARED_OF_SPREAD * spread);
}

/** Whether the track plainly holds this many unrelated channels in turn. */
export function looksInterleaved(track: Track, channels: number): boolean {
  const { powers, byLag } = correlate(deinterleave(track.subarray(0, channels * MOST_FRAMES), channels));
  const isRelated = byLag.some((each) => each.filter((value) => Math.abs(value) > RELATED).length > channels / 2);
  return !isRelated && Math.max(...powers) > UNEQUAL * Math.min(...powers);
}
