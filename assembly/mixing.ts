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
  const gains = f32x4.splat(gain),
    steps = mul(f32x4.splat(<f32>step), f32x4(0, 1, 2, 3));
  let index = 0;
  for (; index + 4 <= count; index += 4) {
    // Counted from a whole sample nearby, the places keep their fractions in f32.
    const place = first + index * step,
      whole = floor(place);
    const places = add(f32x4.splat(<f32>(place - whole)), steps),
      below = f32x4.floor(places);
    const offsets = i32x4.trunc_sat_f32x4_s(below),
      base = at(sound, <i32>whole);
    const low = v128.load64_lane(
        at(base, i32x4.extract_lane(offsets, 1)),
        v128.load64_zero(at(base, i32x4.extract_lane(offsets, 0))),
        1,
      ),
      high = v128.load64_lane(
        at(base, i32x4.extract_lane(offsets, 3)),
        v128.load64_zero(at(base, i32x4.extract_lane(offsets, 2))),
        1,
      );
    const left = evenLanes(low, high);
    const value = add(left, mul(sub(places, below), sub(oddLanes(low, high), left)));
    v128.store(at(mix, index), add(v128.load(at(mix, index)), mul(gains, value)));
  }
  for (; index < count; index++) {
    const place = first + index * step,
      below = <i32>place;
    const left = get(sound, below);
    put(mix, index, get(mix, index) + gain * (left + <f32>(place - below) * (get(sound, below + 1) - left)));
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
