import { basename } from 'node:path';
import type { BeaconSettings } from '../../audio/beacon-pulse.js';
import { InputError, JobError } from '../../base/errors.js';
import { distance } from '../../base/geometry.js';
import { decibels, mean, median, round, sum } from '../../base/numbers.js';
import type { Config } from '../../config/schema.js';
import type { Pulse } from '../../locate/pulse.js';
import type { FilePool } from '../../locate/recordings/file-pool.js';
import { LEAST_SHARE_OF_PULSES } from '../check/sound.js';
import { expandRecordings } from '../recordings.js';
import { analyse, type Analysis } from './analysis.js';
import { highPass, signalToNoise } from './levels.js';

export type Timing = Omit<BeaconSettings, 'code'>;

/** How well one setting was heard. What could not be measured is absent. */
export interface Score extends Timing {
  file: string;
  fixes: number;
  /** The share of the pulses that gave a fix. */
  share: number;
  /** In dB, the median over pulses and microphones. */
  snr?: number;
  /** The highest false peak of a channel estimate, in dB relative to the chosen one. Also a median. */
  sidePeak?: number;
  /** The fixes' root-mean-square distance from their centre, in cm. */
  spread?: number;
  x?: number;
  y?: number;
}

/** A peak reaches this far to either side, in seconds. */
const PEAK_WIDTH = 0.0005;
/** False peaks are looked for this long before the chosen one. What comes after it may be a true echo. */
const SIDE_SPAN = 0.005;

export function fileNameOf({ carrier, bitRate, repetition }: Timing): string {
  return `f${carrier}_b${bitRate}_r${repetition}.wav`;
}

/** The recordings in a folder whose names give their settings. The repetition may be left to the config. */
export function findSweep(folder: string, { beacon }: Config): (Timing & { file: string })[] {
  const found = expandRecordings([folder]).flatMap(({ path }) => {
    const [, carrier, bitRate, repetition] =
      /f([1-9]\d{2,4})_b([1-9]\d{2,3})(?:_r([1-9]\d+))?/.exec(basename(path)) ?? [];
    if (!carrier || !bitRate) return [];
    const usual = Math.round((beacon.repetition / beacon.bitRate) * +bitRate);
    return { file: path, carrier: +carrier, bitRate: +bitRate, repetition: repetition ? +repetition : usual };
  });
  if (found.length > 0) return found;
  throw new InputError(
    `${folder} holds no recordings with names such as f10000_b5000_r500.wav. Name the folder of an earlier sweep.`,
  );
}

/** Scores recordings of one code at several settings. The best comes first. */
export async function rankRecordings(
  pool: FilePool,
  recordings: readonly (Timing & { file: string })[],
  code: number,
  config: Config,
): Promise<{ scores: Score[]; warnings: string[] }> {
  const [scores, warnings]: [Score[], string[]] = [[], []];
  let firstReason: string | undefined;
  for (const { file, ...timing } of recordings) {
    const beacon = { ...config.beacon, ...timing, code, reference: undefined };
    const analysis = await analyse(pool, file, { ...config, beacon });
    scores.push({ ...timing, file, ...score(analysis, timing) });
    warnings.push(...analysis.warnings);
    firstReason ??= analysis.reason;
  }
  if (scores.every(({ fixes }) => fixes === 0)) throw new JobError(`No setting gave a fix. ${firstReason}`);
  // What is wrong with a microphone shows at most settings. The rest is what the ranking is about.
  const isCommon = (warning: string): boolean => 2 * warnings.filter((each) => each === warning).length > scores.length;
  return { scores: rank(scores), warnings: [...new Set(warnings)].filter(isCommon) };
}

function score(analysis: Analysis, { bitRate, repetition }: Timing): Omit<Score, keyof Timing | 'file'> {
  const { rate, microphones, pulses, pulseSeconds } = analysis;
  const fixes = pulses.filter((pulse) => pulse.ok);
  if (fixes.length === 0) return { fixes: 0, share: 0 };
  // A pulse at either end may be cut off.
  const sounded = Math.max(1, Math.floor(microphones[0]!.samples.length / rate / (repetition / bitRate)) - 1);
  const ratios = microphones.flatMap(({ samples }, index) => {
    const filtered = highPass(samples, rate);
    return fixes.map((fix) => signalToNoise(filtered, rate, fix.microphones[index]!.arrival ?? NaN, pulseSeconds));
  });
  const centre = { x: median(fixes.map(({ x }) => x)), y: median(fixes.map(({ y }) => y)) };
  const spread = Math.sqrt(mean(fixes.map((fix) => distance(fix, centre) ** 2)));
  const typical = (values: number[]): number | undefined =>
    values.some(Number.isFinite) ? round(median(values.filter(Number.isFinite)), 1) : undefined;
  return {
    fixes: fixes.length,
    share: round(Math.min(1, fixes.length / sounded), 2),
    snr: typical(ratios),
    sidePeak: typical(fixes.flatMap(sidePeaks)),
    spread: fixes.length > 1 ? round(spread, 2) : undefined,
    x: round(centre.x, 1),
    y: round(centre.y, 1),
  };
}

function sidePeaks({ responses, microphones }: Pulse): number[] {
  if (!responses) return [];
  const { start, step, envelopes } = responses;
  return microphones.flatMap(({ arrival }, index) => {
    if (arrival === undefined) return [];
    const indexAt = (offset: number): number => Math.max(0, Math.round((arrival + offset - start) / step));
    const highest = (from: number, to: number): number =>
      Math.max(...envelopes[index]!.subarray(indexAt(from), indexAt(to)));
    const [side, chosen] = [highest(-SIDE_SPAN, -PEAK_WIDTH), highest(-PEAK_WIDTH, PEAK_WIDTH)];
    return side > 0 ? decibels((side / chosen) ** 2) : [];
  });
}

/** Each setting is ranked in the three measures, and the ranks are summed. One that loses many pulses comes last. */
export function rank(scores: readonly Score[]): Score[] {
  // Rounded, so that a difference within the measurement's scatter wins no place.
  const costs: ((score: Score) => number)[] = [
    ({ snr = -Infinity }) => -round(snr),
    ({ sidePeak = Infinity }) => round(sidePeak),
    ({ spread = Infinity }) => round(spread, 1),
  ];
  const places = (score: Score): number =>
    sum(costs.map((cost) => scores.filter((other) => cost(other) < cost(score)).length));
  const loss = ({ share }: Score): number => Math.max(0, LEAST_SHARE_OF_PULSES - share);
  return scores.toSorted((a, b) => loss(a) - loss(b) || places(a) - places(b) || (b.snr ?? 0) - (a.snr ?? 0));
}
