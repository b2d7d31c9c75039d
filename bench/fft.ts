import { Random } from '#host/base/random.js';
import { Core } from '#host/locate/core.js';
import { type Section, time } from './measure.js';

interface Pffft {
  HEAPF32: Float32Array;
  _pffft_new_setup(size: number, complex: number): number;
  _pffft_aligned_malloc(bytes: number): number;
  _pffft_transform_ordered(setup: number, input: number, output: number, work: number, backward: number): void;
}

/** Named by a variable, since the package has no types. */
const PEER: string = '@echogarden/pffft-wasm/simd';

export const fft: Section = {
  title: 'Real FFT, in natural order',
  async run() {
    const peer = await ((await import(PEER)) as { default: () => Promise<Pffft> }).default();
    const core = new Core();
    const random = new Random(1);
    return [512, 4096].flatMap((size) => {
      const [samples, spectrum, plan] = [core.floats(size), core.floats(size), core.kernels.planRealFft(size)];
      const [input = 0, output = 0, work = 0] = [0, 1, 2].map(() => peer._pffft_aligned_malloc(4 * size));
      const setup = peer._pffft_new_setup(size, 0);
      samples.values.set(Array.from({ length: size }, () => random.normal()));
      peer.HEAPF32.set(samples.values, input / 4);

      const ours = time(`${size} points`, () => core.kernels.realFft(plan, samples.pointer, spectrum.pointer));
      const theirs = time(`${size} points, PFFFT with SIMD`, () =>
        peer._pffft_transform_ordered(setup, input, output, work, 0),
      );
      for (let index = 0; index < size; index++) {
        const [bin, part] = [index >> 1, index & 1];
        const difference = spectrum.values[8 * (bin >> 2) + (bin & 3) + 4 * part]! - peer.HEAPF32[output / 4 + index]!;
        if (!(Math.abs(difference) < 1e-3)) throw new Error(`The FFTs differ at bin ${bin} of ${size}.`);
      }
      return [{ ...ours, note: `${(theirs.value / ours.value).toFixed(2)}× PFFFT's speed` }, theirs];
    });
  },
};
