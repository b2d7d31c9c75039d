import type { Point } from '../../base/geometry.js';
import { mean } from '../../base/numbers.js';
import { fft } from '../../toolbox/transforms.js';

/** The FFT assumes even spacing, and a board's loop does not keep it. */
function resampleEvenly(times: readonly number[], values: readonly number[], dt: number): number[] {
  let next = 1;
  return times.map((_, index) => {
    const time = times[0]! + index * dt;
    while (next < times.length - 1 && times[next]! < time) next++;
    const share = (time - times[next - 1]!) / (times[next]! - times[next - 1]! || Infinity);
    return values[next - 1]! + share * (values[next]! - values[next - 1]!);
  });
}

/** The one-sided spectrum 2·|X|/N against Hz, without the mean. A sine shows as its own amplitude. */
export function amplitudeSpectrum(times: readonly number[], values: readonly number[]): Point[] {
  const { length } = times;
  const dt = (times.at(-1)! - times[0]!) / (length - 1);
  const even = resampleEvenly(times, values, dt);
  const level = mean(even);
  const { re, im } = fft(even.map((value) => value - level));
  return Array.from({ length: Math.ceil(length / 2) }, (_, bin) => ({
    x: bin / (length * dt),
    y: (2 * Math.hypot(re[bin]!, im[bin]!)) / length,
  })).slice(1);
}
