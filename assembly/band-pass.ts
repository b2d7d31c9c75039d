// Second-order Butterworth low-pass and high-pass in one, four samples at a time.
//
// Together their numerators are (1 − z⁻²)², which needs no multiplication. The recursion is unrolled: four outputs are
// a fixed mix of the four inputs and of the four outputs before them, so that the lanes can be moments in time.

import { allocate, at, get, put } from './memory';
import { add, mul, sub, sumLanes } from './vector';

/** The band in which a pulse stands out most: reverberation dies fastest there, and hum and voices lie below it. */
const HIGH_PASS_HZ = 4000.0;
const LOW_PASS_HZ = 14000.0;
/** Keeps the recursion away from denormal numbers, which are slow, in digital silence. */
const DITHER: f32 = 1e-12;
/** Anything larger, or not a number, is a broken sample and counts as zero. */
const LARGEST_SAMPLE: f32 = 1e10;
/** The last four inputs, the last four outputs, and the energy so far. */
export const FILTER_STATE_BYTES = 48;

/** gain / (1 + a1·z⁻¹ + a2·z⁻²) */
class Section {
  readonly gain: f64;
  readonly a1: f64;
  readonly a2: f64;

  constructor(cutoff: f64, highPass: bool) {
    const k = Math.tan(Math.PI * cutoff);
    const norm = 1 / (1 + Math.SQRT2 * k + k * k);
    this.gain = highPass ? norm : k * k * norm;
    this.a1 = 2 * (k * k - 1) * norm;
    this.a2 = (1 - Math.SQRT2 * k + k * k) * norm;
  }
}

export class BandPass {
  /** Eight vectors: what each of the four earlier outputs adds to the next four, and what each of the four inputs does. */
  readonly mix: usize;

  constructor(rate: f64) {
    const low = new Section(min(LOW_PASS_HZ / rate, 0.45), false),
      high = new Section(min(HIGH_PASS_HZ / rate, 0.15), true);
    const outputs = allocate(8 * 4);
    this.mix = allocate(8 * 16);
    for (let cause = 0; cause < 8; cause++) {
      for (let index = 0; index < 4; index++) put(outputs, index, index == cause ? 1 : 0);
      for (let index = 4; index < 8; index++) {
        const feedback =
          (low.a1 + high.a1) * get(outputs, index - 1) +
          (low.a2 + low.a1 * high.a1 + high.a2) * get(outputs, index - 2) +
          (low.a1 * high.a2 + low.a2 * high.a1) * get(outputs, index - 3) +
          low.a2 * high.a2 * get(outputs, index - 4);
        put(outputs, index, <f32>((index == cause ? low.gain * high.gain : 0) - feedback));
      }
      v128.store(at(this.mix, 4 * cause), v128.load(at(outputs, 4)));
    }
  }
}

/**
 * Picks `count` samples, a multiple of 4, out of interleaved input, and writes them as they are and filtered. The picking
 * fills the time that the recursion spends waiting for itself. Returns the output's energy since the last run that `endsFrame`.
 */
export function filterRun(
  filter: BandPass,
  state: usize,
  from: usize,
  channels: i32,
  scale: f32,
  raw: usize,
  to: usize,
  count: i32,
  endsFrame: bool,
): f32 {
  const mix = filter.mix,
    stride = <usize>channels * 4,
    largest = f32x4.splat(LARGEST_SAMPLE),
    dither = f32x4.splat(DITHER);
  let earlier = v128.load(state),
    output = v128.load(state, 16),
    energy = v128.load(state, 32);
  for (const end = at(to, count); to < end; from += 4 * stride, raw += 16, to += 16) {
    let samples = v128.load32_zero(from);
    samples = v128.load32_lane(from + stride, samples, 1);
    samples = v128.load32_lane(from + 2 * stride, samples, 2);
    samples = v128.load32_lane(from + 3 * stride, samples, 3);
    samples = mul(samples, f32x4.splat(scale));
    samples = v128.and(samples, f32x4.lt(f32x4.abs(samples), largest));
    v128.store(raw, samples);
    const between = v128.shuffle<f64>(earlier, samples, 1, 2);
    const input = add(sub(sub(samples, between), sub(between, earlier)), dither);
    output = add(Lanes.mixed(input, mix + 64), Lanes.mixed(output, mix));
    v128.store(to, output);
    energy = add(energy, mul(output, output));
    earlier = samples;
  }
  v128.store(state, earlier);
  v128.store(state, output, 16);
  v128.store(state, endsFrame ? f32x4.splat(0) : energy, 32);
  return sumLanes(energy);
}

class Lanes {
  /** A matrix of four columns, times a vector. */
  @inline
  static mixed(a: v128, columns: usize): v128 {
    return add(
      add(
        mul(v128.shuffle<f32>(a, a, 0, 0, 0, 0), v128.load(columns)),
        mul(v128.shuffle<f32>(a, a, 1, 1, 1, 1), v128.load(columns, 16)),
      ),
      add(
        mul(v128.shuffle<f32>(a, a, 2, 2, 2, 2), v128.load(columns, 32)),
        mul(v128.shuffle<f32>(a, a, 3, 3, 3, 3), v128.load(columns, 48)),
      ),
    );
  }
}
