/** Zero crossings of the kernel to either side. */
export const LOBES = 8;
const MOST_FRACTIONS = 64;

/** A Hann-windowed sinc for offsets within `LOBES`. */
export function kernel(offset: number): number {
  if (offset === 0) return 1;
  const angle = Math.PI * offset;
  return (Math.sin(angle) / angle) * (0.5 + 0.5 * Math.cos(angle / LOBES));
}

/** Band-limited resampling of a short sound, without delay. wavefile's `toSampleRate` shifts the sound in time. */
export function resample(samples: Float32Array, fromRate: number, toRate: number): Float32Array {
  if (fromRate === toRate) return samples;
  const step = fromRate / toRate;
  const stretch = Math.max(1, step);
  const reach = Math.ceil(LOBES * stretch);
  // Rates in a simple ratio meet the same few fractions of a sample again and again, and the kernel is costly.
  const weightsByFraction = new Map<number, Float64Array>();
  const weightsFor = (fraction: number): Float64Array => {
    let weights = weightsByFraction.get(fraction);
    if (weights) return weights;
    weights = new Float64Array(2 * reach + 1);
    for (let tap = -reach; tap <= reach; tap++) weights[tap + reach] = kernel((tap - fraction) / stretch);
    if (weightsByFraction.size < MOST_FRACTIONS) weightsByFraction.set(fraction, weights);
    return weights;
  };
  const result = new Float32Array(Math.ceil(samples.length / step));
  for (let index = 0; index < result.length; index++) {
    const centre = index * step;
    const weights = weightsFor(centre - Math.floor(centre));
    const firstTap = Math.floor(centre) - reach;
    const last = Math.min(samples.length - 1, Math.floor(centre + LOBES * stretch));
    let total = 0;
    for (let source = Math.max(0, Math.ceil(centre - LOBES * stretch)); source <= last; source++) {
      total += samples[source]! * weights[source - firstTap]!;
    }
    result[index] = total / stretch;
  }
  return result;
}
