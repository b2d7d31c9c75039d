// Real FFT: even and odd samples go through one complex FFT of half the size and are untangled afterwards.

import { BLOCK, element, fft, FftPlan, storeRoot } from './fft';
import { allocate } from './memory';
import { add, evenLanes, mul, oddLanes, productIm, productRe, sub } from './vector';

export class RealFftPlan {
  readonly half: FftPlan;
  /** w^k / 2 for the first quarter turn. */
  readonly twiddles: usize;
  readonly packed: usize;

  constructor(readonly size: i32) {
    this.half = new FftPlan(size / 2);
    this.twiddles = allocate(size * 2);
    this.packed = allocate(size * 4);
    for (let k = 0; k < size / 4; k++) storeRoot(element(this.twiddles, k), k, size, 0.5);
  }
}

/** `size` is a power of two, at least 64. */
export function planRealFft(size: i32): RealFftPlan {
  return new RealFftPlan(size);
}

/** Writes bins 0 to size/2 − 1 in blocks. The Nyquist bin takes the place of bin 0's imaginary part. */
export function realFft(plan: RealFftPlan, samples: usize, spectrum: usize): void {
  const bytes = <usize>plan.size * 4;
  const packed = plan.packed;
  for (let offset: usize = 0; offset < bytes; offset += BLOCK) {
    const low = v128.load(samples + offset),
      high = v128.load(samples + offset, 16);
    v128.store(packed + offset, evenLanes(low, high));
    v128.store(packed + offset, oddLanes(low, high), 16);
  }
  fft(plan.half, packed, spectrum);
  untangle(plan.twiddles, spectrum, bytes);
}

/**
 * From the positive frequencies alone to the analytic signal, at half the sample rate and in blocks, unscaled.
 * Both have their real and imaginary parts swapped, which turns the forward FFT into the inverse one.
 */
export function inverseFft(plan: RealFftPlan, spectrum: usize, signal: usize): void {
  fft(plan.half, spectrum, signal);
}

/** Lanes k…k+3 pair with n−k…n−k−3: one lane of the block above, then three of the block below, reversed. */
function mirrored(above: v128, below: v128): v128 {
  return v128.shuffle<f32>(above, below, 0, 7, 6, 5);
}

/** Works inwards from both ends, in place. */
function untangle(twiddles: usize, spectrum: usize, bytes: usize): void {
  const half = f32x4.splat(0.5);
  const middle = spectrum + bytes / 2;
  const middleRe = v128.load(middle),
    middleIm = f32x4.neg(v128.load(middle, 16));
  const nyquist = load<f32>(spectrum) - load<f32>(spectrum, 16);
  let aboveRe = v128.load(spectrum),
    aboveIm = v128.load(spectrum, 16);
  let pendingRe = aboveRe,
    pendingIm = aboveIm;
  let high = spectrum + bytes;
  for (let low = spectrum; low < middle; low += BLOCK, twiddles += BLOCK) {
    high -= BLOCK;
    const belowRe = v128.load(high),
      belowIm = v128.load(high, 16);
    const aRe = v128.load(low),
      aIm = v128.load(low, 16);
    const bRe = mirrored(aboveRe, belowRe),
      bIm = mirrored(aboveIm, belowIm);
    const evenRe = mul(half, add(aRe, bRe)),
      evenIm = mul(half, sub(aIm, bIm));
    const oddRe = add(aIm, bIm),
      oddIm = sub(bRe, aRe);
    const wRe = v128.load(twiddles),
      wIm = v128.load(twiddles, 16);
    const turnedRe = productRe(oddRe, oddIm, wRe, wIm),
      turnedIm = productIm(oddRe, oddIm, wRe, wIm);
    v128.store(low, add(evenRe, turnedRe));
    v128.store(low, add(evenIm, turnedIm), 16);
    // An upper block is complete one step late, when its lane 0 is known.
    const upperRe = sub(evenRe, turnedRe),
      upperIm = sub(turnedIm, evenIm);
    if (low != spectrum) {
      v128.store(high, mirrored(upperRe, pendingRe), 32);
      v128.store(high, mirrored(upperIm, pendingIm), 48);
    }
    pendingRe = upperRe;
    pendingIm = upperIm;
    aboveRe = belowRe;
    aboveIm = belowIm;
  }
  v128.store(middle, mirrored(middleRe, pendingRe));
  v128.store(middle, mirrored(middleIm, pendingIm), 16);
  store<f32>(spectrum, nyquist, 16);
}
