// The course's two filters for an angle in degrees. Each step has its own dt, so uneven sampling does no harm.

/** The weight α of a new reading in a first-order filter. */
export function alphaFor(dt: number, timeConstant: number): number {
  return dt > 0 ? dt / (dt + timeConstant) : 0;
}

/** θ ← (1 − α)·(θ + rate·dt) + α·reading. An infinite time constant leaves the gyroscope's integral alone. */
export function complementaryFilter(
  times: readonly number[],
  readings: readonly number[],
  rates: readonly number[],
  timeConstant: number,
): number[] {
  let angle = readings[0]!;
  return readings.map((reading, index) => {
    const dt = times[index]! - (times[index - 1] ?? times[0]!);
    angle += (rates[index] ?? 0) * dt;
    return (angle += alphaFor(dt, timeConstant) * (reading - angle));
  });
}

/** θ ← (1 − α)·θ + α·reading, which is the complementary filter without a gyroscope. */
export function lowPassFilter(times: readonly number[], readings: readonly number[], timeConstant: number): number[] {
  return complementaryFilter(times, readings, [], timeConstant);
}
