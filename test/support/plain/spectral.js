const [REAL, COMPLEX, FORWARD, BACKWARD] = [0, 1, 0, 1];
const BAND_BINS = 16;

/** The mean power per bin within `reach` bands of each band edge. Spectra alternate real and imaginary parts. */
function smoothBands({ bandPower, smooth, reach }, floats, spectrum) {
  for (let band = 0, at = spectrum >> 2; band < bandPower.length; band++) {
    let power = 0;
    for (const end = at + 2 * BAND_BINS; at < end; at++) power += floats[at] * floats[at];
    bandPower[band] = power;
  }
  for (let edge = 0; edge < smooth.length; edge++) {
    const from = Math.max(0, edge - reach);
    const to = Math.min(bandPower.length, edge + reach);
    let sum = 0;
    for (let band = from; band < to; band++) sum += bandPower[band];
    smooth[edge] = Math.max(1e-30, sum / ((to - from) * BAND_BINS));
  }
}

function passBand(hertz, rate) {
  const top = Math.min(16_000, 0.48 * rate);
  return Math.max(0, Math.min(1, (hertz - 700) / 500, ((top - hertz) * 16_000) / (top * 5000)));
}

/** The kernels on spectra: assembly/real-fft.ts, deconvolve.ts and likeness.ts. */
export function spectralKernels(heap) {
  const { pffft, allocate } = heap;
  const realFft = ({ real, work }, samples, spectrum) =>
    pffft._pffft_transform_ordered(real, samples, spectrum, work, FORWARD);
  const inverseFft = ({ complex, work }, spectrum, signal) =>
    pffft._pffft_transform_ordered(complex, spectrum, signal, work, BACKWARD);

  function findRipple({ plan, segment, spectrum, sums, firstBin, reach }, samples, length, fade, ripple) {
    const { floats } = heap;
    floats.copyWithin(segment >> 2, samples >> 2, (samples >> 2) + length);
    floats.fill(0, (segment >> 2) + length, (segment >> 2) + plan.size);
    for (let left = 1; left <= fade; left++) floats[(segment >> 2) + length - left] *= left / fade;
    realFft(plan, segment, spectrum);
    for (let bin = 0, at = spectrum >> 2; bin < sums.length - 1; bin++, at += 2)
      sums[bin + 1] = sums[bin] + floats[at] * floats[at] + floats[at + 1] * floats[at + 1];
    let total = 0;
    for (let index = 0, bin = firstBin; index < ripple.length; index++, bin++)
      total += ripple[index] = Math.sqrt(
        (sums[bin + 1] - sums[bin]) / (sums[bin + reach + 1] - sums[bin - reach] + 1e-30),
      );
    for (let index = 0; index < ripple.length; index++) ripple[index] -= total / ripple.length;
  }

  return {
    realFft,
    inverseFft,
    planRealFft: (size) => ({
      size,
      real: pffft._pffft_new_setup(size, REAL),
      complex: pffft._pffft_new_setup(size / 2, COMPLEX),
      work: allocate(4 * size),
    }),
    planInverse: (plan, rate) => ({
      plan,
      rate,
      reach: Math.max(1, Math.round((450 * plan.size) / (rate * BAND_BINS))),
      inverse: allocate(4 * plan.size),
      product: allocate(4 * plan.size),
      response: allocate(4 * plan.size),
      weights: new Float32Array(plan.size / 2),
      bandPower: new Float64Array(plan.size / 2 / BAND_BINS),
      smooth: new Float64Array(plan.size / 2 / BAND_BINS + 1),
    }),
    designInverse(filter, pulse) {
      const [{ plan, rate, inverse, smooth, weights }, { floats }] = [filter, heap];
      realFft(plan, pulse, inverse);
      smoothBands(filter, floats, inverse);
      const strongest = Math.max(...smooth);
      for (let bin = 0, at = inverse >> 2; bin < weights.length; bin++, at += 2) {
        const band = Math.floor(bin / BAND_BINS);
        const nearby = smooth[band] + ((smooth[band + 1] - smooth[band]) * (bin % BAND_BINS)) / BAND_BINS;
        const power = floats[at] * floats[at] + floats[at + 1] * floats[at + 1];
        const gain = bin === 0 ? 0 : Math.sqrt(strongest) / (power + 0.3 * nearby + 1e-7 * strongest);
        floats[at] *= gain;
        floats[at + 1] *= -gain;
        weights[bin] = passBand((bin * rate) / plan.size, rate) * Math.sqrt(Math.sqrt(nearby / strongest));
      }
    },
    deconvolve(filter, spectrum, power, count) {
      const [{ plan, smooth, weights }, { floats }] = [filter, heap];
      const [x, g, y] = [spectrum >> 2, filter.inverse >> 2, filter.product >> 2];
      for (let at = 0; at < plan.size; at += 2) {
        floats[y + at] = floats[x + at] * floats[g + at] - floats[x + at + 1] * floats[g + at + 1];
        floats[y + at + 1] = floats[x + at] * floats[g + at + 1] + floats[x + at + 1] * floats[g + at];
      }
      smoothBands(filter, floats, filter.product);
      for (let band = 0, bin = 0; band < smooth.length - 1; band++) {
        const below = 1 / Math.sqrt(smooth[band]);
        const slope = (1 / Math.sqrt(smooth[band + 1]) - below) / BAND_BINS;
        for (let step = 0; step < BAND_BINS; step++, bin++) {
          const scale = (below + step * slope) * weights[bin];
          floats[y + 2 * bin] *= scale;
          floats[y + 2 * bin + 1] *= scale;
        }
      }
      inverseFft(plan, filter.product, filter.response);
      for (let index = 0, at = filter.response >> 2; index < count; index++, at += 2)
        floats[(power >> 2) + index] = floats[at] * floats[at] + floats[at + 1] * floats[at + 1];
    },
    planLikeness(plan, rate) {
      const binsOf = (hertz) => (hertz * plan.size) / rate;
      const [firstBin, reach] = [Math.floor(binsOf(800)), Math.round(binsOf(400))];
      const count = binsOf(Math.min(10_000, 0.45 * rate) - 800) & ~3;
      return {
        plan,
        firstBin,
        reach,
        segment: allocate(4 * plan.size),
        spectrum: allocate(4 * plan.size),
        sums: new Float64Array(firstBin + count + reach + 1),
        found: new Float64Array(count),
        expected: new Float64Array(count),
      };
    },
    expectRipple: (likeness, pulse, length) => findRipple(likeness, pulse, length, 0, likeness.expected),
    compareRipple(likeness, samples, length, fade) {
      const { found, expected } = likeness;
      findRipple(likeness, samples, length, fade, found);
      let both = 0,
        ofFound = 0,
        ofExpected = 0;
      for (let index = 0; index < found.length; index++) {
        both += found[index] * expected[index];
        ofFound += found[index] * found[index];
        ofExpected += expected[index] * expected[index];
      }
      return both / (Math.sqrt(ofFound * ofExpected) + 1e-20);
    },
  };
}
