// Cross-correlation by its definition, which beats the FFT for short sounds or few lags.

import { at, get } from './memory';
import { add, mul } from './vector';

/** Writes Σ sound[n + lag]·pattern[n] to `sums`, 16 lags at a time. Up to `lags + 15` samples past `length` are read. */
export function correlate(sound: usize, pattern: usize, length: i32, lags: i32, sums: usize): void {
  for (let lag = 0; lag < lags; lag += 16) {
    let first = f32x4.splat(0),
      second = first,
      third = first,
      fourth = first;
    for (let index = 0; index < length; index++) {
      const value = f32x4.splat(get(pattern, index)),
        from = at(sound, index + lag);
      first = add(first, mul(value, v128.load(from)));
      second = add(second, mul(value, v128.load(from, 16)));
      third = add(third, mul(value, v128.load(from, 32)));
      fourth = add(fourth, mul(value, v128.load(from, 48)));
    }
    const to = at(sums, lag);
    v128.store(to, first);
    v128.store(to, second, 16);
    v128.store(to, third, 32);
    v128.store(to, fourth, 48);
  }
}
