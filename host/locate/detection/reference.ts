import { resample } from '../../dsp/resample.js';
import { InputError } from '../../base/errors.js';
import { minBy } from '../../base/numbers.js';
import type { Config } from '../../config/schema.js';
import { kindOf } from '../../formats/file-kind.js';
import { openRecording } from '../../formats/open-recording.js';
import { parseName } from '../../formats/recording-name.js';
import { loadTake, type Recording } from '../../formats/sound.js';

/** Enough for several pulses at the slowest usual repetition. */
export const SEARCH_SECONDS = 10;
/** A pulse begins where the step from one sample to the next first reaches this share of the largest step. */
const ONSET_SHARE = 0.1;
/** That takes this much quiet before it, or it is part of an earlier pulse. */
const QUIET_SECONDS = 0.012;
/** With unknown settings, the pulse ends where that step last reaches this share of the largest. */
const END_SHARE = 0.25;
/** 32 bits at 2000 bits a second. */
const LONGEST_UNKNOWN_SECONDS = 0.016;
/** The loudspeaker rings on for about this long. */
const RING_SECONDS = 0.001;
/** The cut begins this much before the onset, which is found a little late. */
const LEAD_SECONDS = 0.0001;

function readReference(path: string, assumedRate: number): Recording & { warnings: string[] } {
  let opened;
  try {
    opened = openRecording([path], { rate: assumedRate, channels: 1 });
    return { ...loadTake(opened.takes[0], SEARCH_SECONDS), warnings: opened.warnings };
  } catch (error) {
    if (error instanceof InputError)
      error.message += ' It is the config\'s "beacon.reference", which you may also remove.';
    throw error;
  } finally {
    opened?.close();
  }
}

/** What had to be assumed about a reference that is no WAV file. */
export function referenceWarnings({ beacon: { reference }, audio }: Config): string[] {
  if (reference === undefined || kindOf(parseName(reference).path) === 'wav') return [];
  return readReference(reference, audio.rate).warnings.map((warning) => `"beacon.reference": ${warning}`);
}

/** One pulse out of a recording of the beacon, cut or not, with any number of channels. `assumedRate` serves where it states none. */
export function loadReference(path: string, rate: number, pulseSeconds?: number, assumedRate = rate): Float32Array {
  const recording = readReference(path, assumedRate);
  const pulse = cutPulse(recording, pulseSeconds);
  if (!pulse)
    throw new InputError(
      `${path} holds no beacon pulse. Record it again, or remove "beacon.reference" from the config.`,
    );
  return resample(pulse.samples, recording.rate, rate);
}

export interface Cut {
  samples: Float32Array;
  /** The channel's index, and that of the first sample in it. */
  channel: number;
  start: number;
}

/** The strongest pulse of the loudest channel, faded out at its end. */
export function cutPulse(recording: Recording, pulseSeconds?: number): Cut | undefined {
  const { sound, steepest, channel } = loudestChannel(recording);
  const samples = (seconds: number): number => Math.ceil(seconds * recording.rate);
  const reaches = (index: number, share: number): boolean =>
    Math.abs(sound[index]! - sound[index - 1]!) > share * steepest;

  const onsets: number[] = [];
  for (let index = 1, last = -Infinity; index < sound.length; index++) {
    if (!reaches(index, ONSET_SHARE)) continue;
    if (index - last > samples(QUIET_SECONDS)) onsets.push(index);
    last = index;
  }
  const longest = samples(pulseSeconds ?? LONGEST_UNKNOWN_SECONDS);
  const loud = onsets.flatMap((onset) => {
    const offsets = Array.from({ length: longest }, (_, offset) => offset).filter((offset) =>
      reaches(onset + offset, END_SHARE),
    );
    return offsets.length > 0
      ? { onset, length: pulseSeconds ? longest : offsets.at(-1)!, strength: offsets.length }
      : [];
  });
  // A pulse at either end may be incomplete, so it serves only where there is no other.
  const whole = loud.filter(({ onset }) => onset > samples(QUIET_SECONDS) && onset + longest <= sound.length);
  const best = minBy(whole.length > 0 ? whole : loud, ({ strength }) => -strength);
  if (!best) return undefined;

  const ring = samples(RING_SECONDS);
  const start = Math.max(0, best.onset - samples(LEAD_SECONDS));
  const end = best.onset + best.length + ring;
  const faded = sound.slice(start, end).map((value, index) => value * Math.min(1, (end - start - index) / ring));
  return { samples: faded, channel, start };
}

/** Judged by the largest step between two samples, which hum and an offset hardly change. */
function loudestChannel({ samples, channels }: Recording): { sound: Float32Array; steepest: number; channel: number } {
  let [loudest, steepest] = [0, 0];
  for (let index = channels; index < samples.length; index++) {
    const slope = Math.abs(samples[index]! - samples[index - channels]!);
    if (slope > steepest && slope < Infinity) [loudest, steepest] = [index % channels, slope];
  }
  const sound = new Float32Array(samples.length / channels);
  for (let index = 0; index < sound.length; index++) {
    const value = samples[index * channels + loudest]!;
    sound[index] = Number.isFinite(value) ? value : 0;
  }
  return { sound, steepest, channel: loudest };
}
