// Small passes over one channel's window. Every count is a multiple of 8.

import { at, put } from './memory';
import { add, evenLanes, lastLane, maxLane, mul, oddLanes, squaredNorm, sumsUpToLane } from './vector';

export function peakLevel(samples: usize, count: i32): f32 {
  let peak = f32x4.splat(0);
  for (let index = 0; index < count; index += 4) peak = f32x4.pmax(peak, f32x4.abs(v128.load(at(samples, index))));
  return maxLane(peak);
}

/** How many samples reach `level` in size. */
export function countReaching(samples: usize, count: i32, level: f32): i32 {
  const levels = f32x4.splat(level);
  let reached = 0;
  for (let index = 0; index < count; index += 4) {
    reached += popcnt(i32x4.bitmask(f32x4.ge(f32x4.abs(v128.load(at(samples, index))), levels)));
  }
  return reached;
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
  for (let index = 0; index < count; index += 4) {
    v128.store(at(to, index), mul(v128.load(at(samples, index)), v128.load(at(factors, index))));
  }
}

/** Power of each pair of samples: the same half rate as a deconvolved response. */
export function pairPower(samples: usize, power: usize, count: i32): void {
  for (let index = 0; index < count; index += 8) {
    const low = v128.load(at(samples, index)),
      high = v128.load(at(samples, index), 16);
    v128.store(at(power, index >> 1), squaredNorm(evenLanes(low, high), oddLanes(low, high)));
  }
}

/** `sums[i]` becomes the sum of the first i values, for i up to `count`, a multiple of 4. */
export function runningSum(values: usize, sums: usize, count: i32): void {
  let carried = f32x4.splat(0);
  put(sums, 0, 0);
  for (let index = 0; index < count; index += 4) {
    const lanes = sumsUpToLane(v128.load(at(values, index)));
    v128.store(at(sums, index + 1), add(lanes, carried));
    carried = add(carried, lastLane(lanes));
  }
}
