import { scratch } from './scratch.js';

/** The kernel takes this many lags at a time, and so may read and write that much too far. */
const LAGS_AT_ONCE = 16;

const roomFor = scratch((core, size) => ({
  kernels: core.kernels,
  sound: core.floats(size),
  pattern: core.floats(size),
  sums: core.floats(size),
}));

/** r[lag] = Σ sound[n + lag]·pattern[n], for the first `lags`. The sound is silent after its end. */
export function correlate(sound: Float32Array, pattern: Float32Array, lags: number): Float32Array {
  const reach = pattern.length + lags + LAGS_AT_ONCE;
  const room = roomFor(reach);
  room.sound.values.fill(0, sound.length, reach).set(sound.subarray(0, reach));
  room.pattern.values.set(pattern);
  room.kernels.correlate(room.sound.pointer, room.pattern.pointer, pattern.length, lags, room.sums.pointer);
  return room.sums.values.slice(0, lags);
}
