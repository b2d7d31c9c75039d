import { extent } from 'd3-array';
import { numberIn } from '../base/arguments.js';
import { scratch } from '../dsp/scratch.js';
import { checkOptions, checkSamples, type Numbers } from './checks.js';

export interface Peak {
  index: number;
  /** The index refined between samples, by a parabola through the peak and its two neighbours. */
  position: number;
  height: number;
}

export interface PeakOptions {
  /** Leaves out peaks under this share of the highest value, from 0 to 1. */
  minShare?: number;
  /** Leaves out peaks under this value. */
  minHeight?: number;
  /** Of peaks that are fewer than this many samples apart, keeps the highest. */
  minDistance?: number;
}

/** The kernel reads its whole range for each peak, so it is given short ones. */
const STRETCH = 32;

const roomFor = scratch((core, size) => ({ kernels: core.kernels, buffer: core.floats(size) }));

/** The local maxima, from first to last. Either end can be one, and a flat top counts once. */
export function findPeaks(values: Numbers, options: PeakOptions = {}): Peak[] {
  checkSamples('findPeaks(): values', values);
  checkOptions('findPeaks(): options', options, ['minShare', 'minHeight', 'minDistance']);
  const minShare = numberIn('findPeaks(): minShare', options.minShare ?? 0, 0, 1);
  const minHeight = numberIn('findPeaks(): minHeight', options.minHeight ?? -Infinity, -Infinity, Infinity);
  const minDistance = numberIn('findPeaks(): minDistance', options.minDistance ?? 0, 0, Infinity);
  const { length } = values;
  const [lowest = 0, highest = 0] = extent(Array.from(values));
  if (lowest === highest) return [];
  const threshold = Math.max(lowest, minHeight, minShare > 0 ? Math.min(highest, minShare * highest) : lowest);

  const { kernels, buffer } = roomFor(length + 2);
  // The kernel takes powers, and fits its parabola to their roots. A mirrored value at each end keeps a peak there in place.
  const toPower = (value: number): number => ((value - lowest) / (highest - lowest)) ** 2;
  const power = buffer.values;
  for (let index = 0; index < length; index++) power[index + 1] = toPower(values[index]!);
  [power[0], power[length + 1]] = [power[2]!, power[length - 1]!];

  const peaks: Peak[] = [];
  for (let from = 0; from < length;) {
    const count = Math.min(STRETCH, length - from);
    const position = from + kernels.firstPeak(buffer.pointer + 4 * (from + 1), 0, count, 0, toPower(threshold));
    const index = Math.max(from, Math.ceil(position - 0.5));
    // Where a stretch holds no peak, the kernel gives its highest value instead.
    if (values[index]! >= threshold && isPeak(values, index)) peaks.push({ index, position, height: values[index]! });
    from = index + 1;
  }
  return minDistance > 1 ? spacedOut(peaks, minDistance, length) : peaks;
}

function isPeak(values: Numbers, index: number): boolean {
  const height = values[index]!;
  if (height <= (values[index - 1] ?? -Infinity)) return false;
  while (values[index] === height) index++;
  return height > (values[index] ?? -Infinity);
}

function spacedOut(peaks: readonly Peak[], minDistance: number, length: number): Peak[] {
  const [covered, reach, kept] = [new Uint8Array(length), Math.ceil(minDistance) - 1, new Set<Peak>()];
  for (const peak of peaks.toSorted((a, b) => b.height - a.height)) {
    if (covered[peak.index]) continue;
    kept.add(peak);
    covered.fill(1, Math.max(0, peak.index - reach), peak.index + reach + 1);
  }
  return peaks.filter((peak) => kept.has(peak));
}
