// Short names for f32x4 arithmetic; the optimizer inlines them all.

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** Real part of (ar + i·ai)(br + i·bi). */
export function productRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.sub(f32x4.mul(ar, br), f32x4.mul(ai, bi));
}

/** Imaginary part of (ar + i·ai)(br + i·bi). */
export function productIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.add(f32x4.mul(ar, bi), f32x4.mul(ai, br));
}

export function squaredNorm(re: v128, im: v128): v128 {
  return f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im));
}

export function evenLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

export function oddLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}

export function sumLanes(a: v128): f32 {
  const pairs = f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

export function maxLane(a: v128): f32 {
  const pairs = f32x4.pmax(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return max(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/** The lowest index among the lanes of `values` that equal `wanted`. */
export function indexOfLane(values: v128, indices: v128, wanted: f32): i32 {
  const hits = v128.bitselect(indices, i32x4.splat(i32.MAX_VALUE), f32x4.eq(values, f32x4.splat(wanted)));
  const pairs = i32x4.min_s(hits, v128.shuffle<i32>(hits, hits, 2, 3, 0, 1));
  return min(i32x4.extract_lane(pairs, 0), i32x4.extract_lane(pairs, 1));
}

export function laneIndices(index: i32): v128 {
  return i32x4.add(i32x4.splat(index), i32x4(0, 1, 2, 3));
}

/** Each lane plus all those before it. */
export function sumsUpToLane(a: v128): v128 {
  const zero = f32x4.splat(0);
  const pairs = f32x4.add(a, v128.shuffle<f32>(zero, a, 3, 4, 5, 6));
  return f32x4.add(pairs, v128.shuffle<f32>(zero, pairs, 2, 3, 4, 5));
}

export function lastLane(a: v128): v128 {
  return v128.shuffle<f32>(a, a, 3, 3, 3, 3);
}

/** The natural logarithm of positive numbers: the exponent from the bits, the rest by the series of artanh. */
export function logarithm(a: v128): v128 {
  // Counted from the bits of √½, the mantissa lies around 1, where four terms are as exact as f32.
  const exponent = i32x4.shr_s(i32x4.sub(a, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(a, i32x4.shl(exponent, 23));
  const ratio = f32x4.div(sub(mantissa, f32x4.splat(1)), add(mantissa, f32x4.splat(1)));
  const square = mul(ratio, ratio);
  let series = add(mul(square, f32x4.splat(2 / 7.0)), f32x4.splat(2 / 5.0));
  series = add(mul(square, series), f32x4.splat(2 / 3.0));
  series = add(mul(square, series), f32x4.splat(2));
  return add(mul(ratio, series), mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)));
}

export class Transposed {
  /** Stores the first lanes of all four, then the second `apart` bytes further, and so on. */
  @inline
  static store(to: usize, apart: usize, a: v128, b: v128, c: v128, d: v128): void {
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5),
      abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5),
      cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    v128.store(to, v128.shuffle<f64>(abLow, cdLow, 0, 2));
    v128.store(to + apart, v128.shuffle<f64>(abLow, cdLow, 1, 3));
    v128.store(to + 2 * apart, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
    v128.store(to + 3 * apart, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
  }
}
