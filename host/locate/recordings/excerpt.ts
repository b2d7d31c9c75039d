import type { Microphone } from '../../config/schema.js';
import type { Take } from '../../formats/sound.js';

/** A stretch of a recording, as each microphone's first differences: a high-pass filter that removes offsets and hum. */
export interface Excerpt {
  rate: number;
  /** In seconds from the start of the recording. */
  start: number;
  differences: Float32Array[];
}

export function excerptOf(sound: Take, microphones: readonly Microphone[], from: number, to: number): Excerpt {
  const { rate, channels, frames, scale } = sound;
  const [first, end] = [Math.max(0, Math.floor(from * rate)), Math.min(frames, Math.ceil(to * rate))];
  const tracks = microphones.map(() => new Float32Array(Math.max(0, end - first)));
  let at = 0;
  for (const block of sound.blocks()) {
    const next = at + block.length / channels;
    microphones.forEach(({ channel }, index) => {
      for (let frame = Math.max(at, first); frame < Math.min(next, end); frame++) {
        const sample = block[(frame - at) * channels + channel - 1]! * scale;
        tracks[index]![frame - first] = Number.isFinite(sample) ? sample : 0;
      }
    });
    if ((at = next) >= end) break;
  }
  return { rate, start: first / rate, differences: tracks.map(differencesOf) };
}

function differencesOf(track: Float32Array): Float32Array {
  const differences = new Float32Array(track.length);
  for (let index = 1; index < track.length; index++) differences[index] = track[index]! - track[index - 1]!;
  return differences;
}

/** Running sums of a sound's energy. The function gives that between two samples. */
export function energyBetween(sound: Float32Array): (from: number, to: number) => number {
  const sums = new Float64Array(sound.length + 1);
  for (let index = 0; index < sound.length; index++) sums[index + 1] = sums[index]! + sound[index]! ** 2;
  const upTo = (end: number): number => sums[Math.max(0, Math.min(sound.length, Math.round(end)))]!;
  return (from, to) => upTo(to) - upTo(from) + 1e-30;
}

/** The energy of each whole stretch of `length` samples. */
export function energiesOf(sound: Float32Array, length: number): number[] {
  const energy = energyBetween(sound);
  return Array.from({ length: Math.floor(sound.length / length) }, (_, at) => energy(at * length, (at + 1) * length));
}
