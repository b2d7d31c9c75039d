// Complex FFT: Stockham autosort, radix 4, decimation in frequency.
//
// Complex arrays are stored in blocks of four real parts followed by their four imaginary parts,
// so a butterfly needs no shuffles and one pointer serves both parts.

import { allocate } from './memory';
import { add, mul, productIm, productRe, sub, Transposed } from './vector';

export const BLOCK: usize = 32;

/** Address of the real part of element `index`; the imaginary part is 16 bytes on. */
export function element(blocks: usize, index: i32): usize {
  return blocks + <usize>(index >> 2) * BLOCK + <usize>(index & 3) * 4;
}

export function storeRoot(address: usize, numerator: i32, denominator: i32, scale: f64 = 1): void {
  const angle = (-2 * Math.PI * numerator) / denominator;
  store<f32>(address, <f32>(scale * Math.cos(angle)));
  store<f32>(address, <f32>(scale * Math.sin(angle)), 16);
}

/** `size` is a power of two, at least 32. */
export class FftPlan {
  /** w^p, w^2p and w^3p as three blocks for every four p. Later passes pick single values from it. */
  readonly twiddles: usize;
  readonly scratch: usize;

  constructor(readonly size: i32) {
    this.twiddles = allocate(size * 6);
    this.scratch = allocate(size * 8);
    for (let p = 0; p < size / 4; p++) {
      const first = this.twiddles + <usize>(p >> 2) * 3 * BLOCK + <usize>(p & 3) * 4;
      for (let power = 1; power <= 3; power++) storeRoot(first + <usize>(power - 1) * BLOCK, p * power, size);
    }
  }
}

/** Forward transform. `input` is left intact and must not be `output`. */
export function fft(plan: FftPlan, input: usize, output: usize): void {
  const size = plan.size;
  const passes = (ctz(size) + 1) >> 1;
  // The passes alternate between two buffers; start so that the last one lands in `output`.
  let from = passes & 1 ? output : plan.scratch;
  let to = passes & 1 ? plan.scratch : output;
  firstPass(size, plan.twiddles, input, from);
  let stride = 4;
  for (; stride * 4 < size; stride *= 4) {
    middlePass(size, stride, plan.twiddles, from, to);
    const written = to;
    to = from;
    from = written;
  }
  if (stride * 4 == size) lastPassOfFour(size, from, to);
  else lastPassOfTwo(size, from, to);
}

/** With stride 1 the lanes hold four different butterflies, so their outputs are transposed. */
function firstPass(size: i32, twiddles: usize, from: usize, to: usize): void {
  const quarter = <usize>size * 2;
  for (const end = from + quarter; from < end; from += BLOCK, to += 4 * BLOCK, twiddles += 3 * BLOCK) {
    const b = from + quarter,
      c = b + quarter,
      d = c + quarter;
    const sumAcRe = add(v128.load(from), v128.load(c)),
      sumAcIm = add(v128.load(from, 16), v128.load(c, 16));
    const difAcRe = sub(v128.load(from), v128.load(c)),
      difAcIm = sub(v128.load(from, 16), v128.load(c, 16));
    const sumBdRe = add(v128.load(b), v128.load(d)),
      sumBdIm = add(v128.load(b, 16), v128.load(d, 16));
    const difBdRe = sub(v128.load(b), v128.load(d)),
      difBdIm = sub(v128.load(b, 16), v128.load(d, 16));
    const re1 = add(difAcRe, difBdIm),
      im1 = sub(difAcIm, difBdRe);
    const re2 = sub(sumAcRe, sumBdRe),
      im2 = sub(sumAcIm, sumBdIm);
    const re3 = sub(difAcRe, difBdIm),
      im3 = add(difAcIm, difBdRe);
    const w1Re = v128.load(twiddles),
      w1Im = v128.load(twiddles, 16);
    const w2Re = v128.load(twiddles, 32),
      w2Im = v128.load(twiddles, 48);
    const w3Re = v128.load(twiddles, 64),
      w3Im = v128.load(twiddles, 80);
    Transposed.store(
      to,
      BLOCK,
      add(sumAcRe, sumBdRe),
      productRe(re1, im1, w1Re, w1Im),
      productRe(re2, im2, w2Re, w2Im),
      productRe(re3, im3, w3Re, w3Im),
    );
    Transposed.store(
      to + 16,
      BLOCK,
      add(sumAcIm, sumBdIm),
      productIm(re1, im1, w1Re, w1Im),
      productIm(re2, im2, w2Re, w2Im),
      productIm(re3, im3, w3Re, w3Im),
    );
  }
}

function middlePass(size: i32, stride: i32, twiddles: usize, from: usize, to: usize): void {
  const quarter = <usize>size * 2;
  const run = <usize>stride * 8;
  for (const end = from + quarter; from < end; to += 3 * run, twiddles += 3 * run) {
    const w1Re = v128.load32_splat(twiddles),
      w1Im = v128.load32_splat(twiddles, 16);
    const w2Re = v128.load32_splat(twiddles, 32),
      w2Im = v128.load32_splat(twiddles, 48);
    const w3Re = v128.load32_splat(twiddles, 64),
      w3Im = v128.load32_splat(twiddles, 80);
    for (const runEnd = from + run; from < runEnd; from += BLOCK, to += BLOCK) {
      const b = from + quarter,
        c = b + quarter,
        d = c + quarter;
      const sumAcRe = add(v128.load(from), v128.load(c)),
        sumAcIm = add(v128.load(from, 16), v128.load(c, 16));
      const difAcRe = sub(v128.load(from), v128.load(c)),
        difAcIm = sub(v128.load(from, 16), v128.load(c, 16));
      const sumBdRe = add(v128.load(b), v128.load(d)),
        sumBdIm = add(v128.load(b, 16), v128.load(d, 16));
      const difBdRe = sub(v128.load(b), v128.load(d)),
        difBdIm = sub(v128.load(b, 16), v128.load(d, 16));
      v128.store(to, add(sumAcRe, sumBdRe));
      v128.store(to, add(sumAcIm, sumBdIm), 16);
      Rotated.store(to + 2 * run, sub(sumAcRe, sumBdRe), sub(sumAcIm, sumBdIm), w2Re, w2Im);
      Rotated.store(to + run, add(difAcRe, difBdIm), sub(difAcIm, difBdRe), w1Re, w1Im);
      Rotated.store(to + 3 * run, sub(difAcRe, difBdIm), add(difAcIm, difBdRe), w3Re, w3Im);
    }
  }
}

/** The last pass has no twiddles. */
function lastPassOfFour(size: i32, from: usize, to: usize): void {
  const quarter = <usize>size * 2;
  for (const end = from + quarter; from < end; from += BLOCK, to += BLOCK) {
    const b = from + quarter,
      c = b + quarter,
      d = c + quarter;
    const sumAcRe = add(v128.load(from), v128.load(c)),
      sumAcIm = add(v128.load(from, 16), v128.load(c, 16));
    const difAcRe = sub(v128.load(from), v128.load(c)),
      difAcIm = sub(v128.load(from, 16), v128.load(c, 16));
    const sumBdRe = add(v128.load(b), v128.load(d)),
      sumBdIm = add(v128.load(b, 16), v128.load(d, 16));
    const difBdRe = sub(v128.load(b), v128.load(d)),
      difBdIm = sub(v128.load(b, 16), v128.load(d, 16));
    v128.store(to, add(sumAcRe, sumBdRe));
    v128.store(to, add(sumAcIm, sumBdIm), 16);
    v128.store(to + quarter, add(difAcRe, difBdIm));
    v128.store(to + quarter, sub(difAcIm, difBdRe), 16);
    v128.store(to + 2 * quarter, sub(sumAcRe, sumBdRe));
    v128.store(to + 2 * quarter, sub(sumAcIm, sumBdIm), 16);
    v128.store(to + 3 * quarter, sub(difAcRe, difBdIm));
    v128.store(to + 3 * quarter, add(difAcIm, difBdRe), 16);
  }
}

function lastPassOfTwo(size: i32, from: usize, to: usize): void {
  const half = <usize>size * 4;
  for (const end = from + half; from < end; from += 16, to += 16) {
    const a = v128.load(from),
      b = v128.load(from + half);
    v128.store(to, add(a, b));
    v128.store(to + half, sub(a, b));
  }
}

// This is too large for the optimizer to inline unasked, and only methods can carry `@inline`
// in syntax that the linter and the formatter accept.

class Rotated {
  @inline
  static store(to: usize, re: v128, im: v128, wRe: v128, wIm: v128): void {
    v128.store(to, sub(mul(re, wRe), mul(im, wIm)));
    v128.store(to, add(mul(re, wIm), mul(im, wRe)), 16);
  }
}
