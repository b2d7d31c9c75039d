import { nextPhase, type PulseSettings, synthesizePulse } from '../audio/beacon-pulse.js';
import { resample } from '../dsp/resample.js';
import type { Random } from '../base/random.js';

/** A sound is kept this many times finer than the samples, so that a straight line interpolates it well. */
export const FINE = 4;
/** Samples of silence ahead of a sound, which leave room for the interpolation's lead-in. */
export const LEAD_IN = 8;
const RING_SECONDS = 0.002;
/** Pulses whose start phases lie in the same one of this many steps are drawn once. */
const PHASE_STEPS = 64;
const TAIL_VARIANTS = 7;
const ECHOES_PER_SECOND = 2500;
/** Reverberation builds up over this long. */
const BUILD_UP = 0.006;

/** One sound as it leaves its source, and some of the ways in which the room makes it reverberate. */
export interface Voice {
  fine: Float32Array;
  /** Each has the energy of the sound itself. */
  tails: Float32Array[];
}

/** A resonant band-pass filter, added to `output` with its peak at `gain`. */
function resonate(input: Float32Array, output: Float32Array, frequency: number, quality: number, gain: number): void {
  const alpha = Math.sin(2 * Math.PI * frequency) / (2 * quality);
  const [b, a1, a2] = [alpha, -2 * Math.cos(2 * Math.PI * frequency), 1 - alpha].map(
    (value) => value / (1 + alpha),
  ) as [number, number, number];
  let [last, beforeLast] = [0, 0];
  for (let index = 0; index < output.length; index++) {
    const value = b * ((input[index] ?? 0) - (input[index - 2] ?? 0)) - a1 * last - a2 * beforeLast;
    [last, beforeLast] = [value, last];
    output[index]! += gain * value;
  }
}

/** A small loudspeaker: no bass, a few resonances, and little above 12 kHz. Returns what it makes of a drive signal. */
function drawLoudspeaker(rate: number, random: Random): (drive: Float32Array) => Float32Array {
  const resonances = (
    [
      [2200, 1.2, 1],
      [4500, 4, -0.35],
      [7500, 3, 0.55],
      [10_500, 5, -0.15],
    ] as const
  ).map(([hertz, quality, gain]) => ({
    frequency: Math.min(0.45, (hertz * random.between(0.85, 1.15)) / rate),
    quality,
    gain: gain * random.between(0.7, 1.3),
  }));
  return (drive) => {
    const sound = new Float32Array(drive.length + Math.ceil(RING_SECONDS * rate));
    for (const { frequency, quality, gain } of resonances) resonate(drive, sound, frequency, quality, gain);
    return sound;
  };
}

/** Returns what gives each next pulse of a beacon. Their shapes differ; their reverberation is that of the first. */
export function beaconVoices(
  settings: PulseSettings,
  rate: number,
  reverberation: number,
  random: Random,
): () => Voice {
  const loudspeaker = drawLoudspeaker(rate, random);
  const soundAt = (phase: number): Float32Array => loudspeaker(synthesizePulse(settings, rate, phase));
  let phase = random.next();
  const { tails } = voiceOf(soundAt(phase), rate, reverberation, random);
  const voices: Voice[] = [];
  return () => {
    const step = Math.floor((phase = nextPhase(settings, phase)) * PHASE_STEPS);
    return (voices[step] ??= { fine: finely(soundAt(phase), rate), tails });
  };
}

export function clapSound(rate: number, random: Random): Float32Array {
  const noise = Float32Array.from(
    { length: Math.round(0.015 * rate) },
    (_, index) => random.normal() * Math.exp(-index / (0.003 * rate)),
  );
  const sound = new Float32Array(noise.length);
  resonate(noise, sound, 2500 / rate, 0.6, 1.5);
  return sound;
}

function finely(sound: Float32Array, rate: number): Float32Array {
  const padded = new Float32Array(LEAD_IN + sound.length);
  padded.set(sound, LEAD_IN);
  return resample(padded, rate, FINE * rate);
}

/** `reverberation` is the time in which the tails fall by 60 dB. */
export function voiceOf(sound: Float32Array, rate: number, reverberation: number, random: Random): Voice {
  return {
    fine: finely(sound, rate),
    tails: Array.from({ length: TAIL_VARIANTS }, () => tailOf(sound, rate, reverberation, random)),
  };
}

/** Velvet noise: copies of the sound at random times with random signs. It ends 40 dB down, under the room's noise. */
function tailOf(sound: Float32Array, rate: number, reverberation: number, random: Random): Float32Array {
  const seconds = (reverberation * 2) / 3;
  const tail = new Float32Array(Math.ceil(seconds * rate) + sound.length + 1);
  const echoes = Array.from({ length: Math.floor(seconds * ECHOES_PER_SECOND) }, (_, index) => {
    const time = (index + random.next()) / ECHOES_PER_SECOND;
    const size = Math.min(1, time / BUILD_UP) * 1000 ** (-time / reverberation);
    return { start: Math.floor(time * rate), gain: random.chance(0.5) ? size : -size };
  });
  const scale = 1 / Math.hypot(...echoes.map(({ gain }) => gain));
  for (const { start, gain } of echoes) mixInto(tail, start, sound, gain * scale);
  return tail;
}

function mixInto(mix: Float32Array, start: number, sound: Float32Array, gain: number): void {
  for (let index = 0; index < sound.length; index++) mix[start + index]! += gain * sound[index]!;
}
