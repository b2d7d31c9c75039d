import { JobError } from '../../base/errors.js';
import { minBy } from '../../base/numbers.js';
import type { Config } from '../../config/schema.js';
import { filesOfSet } from '../../formats/recording-name.js';
import { WavWriter } from '../../formats/wav-writer.js';
import { type Cut, cutPulse, SEARCH_SECONDS } from '../../locate/detection/reference.js';
import { UNKNOWN_PULSE_SECONDS } from '../../locate/pipeline.js';
import type { Pulse } from '../../locate/pulse.js';
import type { FilePool } from '../../locate/recordings/file-pool.js';
import type { Sound } from '../../toolbox/sounds.js';
import { idealPulses, readSound } from './analysis.js';
import { highPass, resemblance, signalToNoise } from './levels.js';

export interface Reference {
  file: string;
  rate: number;
  samples: Float32Array;
  /** Where it was cut: the channel from 1, and the time in seconds. */
  channel: number;
  time: number;
  /** That channel's sound around the cut, which begins at `start` seconds. */
  around: { start: number; samples: Float32Array };
  /** In dB. */
  snr: number;
  /** How many of the recording's fixes the reference alone recognizes. Absent if the recording gives no position. */
  trial?: { recognized: number; fixes: number };
  warnings: string[];
}

/** Around an arrival, in seconds: room for its timing error, and for the longest pulse of unknown settings. */
const [BEFORE, AFTER] = [0.0005, 0.02];
/** Without a fix to vouch for it, a sound is a pulse if it stands out by this many dB and comes again this much alike. */
const [LEAST_SNR, LEAST_RESEMBLANCE] = [12, 0.7];
/** Under this many dB, a reference adds noise to every channel estimate. */
const CLEAN_SNR = 20;
/** Unclipped sound touches its peak once or twice. */
const CLIPPED_SAMPLES = 6;

/** Cuts the cleanest pulse from a recording, saves it as a new WAV file, and tries it on that recording. */
export async function cutReference(pool: FilePool, source: string, file: string, config: Config): Promise<Reference> {
  const sound = readSound(source, { rate: config.audio.rate });
  const { rate, channels } = sound;
  const locate = async (beacon: Partial<Config['beacon']>): Promise<Pulse[]> => {
    const job = { path: filesOfSet(source), config: { ...config, beacon: { ...config.beacon, ...beacon } } };
    return (await pool.run(job)).pulses.filter(({ ok }) => ok);
  };
  const hasAllMicrophones = config.microphones.every(({ channel }) => channel <= channels.length);
  // The config may already name the file that is about to be made.
  const fixes = hasAllMicrophones ? await locate({ reference: undefined }) : [];
  const [ideal] = idealPulses(config, rate);
  const seconds = ideal && ideal.length / rate;
  const filtered = channels.map((samples) => highPass(samples, rate));
  const cut = cutAtFix(sound, filtered, fixes, seconds) ?? cutRepeated(sound, filtered, seconds);
  if (!cut)
    throw new JobError(
      `${source} holds no clear beacon pulse. Record two pulses or more, with the beacon on and close to a microphone.`,
    );

  const { samples, channel, start } = cut;
  const writer = new WavWriter(file, { rate, channels: 1 });
  writer.append(samples);
  await writer.close();
  if (writer.failure) throw writer.failure;

  // Without the code, only the reference can recognize a pulse.
  const again = fixes.length > 0 ? await locate({ code: undefined, reference: file }) : undefined;
  const trial = again && { recognized: again.filter((fix) => fix.ok && fix.recognized).length, fixes: fixes.length };
  const snr = snrOf(cut, filtered, rate);
  const from = Math.max(0, start - samples.length);
  const doubts = [
    !trial && `${source} gives no position, so the reference could not be tried. Try it with kitt locate.`,
    trial &&
      2 * trial.recognized < trial.fixes &&
      'the reference recognizes few pulses. Record closer to a microphone.',
    snr < CLEAN_SNR && `the pulse is only ${snr.toFixed(0)} dB over the noise. Record closer to a microphone.`,
    isClipped(samples) && 'the pulse is clipped. Record a little further from the microphone.',
  ];
  return {
    file,
    rate,
    samples,
    channel: channel + 1,
    time: start / rate,
    around: { start: from / rate, samples: channels[channel]!.slice(from, start + 3 * samples.length) },
    snr,
    trial,
    warnings: [...sound.warnings, ...doubts.filter((doubt) => typeof doubt === 'string')],
  };
}

function snrOf({ samples, channel, start }: Cut, filtered: Float32Array[], rate: number): number {
  return signalToNoise(filtered[channel]!, rate, start / rate, samples.length / rate);
}

function isClipped(samples: Float32Array): boolean {
  const peak = Math.max(...samples.map(Math.abs));
  return samples.filter((sample) => Math.abs(sample) === peak).length >= CLIPPED_SAMPLES;
}

/** Of all arrivals that led to a fix, the one that stands out most without clipping. */
function cutAtFix(
  { channels, rate }: Sound,
  filtered: Float32Array[],
  fixes: Pulse[],
  seconds?: number,
): Cut | undefined {
  const length = Math.ceil((BEFORE + (seconds ?? 0) + AFTER) * rate);
  const candidates = fixes
    .flatMap(({ microphones }) => microphones.filter(({ state, clipped }) => state === 'used' && !clipped))
    .map(({ channel, arrival = 0 }) => ({ channel: channel - 1, arrival, from: Math.round((arrival - BEFORE) * rate) }))
    .filter(({ channel, from }) => from >= 0 && from + length <= channels[channel]!.length);
  const best = minBy(
    candidates,
    ({ channel, arrival }) => -signalToNoise(filtered[channel]!, rate, arrival, seconds ?? UNKNOWN_PULSE_SECONDS),
  );
  if (!best) return undefined;
  const samples = channels[best.channel]!.subarray(best.from, best.from + length);
  const cut = cutPulse({ rate, channels: 1, samples }, seconds);
  return cut && { ...cut, channel: best.channel, start: best.from + cut.start };
}

/** For a recording of one microphone, or one in which the others hear too little. */
function cutRepeated({ channels, rate }: Sound, filtered: Float32Array[], seconds?: number): Cut | undefined {
  const searched = SEARCH_SECONDS * rate;
  const cuts = channels.flatMap((all, channel) => {
    const cut = cutPulse({ rate, channels: 1, samples: all.subarray(0, searched) }, seconds);
    return cut ? { ...cut, channel } : [];
  });
  const best = minBy(cuts, (cut) => -snrOf(cut, filtered, rate));
  if (!best || snrOf(best, filtered, rate) < LEAST_SNR) return undefined;
  const [sound, { start, samples }] = [filtered[best.channel]!.subarray(0, searched), best];
  const isElsewhere = (index: number): boolean => Math.abs(index - start) > samples.length + AFTER * rate;
  const repeats = resemblance(sound, sound.subarray(start, start + samples.length)).some(
    (share, index) => share >= LEAST_RESEMBLANCE && isElsewhere(index),
  );
  return repeats ? best : undefined;
}
