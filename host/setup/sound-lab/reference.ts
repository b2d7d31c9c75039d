import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { JobError } from '../../base/errors.js';
import { distance } from '../../base/geometry.js';
import { minBy } from '../../base/numbers.js';
import type { Config } from '../../config/schema.js';
import { filesOfSet } from '../../formats/recording-name.js';
import { WavWriter } from '../../formats/wav-writer.js';
import { type Cut, cutPulse, SEARCH_SECONDS } from '../../locate/detection/reference.js';
import { UNKNOWN_PULSE_SECONDS } from '../../locate/pipeline.js';
import type { Fix } from '../../locate/pulse.js';
import type { FilePool } from '../../locate/recordings/file-pool.js';
import type { Sound } from '../../toolbox/sounds.js';
import { idealPulses, readSound } from './analysis.js';
import { CLIPPED_SAMPLES } from '../../locate/timing/channel.js';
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
/** Without a fix, a sound counts as a pulse if it is this many dB over the noise, and repeats with this correlation. */
const [LEAST_SNR, LEAST_RESEMBLANCE] = [12, 0.7];
/** Under this many dB, a reference adds noise to every channel estimate. */
const CLEAN_SNR = 20;
/** From further away, in cm, the floor's echo is part of the pulse. On a field recording that doubled an error. */
const FURTHEST = 100;

/** Cuts the pulse that serves best as a reference from a recording, and saves it as a new WAV file. */
export async function cutReference(pool: FilePool, source: string, file: string, config: Config): Promise<Reference> {
  const sound = readSound(source, { rate: config.audio.rate });
  const { rate, channels } = sound;
  const locate = async (beacon: Partial<Config['beacon']>): Promise<Fix[]> => {
    const job = { path: filesOfSet(source), config: { ...config, beacon: { ...config.beacon, ...beacon } } };
    return (await pool.run(job)).pulses.filter((pulse) => pulse.ok);
  };
  const hasAllMicrophones = config.microphones.every(({ channel }) => channel <= channels.length);
  // An older reference must not decide what counts as a pulse.
  const fixes = hasAllMicrophones ? await locate({ reference: undefined }) : [];
  const [ideal] = idealPulses(config, rate);
  const seconds = ideal && ideal.length / rate;
  const filtered = channels.map((samples) => highPass(samples, rate));
  // Without the code, only the reference can recognize a pulse.
  const tried = await tryCuts(cutsAtFixes(sound, filtered, fixes, seconds), rate, async (reference) =>
    countRecognized(await locate({ code: undefined, reference }), fixes),
  );
  const cut = tried?.cut ?? cutRepeated(sound, filtered, seconds);
  if (!cut)
    throw new JobError(
      `${source} holds no clear beacon pulse. Record two pulses or more, with the beacon on and close to a microphone.`,
    );
  const { samples, channel, start } = cut;
  await save(file, samples, rate);

  const trial = tried && { recognized: tried.recognized, fixes: fixes.length };
  const snr = snrOf(cut, filtered, rate);
  const from = Math.max(0, start - samples.length);
  const microphone = config.microphones.find((each) => each.channel === channel + 1);
  const range = microphone && fixes[0] ? distance(microphone, fixes[0]) : 0;
  const doubts = [
    range > FURTHEST &&
      `the car stood ${range.toFixed(0)} cm from that microphone, so the reference holds echoes. Record closer if you can.`,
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

async function save(file: string, samples: Float32Array, rate: number): Promise<void> {
  const writer = new WavWriter(file, { rate, channels: 1 });
  writer.append(samples);
  await writer.close();
  if (writer.failure) throw writer.failure;
}

/** The cut that, as a reference, recognizes the most pulses. Often that is not the loudest, which a near echo can distort. */
async function tryCuts(
  cuts: Cut[],
  rate: number,
  recognize: (reference: string) => Promise<number>,
): Promise<{ cut: Cut; recognized: number } | undefined> {
  const folder = await mkdtemp(join(tmpdir(), 'kitt-reference-'));
  try {
    const trials = [];
    for (const [index, cut] of cuts.entries()) {
      const path = join(folder, `${index}.wav`);
      await save(path, cut.samples, rate);
      trials.push({ cut, recognized: await recognize(path) });
    }
    return minBy(trials, ({ recognized }) => -recognized);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** How many of the `known` fixes were recognized again, at the same place and without losing a microphone. */
function countRecognized(found: Fix[], known: Fix[]): number {
  const used = ({ microphones }: Fix): number => microphones.filter(({ state }) => state === 'used').length;
  const repeats = (fix: Fix, old: Fix): boolean =>
    Math.abs(fix.time - old.time) < AFTER && distance(fix, old) < old.sigma && used(fix) >= used(old);
  return known.filter((old) => found.some((fix) => fix.recognized && repeats(fix, old))).length;
}

/** For each microphone, the unclipped arrival of a fix that stands out most. The clearest comes first. */
function cutsAtFixes({ channels, rate }: Sound, filtered: Float32Array[], fixes: Fix[], seconds?: number): Cut[] {
  const length = Math.ceil((BEFORE + (seconds ?? 0) + AFTER) * rate);
  const readings = fixes.flatMap(({ microphones }) =>
    microphones.filter(({ state, clipped }) => state === 'used' && !clipped),
  );
  const cuts = channels.flatMap((all, channel) => {
    const whole = readings
      .flatMap((reading) => (reading.channel === channel + 1 ? reading.arrival! : []))
      .filter((arrival) => arrival >= BEFORE && arrival * rate + length <= all.length);
    const best = minBy(
      whole,
      (arrival) => -signalToNoise(filtered[channel]!, rate, arrival, seconds ?? UNKNOWN_PULSE_SECONDS),
    );
    if (best === undefined) return [];
    const from = Math.round((best - BEFORE) * rate);
    const cut = cutPulse({ rate, channels: 1, samples: all.subarray(from, from + length) }, seconds);
    return cut ? { ...cut, channel, start: from + cut.start } : [];
  });
  return cuts.sort((a, b) => snrOf(b, filtered, rate) - snrOf(a, filtered, rate));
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
