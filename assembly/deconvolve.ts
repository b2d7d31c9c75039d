// Regularized deconvolution: from a channel's spectrum to the power envelope of its impulse response.

import { BLOCK, element } from './fft';
import { allocate, at, get, put } from './memory';
import { inverseFft, realFft, RealFftPlan } from './real-fft';
import { add, mul, productIm, productRe, squaredNorm, sumLanes } from './vector';

/** Tikhonov term, relative to the pulse's power nearby. Less rings in the code's nulls; more leaves side lobes. */
const REGULARIZATION: f32 = 0.3;
/** Spectra are smoothed over this many Hz: wide enough to span the code's ripple, narrow enough to notch another beacon's carrier. */
const SMOOTHING_HZ: f32 = 900;
/** Below this band are hum and voices; above it the loudspeaker gives little. */
const RISE_FROM_HZ: f32 = 700;
const RISE_TO_HZ: f32 = 1200;
const FALL_FROM_HZ: f32 = 11000;
const FALL_TO_HZ: f32 = 16000;
/** Power is summed in bands of this many bins before smoothing. */
const BAND_BINS = 16;
const TINY: f32 = 1e-30;

export class InverseFilter {
  readonly bins: i32;
  readonly bands: i32;
  /** Bands to either side that smoothing takes in. */
  readonly reach: i32;
  /** Beyond the pass band the product is zero, so only this many bands are ever computed. */
  readonly passed: i32;
  readonly inverse: usize;
  readonly weights: usize;
  readonly product: usize;
  readonly whitened: usize;
  readonly response: usize;
  readonly bandPower: usize;
  readonly smoothPower: usize;

  constructor(
    readonly plan: RealFftPlan,
    readonly rate: f32,
  ) {
    const bins = plan.size / 2;
    this.bins = bins;
    this.bands = bins / BAND_BINS;
    this.reach = max(1, <i32>Mathf.round((SMOOTHING_HZ * <f32>bins) / (rate * <f32>BAND_BINS)));
    this.passed = min(this.bands, <i32>Mathf.ceil((FALL_TO_HZ * <f32>plan.size) / (rate * <f32>BAND_BINS)));
    this.inverse = allocate(bins * 8);
    this.weights = allocate(bins * 4);
    this.product = allocate(bins * 8);
    this.whitened = allocate(bins * 8);
    this.response = allocate(bins * 8);
    this.bandPower = allocate((bins / BAND_BINS) * 4);
    this.smoothPower = allocate((bins / BAND_BINS + 4) * 4);
  }
}

export function planInverse(plan: RealFftPlan, rate: f32): InverseFilter {
  return new InverseFilter(plan, rate);
}

/** `pulse` holds `plan.size` samples. */
export function designInverse(filter: InverseFilter, pulse: usize): void {
  const plan = filter.plan,
    rate = filter.rate;
  realFft(plan, pulse, filter.inverse);
  for (let band = 0, block = filter.inverse; band < filter.bands; band++) {
    let power = f32x4.splat(0);
    for (let step = 0; step < BAND_BINS / 4; step++, block += BLOCK)
      power = add(power, squaredNorm(v128.load(block), v128.load(block, 16)));
    put(filter.bandPower, band, sumLanes(power));
  }
  smoothBands(filter, filter.bands);
  let strongest = TINY;
  for (let band = 0; band <= filter.bands; band++) strongest = max(strongest, get(filter.smoothPower, band));

  for (let bin = 0; bin < filter.bins; bin++) {
    const band = bin / BAND_BINS;
    const below = get(filter.smoothPower, band);
    const nearby = below + ((get(filter.smoothPower, band + 1) - below) * <f32>(bin % BAND_BINS)) / <f32>BAND_BINS;
    const address = element(filter.inverse, bin);
    const re = load<f32>(address),
      im = load<f32>(address, 16);
    const gain = sqrt(strongest) / (re * re + im * im + REGULARIZATION * nearby + 1e-7 * strongest);
    const hertz = (<f32>bin * rate) / <f32>plan.size;
    store<f32>(address, bin == 0 ? 0 : re * gain);
    store<f32>(address, bin == 0 ? 0 : -im * gain, 16);
    // Bands where the pulse is weak count for less, but gently: they still sharpen the peak.
    put(filter.weights, bin, passBand(hertz, rate) * sqrt(sqrt(nearby / strongest)));
  }
}

function passBand(hertz: f32, rate: f32): f32 {
  const top = min(FALL_TO_HZ, rate * 0.48);
  const rising = (hertz - RISE_FROM_HZ) / (RISE_TO_HZ - RISE_FROM_HZ);
  const falling = ((top - hertz) * FALL_TO_HZ) / (top * (FALL_TO_HZ - FALL_FROM_HZ));
  return max<f32>(0, min<f32>(1, min(rising, falling)));
}

/** From `bandPower` to the mean power per bin around each band edge up to `lastEdge`, in `smoothPower`. */
function smoothBands(filter: InverseFilter, lastEdge: i32): void {
  const bands = filter.bands;
  // A running sum in f64, since the bands span more decades than f32 has digits.
  const reach = filter.reach;
  let sum: f64 = 0;
  for (let band = 0; band < min(reach, bands); band++) sum += get(filter.bandPower, band);
  for (let edge = 0; edge <= lastEdge; edge++) {
    const count = min(bands, edge + reach) - max(0, edge - reach);
    put(filter.smoothPower, edge, max(TINY, <f32>(sum / (count * BAND_BINS))));
    if (edge + reach < bands) sum += get(filter.bandPower, edge + reach);
    if (edge - reach >= 0) sum -= get(filter.bandPower, edge - reach);
  }
}

/**
 * Writes the first `count` values (a multiple of 4) of the response's power envelope, at half the sample rate.
 * Transforming back only the positive frequencies gives the analytic signal, hence the envelope, in one half-size FFT.
 */
export function deconvolve(filter: InverseFilter, spectrum: usize, power: usize, count: i32): void {
  const response = filter.response;
  applyInverse(filter, spectrum);
  whiten(filter);
  inverseFft(filter.plan, filter.whitened, response);
  for (let index = 0; index < count; index += 4) {
    const block = response + <usize>index * 8;
    v128.store(at(power, index), squaredNorm(v128.load(block), v128.load(block, 16)));
  }
}

/** Fills `product`, and `bandPower` in the same pass. */
function applyInverse(filter: InverseFilter, spectrum: usize): void {
  let product = filter.product,
    inverse = filter.inverse;
  for (let band = 0, end = min(filter.bands, filter.passed + filter.reach); band < end; band++) {
    let power = f32x4.splat(0);
    for (let step = 0; step < BAND_BINS / 4; step++, spectrum += BLOCK, inverse += BLOCK, product += BLOCK) {
      const xRe = v128.load(spectrum),
        xIm = v128.load(spectrum, 16);
      const gRe = v128.load(inverse),
        gIm = v128.load(inverse, 16);
      const re = productRe(xRe, xIm, gRe, gIm),
        im = productIm(xRe, xIm, gRe, gIm);
      // Swapped, as `inverseFft` takes them.
      v128.store(product, im);
      v128.store(product, re, 16);
      power = add(power, squaredNorm(re, im));
    }
    put(filter.bandPower, band, sumLanes(power));
  }
}

/** Flattens the colouring of loudspeaker and microphone, which would otherwise widen every peak. */
function whiten(filter: InverseFilter): void {
  const gains = filter.smoothPower,
    passed = filter.passed;
  smoothBands(filter, passed);
  for (let edge = 0; edge <= passed; edge += 4)
    v128.store(at(gains, edge), f32x4.div(f32x4.splat(1), f32x4.sqrt(v128.load(at(gains, edge)))));

  let from = filter.product,
    to = filter.whitened,
    weights = filter.weights;
  for (let band = 0; band < passed; band++) {
    const slope = f32x4.splat((get(gains, band + 1) - get(gains, band)) / <f32>BAND_BINS);
    let gain = add(v128.load32_splat(at(gains, band)), mul(slope, f32x4(0, 1, 2, 3)));
    const rise = mul(slope, f32x4.splat(4));
    for (let step = 0; step < BAND_BINS / 4; step++, from += BLOCK, to += BLOCK, weights += 16) {
      const scale = mul(gain, v128.load(weights));
      v128.store(to, mul(scale, v128.load(from)));
      v128.store(to, mul(scale, v128.load(from, 16)), 16);
      gain = add(gain, rise);
    }
  }
}
