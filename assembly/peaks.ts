// Finding the direct sound in one channel. Echoes are often stronger, but only the direct sound follows quiet,
// so these kernels look for edges and first peaks, never for the highest peak.

import { at, get } from './memory';
import { add, indexOfLane, laneIndices, maxLane, mul, sub } from './vector';

/**
 * For each index from `from` up to `to` (rounded up to a multiple of 4 past `from`): the mean power of the `after`
 * values from there, over that of the `before` values ending `guard` earlier. `sums` is a running sum.
 * Nothing was recorded before `known`; where that leaves fewer than `least` values, the contrast is 0.
 */
export function edgeContrast(
  sums: usize,
  contrast: usize,
  from: i32,
  to: i32,
  after: i32,
  before: i32,
  guard: i32,
  known: i32,
  least: i32,
): void {
  const unknown = v128.load32_splat(at(sums, max(0, known)));
  for (let index = from; index < to; index += 4) {
    const ahead = sub(v128.load(at(sums, index + after)), v128.load(at(sums, index)));
    const upTo = v128.load(at(sums, index - guard));
    const behind = sub(upTo, f32x4.pmax(unknown, v128.load(at(sums, index - guard - before))));
    const recorded = add(f32x4.splat(<f32>(index - guard - known)), f32x4(0, 1, 2, 3));
    const length = f32x4.pmin(recorded, f32x4.splat(<f32>before));
    // The floor covers the sums' rounding, and caps the contrast after perfect silence.
    const floor = add(mul(add(upTo, ahead), f32x4.splat(1e-6)), f32x4.splat(1e-20));
    const ratio = f32x4.div(mul(ahead, length), mul(add(behind, floor), f32x4.splat(<f32>after)));
    v128.store(at(contrast, index), v128.and(ratio, f32x4.ge(length, f32x4.splat(<f32>least))));
  }
}

/**
 * The index with the highest `primary × min(primary, support)`, over the same range as `edgeContrast`.
 * Support breaks ties between a periodic code's repeats, but cannot carry an edge by itself.
 */
export function strongestEdge(primary: usize, support: usize, from: i32, to: i32): i32 {
  let best = f32x4.splat(-1),
    bestIndex = i32x4.splat(from);
  for (let index = from; index < to; index += 4) {
    const own = v128.load(at(primary, index));
    const score = mul(own, f32x4.pmin(own, v128.load(at(support, index))));
    bestIndex = v128.bitselect(laneIndices(index), bestIndex, f32x4.gt(score, best));
    best = f32x4.pmax(best, score);
  }
  return indexOfLane(best, bestIndex, maxLane(best));
}

/** The largest sum of `length` consecutive values that starts from `from` up to `to`. */
export function loudestStretch(sums: usize, from: i32, to: i32, length: i32): f32 {
  let loudest: f32 = 0;
  for (let index = from; index < to; index++) loudest = max(loudest, get(sums, index + length) - get(sums, index));
  return loudest;
}

/** The first local maximum that reaches `floor` and `share` of the range's highest, placed between samples by a parabola. */
export function firstPeak(power: usize, from: i32, to: i32, share: f32, floor: f32): f32 {
  let highest: f32 = 0;
  for (let index = from; index < to; index++) highest = max(highest, get(power, index));
  const threshold = min(highest, max(floor, share * highest));
  let peak = from;
  while (peak < to - 1 && (get(power, peak) < threshold || get(power, peak + 1) > get(power, peak))) peak++;

  const left = sqrt(get(power, peak - 1)),
    centre = sqrt(get(power, peak)),
    right = sqrt(get(power, peak + 1));
  const curvature = left - 2 * centre + right;
  return <f32>peak + (curvature < 0 ? max<f32>(-0.5, min<f32>(0.5, (0.5 * (left - right)) / curvature)) : 0);
}

/** The index from `from` up to `to` that best splits samples `start` up to `end` into quiet and loud (Maeda's AIC picker). */
export function changePoint(samples: usize, start: i32, from: i32, to: i32, end: i32): i32 {
  let total: f64 = 0;
  for (let index = start; index < end; index++) total += <f64>get(samples, index) * get(samples, index);
  // Anything 50 dB under the mean counts as quiet, so a filter's faint lead-in is no onset.
  const floor = (1e-5 * total) / (end - start) + 1e-30;
  let quiet: f64 = 0,
    lowest = Infinity,
    best = from;
  for (let index = start; index < to; index++) {
    if (index >= from) {
      const before = <f64>(index - start),
        after = <f64>(end - index);
      const criterion = before * Math.log(quiet / before + floor) + after * Math.log((total - quiet) / after + floor);
      if (criterion < lowest) {
        lowest = criterion;
        best = index;
      }
    }
    quiet += <f64>get(samples, index) * get(samples, index);
  }
  return best;
}
