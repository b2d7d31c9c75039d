import { range, sort } from 'd3-array';
import { InputError } from '../base/errors.js';
import { axisStep } from './clock-column.js';
import { everyNth, type NumberArray } from './number-array.js';
import { countsUp, groupByNumber } from './recording-name.js';
import { BLOCK_FRAMES, NoSoundError, type SavedBeacon, type Take } from './sound.js';
import type { NumericVariable } from './variable.js';

/** One row or column of a file: a microphone's samples, or an axis. */
export type Track = NumberArray;

/** What a file holds: for each take, a track per microphone. */
export interface Contents {
  takes: Track[][];
  rate?: number;
  beacon?: SavedBeacon;
  warnings: string[];
}

/** These files are held in memory. This is over three minutes of five microphones. */
const MOST_SAMPLES = 50e6;
const MOST_TAKES = 1000;
/** The most channels of a sound card, 64, and two columns of times or sample numbers. */
export const MOST_TRACKS = 66;
/** Even one short pulse, cut out as a reference, is longer. */
export const FEWEST_FRAMES = 100;

const USUAL_RATES = [16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];

export function checkSize(name: string, samples: number): void {
  if (samples > MOST_SAMPLES)
    throw new InputError(`${name} holds over ${MOST_SAMPLES / 1e6} million samples. Save a part, or one WAV file.`);
}

export function noSound(name: string): NoSoundError {
  return new NoSoundError(
    `${name} holds no recording: that takes a row or column of at least ${FEWEST_FRAMES} samples per microphone. Check that it is the file you meant.`,
  );
}

interface Dimension {
  size: number;
  step: number;
}

interface Layout {
  samples: Dimension;
  tracks: Dimension;
  takes: Dimension;
  /** The shape would also allow microphones and takes the other way round. */
  doubtful: boolean;
}

/** The samples run along the longest dimension. Of two others, the one that has `channels` entries counts microphones. */
export function layoutOf({ shape, rowMajor }: NumericVariable, channels: number): Layout | undefined {
  const stepOf = (index: number): number =>
    (rowMajor ? shape.slice(index + 1) : shape.slice(0, index)).reduce((product, size) => product * size, 1);
  const dimensions = shape.flatMap((size, index) => (size === 1 ? [] : { size, step: stepOf(index) }));
  const longest = Math.max(...shape);
  const samples = dimensions.find(({ size }) => size === longest);
  if (!samples || longest < FEWEST_FRAMES || dimensions.length > 3 || shape.includes(0)) return undefined;

  // Usually the microphones come straight after the samples, or else straight before them.
  const others = dimensions.filter((dimension) => dimension !== samples);
  const single = { size: 1, step: 0 };
  const [usual = single, unusual = single] = dimensions[0] === samples ? others : others.reverse();
  const fit = ({ size }: Dimension): number => (size === channels ? 2 : Number(size > channels && size <= MOST_TRACKS));
  const swapped = unusual !== single && fit(unusual) > fit(usual);
  const [tracks, takes] = swapped ? [unusual, usual] : [usual, unusual];
  const doubtful = channels > 1 && fit(takes) > 0 && (swapped || fit(takes) === fit(tracks));
  return tracks.size <= MOST_TRACKS && takes.size <= MOST_TAKES ? { samples, tracks, takes, doubtful } : undefined;
}

export function splitArray(name: string, array: NumericVariable, channels: number): Contents {
  const layout = layoutOf(array, channels);
  if (!layout) throw noSound(name);
  checkSize(name, array.values.length);
  const { samples, tracks, takes, doubtful } = layout;
  const tracksOf = (take: number): Track[] =>
    range(tracks.size).map((track) =>
      everyNth(array.values, take * takes.step + track * tracks.step, samples.step, samples.size),
    );
  const roles = Object.entries({ sample: samples, microphone: tracks, take: takes });
  const order = sort(roles, ([, { step }]) => (array.rowMajor ? -step : step)).map(([noun]) => noun);
  const doubt = `its ${array.shape.join(' × ')} array was read as ${order.join(' × ')}. If that is wrong, save it with takes and microphones swapped.`;
  const parts = range(takes.size).map((take) => fromTracks(name, tracksOf(take)));
  return joinTakes(parts, doubtful ? [doubt] : []);
}

export function joinTakes(parts: readonly Contents[], warnings: string[] = []): Contents {
  return {
    takes: parts.flatMap(({ takes }) => takes),
    rate: parts[0]?.rate,
    warnings: [...new Set([...warnings, ...parts.flatMap((part) => part.warnings)])],
  };
}

/** The rate that steps of this many seconds or milliseconds come to. */
function rateOfStep(step: number): number | undefined {
  return USUAL_RATES.find((rate) => [1, 1000].some((unit) => Math.abs((rate * step) / unit - 1) < 0.002));
}

/** One take, without its axes. Headers such as `mic1` to `mic5` give the order. */
export function fromTracks(name: string, all: readonly Track[], headers: readonly string[] = []): Contents {
  const columns = all.map((track, index) => ({ track, header: headers[index] ?? '', step: axisStep(track) }));
  const steps = columns.flatMap(({ step }) => step ?? []);
  const rate = steps.map(rateOfStep).find(Boolean);
  const sounds = columns.filter(({ step }) => step === undefined);
  // A log's clock ticks far slower than samples do, and sample numbers rise by 1.
  const isLog = rate === undefined && steps.some((step) => step > 0.002 && step < 0.9);
  if (isLog || !(sounds[0] && sounds[0].track.length >= FEWEST_FRAMES)) throw noSound(name);

  const numbered = groupByNumber(sounds, ({ header }) => header).find(
    (group) => group.length > sounds.length / 2 && countsUp(group.map(({ header }) => header)),
  );
  const tracks = (numbered ?? sounds).map(({ track }) => track);
  // pandas writes the column numbers 0, 1, 2, … as a header, which is no sample.
  const isHeaded =
    tracks.length > 1 && [0, 1].some((first) => tracks.every((track, index) => track[0] === first + index));
  return { takes: [isHeaded ? tracks.map((track) => track.subarray(1)) : tracks], rate, warnings: [] };
}

/** Numbers far beyond ±1 are a sound card's integers, in whatever type they were saved. */
function fullScale(tracks: readonly Track[]): { zero: number; scale: number } {
  let [lowest, highest] = [Infinity, -Infinity];
  for (const track of tracks) {
    for (let index = 0; index < track.length; index++) {
      const value = track[index]!;
      if (value < lowest && value > -Infinity) lowest = value;
      if (value > highest && value < Infinity) highest = value;
    }
  }
  const peak = Math.max(highest, -lowest);
  if (peak < 8) return { zero: 0, scale: 1 };
  const unsigned = [2 ** 7, 2 ** 15, 2 ** 31].find(
    (zero) => lowest >= 0 && lowest < zero && highest < 2 * zero && highest >= zero,
  );
  return {
    zero: unsigned ?? 0,
    scale: 1 / (unsigned ?? [2 ** 15, 2 ** 23, 2 ** 31].find((most) => peak <= most) ?? peak),
  };
}

/** What `toTake` turns into silence. A first frame that is wholly missing held the labels of rows. */
export function countMissing(tracks: readonly Track[]): number {
  const first = Number(tracks.every((track) => Number.isNaN(track[0])));
  let count = 0;
  for (const track of tracks)
    for (let index = first; index < track.length; index++) if (Number.isNaN(track[index])) count++;
  return count;
}

export function toTake(tracks: readonly Track[], rate: number): Take {
  const [channels, frames] = [tracks.length, Math.min(...tracks.map(({ length }) => length))];
  const { zero, scale } = fullScale(tracks);
  function* blocks(blockFrames = BLOCK_FRAMES): Generator<Float32Array, void> {
    const samples = new Float32Array(blockFrames * channels);
    for (let first = 0; first < frames; first += blockFrames) {
      const count = Math.min(blockFrames, frames - first);
      tracks.forEach((track, channel) => {
        for (let frame = 0; frame < count; frame++)
          samples[frame * channels + channel] = (track[first + frame]! - zero) * scale || 0;
      });
      yield samples.subarray(0, count * channels);
    }
  }
  return { rate, channels, frames, scale: 1, blocks };
}
