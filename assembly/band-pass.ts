// Second-order Butterworth low-pass and high-pass in one. Together their numerators are (1 − z⁻²)², which needs no multiplication.
//
// Four neighbouring channels are filtered side by side, a lane each. For a channel on its own the recursion is unrolled:
// four outputs are a fixed mix of the four inputs and of the four outputs before them, so that the lanes can be moments in time.

import { allocate, at, get, put } from './memory';
import { add, mul, squaredNorm, sub, sumLanes, Transposed } from './vector';

/** The band in which a pulse stands out most: reverberation dies fastest there, and hum and voices lie below it. */
const HIGH_PASS_HZ = 4000.0;
const LOW_PASS_HZ = 14000.0;
/** Keeps the recursion away from denormal numbers, which are slow, in digital silence. */
const DITHER: f32 = 1e-12;
/** Anything larger, or not a number, is a broken sample and counts as zero. */
const LARGEST_SAMPLE: f32 = 1e10;
/** The last four inputs, the last four outputs, and the energy so far. Four channels pool theirs. */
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
  /** Five vectors: the weights of the outputs one to four samples back, and the gain. */
  readonly taps: usize;

  constructor(rate: f64) {
    const low = new Section(min(LOW_PASS_HZ / rate, 0.45), false),
      high = new Section(min(HIGH_PASS_HZ / rate, 0.15), true);
    const feedback = [
      -(low.a1 + high.a1),
      -(low.a2 + low.a1 * high.a1 + high.a2),
      -(low.a1 * high.a2 + low.a2 * high.a1),
      -low.a2 * high.a2,
    ];
    const gain = low.gain * high.gain;
    const outputs = allocate(8 * 4);
    this.mix = allocate(8 * 16);
    this.taps = allocate(5 * 16);
    for (let tap = 0; tap < 5; tap++)
      v128.store(at(this.taps, 4 * tap), f32x4.splat(<f32>(tap < 4 ? feedback[tap] : gain)));
    for (let cause = 0; cause < 8; cause++) {
      for (let index = 0; index < 4; index++) put(outputs, index, index == cause ? 1 : 0);
      for (let index = 4; index < 8; index++) {
        let output = index == cause ? gain : 0;
        for (let back = 1; back <= 4; back++) output += feedback[back - 1] * get(outputs, index - back);
        put(outputs, index, <f32>output);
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
    scales = f32x4.splat(scale),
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
    samples = Lanes.sound(samples, scales, largest);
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

/**
 * As `filterRun`, for four channels that lie side by side in the input. Their outputs lie `apart` bytes from each other.
 * Returns their energies.
 */
export function filterFour(
  filter: BandPass,
  state: usize,
  from: usize,
  channels: i32,
  scale: f32,
  raw: usize,
  to: usize,
  apart: usize,
  count: i32,
  endsFrame: bool,
): v128 {
  const taps = filter.taps,
    stride = <usize>channels * 4,
    scales = f32x4.splat(scale),
    largest = f32x4.splat(LARGEST_SAMPLE),
    dither = f32x4.splat(DITHER);
  // Inputs x, their differences d over two samples, and outputs y, numbered by their place among four samples.
  let x2 = v128.load(state),
    x3 = v128.load(state, 16),
    d2 = v128.load(state, 32),
    d3 = v128.load(state, 48),
    y0 = v128.load(state, 64),
    y1 = v128.load(state, 80),
    y2 = v128.load(state, 96),
    y3 = v128.load(state, 112),
    energy = v128.load(state, 128);
  for (const end = at(to, count); to < end; from += 4 * stride, raw += 16, to += 16) {
    const x0 = Lanes.sound(v128.load(from), scales, largest),
      x1 = Lanes.sound(v128.load(from + stride), scales, largest);
    const d0 = sub(x0, x2),
      d1 = sub(x1, x3);
    y0 = Lanes.next(add(sub(d0, d2), dither), y0, y1, y2, y3, taps);
    y1 = Lanes.next(add(sub(d1, d3), dither), y1, y2, y3, y0, taps);
    x2 = Lanes.sound(v128.load(from + 2 * stride), scales, largest);
    x3 = Lanes.sound(v128.load(from + 3 * stride), scales, largest);
    d2 = sub(x2, x0);
    d3 = sub(x3, x1);
    Transposed.store(raw, apart, x0, x1, x2, x3);
    y2 = Lanes.next(add(sub(d2, d0), dither), y2, y3, y0, y1, taps);
    y3 = Lanes.next(add(sub(d3, d1), dither), y3, y0, y1, y2, taps);
    Transposed.store(to, apart, y0, y1, y2, y3);
    energy = add(energy, add(squaredNorm(y0, y1), squaredNorm(y2, y3)));
  }
  v128.store(state, x2);
  v128.store(state, x3, 16);
  v128.store(state, d2, 32);
  v128.store(state, d3, 48);
  v128.store(state, y0, 64);
  v128.store(state, y1, 80);
  v128.store(state, y2, 96);
  v128.store(state, y3, 112);
  v128.store(state, endsFrame ? f32x4.splat(0) : energy, 128);
  return energy;
}

class Lanes {
  /** Scaled, and zero where broken. */
  @inline
  static sound(samples: v128, scale: v128, largest: v128): v128 {
    const scaled = mul(samples, scale);
    return v128.and(scaled, f32x4.lt(f32x4.abs(scaled), largest));
  }

  /** One step of the recursion. The latest output comes in last, since it is the one that must be waited for. */
  @inline
  static next(input: v128, back4: v128, back3: v128, back2: v128, back1: v128, taps: usize): v128 {
    const older = add(
      add(mul(input, v128.load(taps, 64)), mul(back4, v128.load(taps, 48))),
      mul(back3, v128.load(taps, 32)),
    );
    return add(add(older, mul(back2, v128.load(taps, 16))), mul(back1, v128.load(taps)));
  }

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
