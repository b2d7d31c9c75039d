// The simulated room's busiest loops: adding sounds to a ring of future samples, and reading that out.

import { at, get, put } from './memory';
import { add, evenLanes, mul, oddLanes, sub } from './vector';

/** Adds `count` samples times `gain` to `mix`. */
export function mixInto(mix: usize, sound: usize, count: i32, gain: f32): void {
  const gains = f32x4.splat(gain);
  for (; count >= 4; count -= 4, mix += 16, sound += 16)
    v128.store(mix, add(v128.load(mix), mul(gains, v128.load(sound))));
  for (let index = 0; index < count; index++) put(mix, index, get(mix, index) + gain * get(sound, index));
}

/** As `mixInto`, with the sound read at `first`, `first + step` and so on, by linear interpolation. */
export function mixStretched(mix: usize, sound: usize, count: i32, gain: f32, first: f64, step: f64): void {
  const stride = <i32>nearest(step),
    drift = step - stride;
  const gains = f32x4.splat(gain),
    drifts = f32x4.splat(<f32>drift);
  for (let index = 0; index < count;) {
    const place = first + index * step,
      below = <i32>place,
      fraction = place - below;
    // Until the fraction drifts past a sample, the pairs to read lie a whole stride apart.
    const run = (<i32>min<f64>(count - index, (drift < 0 ? fraction : 1 - fraction) / abs(drift))) & ~3;
    let from = at(sound, below);
    if (run === 0) {
      const left = get(from, 0);
      put(mix, index, get(mix, index) + gain * (left + <f32>fraction * (get(from, 1) - left)));
      index++;
    }
    const start = f32x4.splat(<f32>fraction);
    let steps = f32x4(0, 1, 2, 3);
    for (const end = index + run; index < end; index += 4, from = at(from, 4 * stride)) {
      const low = v128.load64_lane(at(from, stride), v128.load64_zero(from), 1),
        high = v128.load64_lane(at(from, 3 * stride), v128.load64_zero(at(from, 2 * stride)), 1);
      const left = evenLanes(low, high);
      const value = add(left, mul(add(start, mul(steps, drifts)), sub(oddLanes(low, high), left)));
      v128.store(at(mix, index), add(v128.load(at(mix, index)), mul(gains, value)));
      steps = add(steps, f32x4.splat(4));
    }
  }
}

/** Writes `gain × (mix + noise)` to every `channels`-th place of `to`, and clears `mix`. */
export function drainMix(mix: usize, noise: usize, count: i32, gain: f32, to: usize, channels: i32): void {
  const gains = f32x4.splat(gain),
    stride = <usize>channels * 4;
  for (; count >= 4; count -= 4, mix += 16, noise += 16, to += 4 * stride) {
    const samples = mul(gains, add(v128.load(mix), v128.load(noise)));
    v128.store32_lane(to, samples, 0);
    v128.store32_lane(to + stride, samples, 1);
    v128.store32_lane(to + 2 * stride, samples, 2);
    v128.store32_lane(to + 3 * stride, samples, 3);
    v128.store(mix, f32x4.splat(0));
  }
  for (let index = 0; index < count; index++) {
    put(to, index * channels, gain * (get(mix, index) + get(noise, index)));
    put(mix, index, 0);
  }
}
