// Finding the direct sound in one channel. Echoes are often stronger, but only the direct sound follows quiet,
// so these kernels look for edges and first peaks, never for the highest peak.

import { at, get } from './memory';
import {
  add,
  indexOfLane,
  laneIndices,
  lastLane,
  logarithm,
  maxLane,
  mul,
  sub,
  sumLanes,
  sumsUpToLane,
} from './vector';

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
  const unknown = v128.load32_splat(at(sums, max(0, known))),
    longest = f32x4.splat(<f32>before),
    afterLength = f32x4.splat(<f32>after);
  const aheadBytes = <usize>after * 4,
    guardBytes = <usize>guard * 4,
    behindBytes = <usize>(guard + before) * 4;
  // Only near the start of a recording is the stretch before an index cut short.
  for (; from < min(to, max(0, known) + guard + before); from += 4) {
    const here = at(sums, from);
    const length = f32x4.pmin(f32x4.convert_i32x4_s(laneIndices(from - guard - known)), longest);
    const earliest = f32x4.pmax(unknown, v128.load(here - behindBytes));
    const ratio = Edge.contrast(here, aheadBytes, afterLength, guardBytes, earliest, length);
    v128.store(at(contrast, from), v128.and(ratio, f32x4.ge(length, f32x4.splat(<f32>least))));
  }
  contrast = at(contrast, from);
  for (let here = at(sums, from), end = at(sums, to); here < end; here += 16, contrast += 16)
    v128.store(
      contrast,
      Edge.contrast(here, aheadBytes, afterLength, guardBytes, v128.load(here - behindBytes), longest),
    );
}

class Edge {
  /** `earliest` is the running sum where the stretch before begins. */
  @inline
  static contrast(here: usize, aheadBytes: usize, after: v128, guardBytes: usize, earliest: v128, before: v128): v128 {
    const ahead = sub(v128.load(here + aheadBytes), v128.load(here));
    const upTo = v128.load(here - guardBytes);
    // The floor covers the sums' rounding, and caps the contrast after perfect silence.
    const floor = add(mul(add(upTo, ahead), f32x4.splat(1e-6)), f32x4.splat(1e-20));
    return f32x4.div(mul(ahead, before), mul(add(sub(upTo, earliest), floor), after));
  }
}

/**
 * The index with the highest `primary × min(primary, support)`, over the same range as `edgeContrast`.
 * Support breaks ties between a periodic code's repeats, but cannot carry an edge by itself.
 */
export function strongestEdge(primary: usize, support: usize, from: i32, to: i32): i32 {
  let best = f32x4.splat(-1),
    bestIndex = i32x4.splat(from),
    indices = laneIndices(from);
  const four = i32x4.splat(4);
  for (let index = from; index < to; index += 4, indices = i32x4.add(indices, four)) {
    const own = v128.load(at(primary, index));
    const score = mul(own, f32x4.pmin(own, v128.load(at(support, index))));
    bestIndex = i32x4.max_s(bestIndex, v128.and(indices, f32x4.gt(score, best)));
    best = f32x4.pmax(best, score);
  }
  return indexOfLane(best, bestIndex, maxLane(best));
}

/** The largest sum of `length` consecutive values that starts from `from` up to `to`. */
export function loudestStretch(sums: usize, from: i32, to: i32, length: i32): f32 {
  let lanes = f32x4.splat(0);
  for (; from + 4 <= to; from += 4)
    lanes = f32x4.pmax(lanes, sub(v128.load(at(sums, from + length)), v128.load(at(sums, from))));
  let loudest = maxLane(lanes);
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
  const before = energyOf(samples, start, from - 1);
  const total = before + energyOf(samples, from - 1, end);
  // Energies are in units of the mean power, which keeps the criterion small enough for f32 to tell neighbours apart.
  const scale = f32x4.splat(<f32>(end - start) / (total + 1e-30));
  // Anything 50 dB under the mean counts as quiet, so a filter's faint lead-in is no onset.
  const floor = f32x4.splat(1e-5);
  const length = f32x4.splat(<f32>(end - start));
  let carried = mul(f32x4.splat(before), scale),
    best = f32x4.splat(-Infinity),
    bestIndex = i32x4.splat(from);
  for (let index = from; index < to; index += 4) {
    // One sample back, since an index's own sample is the first of the loud ones.
    const lanes = v128.load(at(samples, index - 1));
    const quiet = add(carried, sumsUpToLane(mul(mul(lanes, lanes), scale)));
    const earlier = f32x4.convert_i32x4_s(laneIndices(index - start));
    const later = sub(length, earlier);
    const loud = f32x4.pmax(sub(length, quiet), f32x4.splat(0));
    const criterion = add(
      mul(earlier, logarithm(add(f32x4.div(quiet, earlier), floor))),
      mul(later, logarithm(add(f32x4.div(loud, later), floor))),
    );
    const isBetter = v128.and(f32x4.gt(f32x4.neg(criterion), best), i32x4.lt_s(laneIndices(index), i32x4.splat(to)));
    bestIndex = v128.bitselect(laneIndices(index), bestIndex, isBetter);
    best = v128.bitselect(f32x4.neg(criterion), best, isBetter);
    carried = lastLane(quiet);
  }
  return indexOfLane(best, bestIndex, maxLane(best));
}

function energyOf(samples: usize, from: i32, to: i32): f32 {
  let sums = f32x4.splat(0);
  for (; from + 4 <= to; from += 4) sums = add(sums, mul(v128.load(at(samples, from)), v128.load(at(samples, from))));
  let total = sumLanes(sums);
  for (; from < to; from++) total += get(samples, from) * get(samples, from);
  return total;
}
