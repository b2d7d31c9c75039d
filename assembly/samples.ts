// Small passes over one channel's window. Every count is a multiple of 8.

import { at, put } from './memory';
import { add, evenLanes, lastLane, maxLane, mul, oddLanes, squaredNorm, sumLanes, sumsUpToLane } from './vector';

export function peakLevel(samples: usize, count: i32): f32 {
  let peak = f32x4.splat(0);
  for (const end = at(samples, count); samples < end; samples += 32)
    peak = f32x4.pmax(peak, f32x4.pmax(f32x4.abs(v128.load(samples)), f32x4.abs(v128.load(samples, 16))));
  return maxLane(peak);
}

/** How many samples reach `level` in size. */
export function countReaching(samples: usize, count: i32, level: f32): i32 {
  const levels = f32x4.splat(level);
  // A comparison gives −1 in the lanes where it holds.
  let reached = i32x4.splat(0);
  for (const end = at(samples, count); samples < end; samples += 32) {
    const low = f32x4.ge(f32x4.abs(v128.load(samples)), levels),
      high = f32x4.ge(f32x4.abs(v128.load(samples, 16)), levels);
    reached = i32x4.sub(reached, i32x4.add(low, high));
  }
  return <i32>sumLanes(f32x4.convert_i32x4_s(reached));
}

/** Where sound resumes after the last stretch of digital silence, or −1. A stretch has at least 32 zeros. */
export function endOfSilence(samples: usize, count: i32): i32 {
  // Any such stretch covers one vector in every eight, so ordinary sound is cleared at an eighth of the cost.
  let probe = 0;
  while (probe < count && v128.any_true(f32x4.ne(v128.load(at(samples, probe)), f32x4.splat(0)))) probe += 32;
  if (probe >= count) return -1;

  let end = -1,
    silentVectors = 0;
  for (let index = 0; index < count; index += 4) {
    const sounding = i32x4.bitmask(f32x4.ne(v128.load(at(samples, index)), f32x4.splat(0)));
    if (sounding != 0 && silentVectors >= 8) end = index + ctz(sounding);
    silentVectors = sounding == 0 ? silentVectors + 1 : 0;
  }
  return end;
}

export function multiply(samples: usize, factors: usize, to: usize, count: i32): void {
  for (const end = at(to, count); to < end; to += 32, samples += 32, factors += 32) {
    v128.store(to, mul(v128.load(samples), v128.load(factors)));
    v128.store(to, mul(v128.load(samples, 16), v128.load(factors, 16)), 16);
  }
}

/** From power to amplitude, scaled to a peak of 1. */
export function envelope(power: usize, to: usize, count: i32): void {
  const scale = f32x4.splat(1 / max<f32>(1e-20, peakLevel(power, count)));
  for (const end = at(to, count); to < end; to += 16, power += 16)
    v128.store(to, f32x4.sqrt(mul(v128.load(power), scale)));
}

/** The `runningSum` of the power of each pair of samples, which is the half rate of a deconvolved response. */
export function pairSums(samples: usize, sums: usize, count: i32): void {
  let carried = f32x4.splat(0);
  put(sums, 0, 0);
  for (const end = at(samples, count); samples < end; samples += 32, sums += 16) {
    const low = v128.load(samples),
      high = v128.load(samples, 16);
    const lanes = sumsUpToLane(squaredNorm(evenLanes(low, high), oddLanes(low, high)));
    v128.store(sums, add(lanes, carried), 4);
    carried = add(carried, lastLane(lanes));
  }
}

/** `sums[i]` becomes the sum of the first i values, for i up to `count`, a multiple of 4. */
export function runningSum(values: usize, sums: usize, count: i32): void {
  let carried = f32x4.splat(0);
  put(sums, 0, 0);
  for (const end = at(values, count); values < end; values += 16, sums += 16) {
    const lanes = sumsUpToLane(v128.load(values));
    v128.store(sums, add(lanes, carried), 4);
    carried = add(carried, lastLane(lanes));
  }
}
