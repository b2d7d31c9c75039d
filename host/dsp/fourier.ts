// The core's FFT on plain arrays of any length, and the correlation that is built on it.

import { nextPowerOfTwo } from '../base/numbers.js';
import { Core, type CoreArray, type Pointer } from './core.js';

export interface Complex {
  re: Float32Array;
  im: Float32Array;
}

const SMALLEST_SIZE = 32;

/** Keeps one plan for each size, since the core never frees memory. */
export class Fourier {
  readonly #core = new Core();
  readonly #plans = new Map<number, { plan: Pointer; input: CoreArray; output: CoreArray }>();

  /** X[k] = Σ x[n]·exp(−2πikn/N). Lengths that are no power of two go through Bluestein's algorithm. */
  forward(re: ArrayLike<number>, im: ArrayLike<number> = []): Complex {
    const { length } = re;
    if (length >= SMALLEST_SIZE && length === nextPowerOfTwo(length)) return this.#transform(re, im, length);
    const size = sizeFor(2 * length - 1);
    const [chirp, kernel] = [zeros(length), zeros(size)];
    for (let n = 0; n < length; n++) {
      const angle = (Math.PI * ((n * n) % (2 * length))) / length;
      kernel.re[n] = kernel.re[(size - n) % size] = chirp.re[n] = Math.cos(angle);
      kernel.im[n] = kernel.im[(size - n) % size] = Math.sin(angle);
      chirp.im[n] = -Math.sin(angle);
    }
    const [a, b] = [multiply({ re, im }, chirp), kernel].map((each) => this.#transform(each.re, each.im, size));
    return multiply(this.inverse(multiply(a!, b!)), chirp);
  }

  /** Swapping the real and imaginary parts before and after turns the forward transform into the inverse one. */
  inverse({ re, im }: Record<keyof Complex, ArrayLike<number>>): Complex {
    const swapped = this.forward(im, re);
    for (let index = 0, { length } = re; index < length; index++) {
      swapped.re[index]! /= length;
      swapped.im[index]! /= length;
    }
    return { re: swapped.im, im: swapped.re };
  }

  /** Of a real signal, padded with zeros to `size`, a power of two from `sizeFor`. */
  spectrum(signal: ArrayLike<number>, size: number): Complex {
    return this.#transform(signal, [], size);
  }

  /** The size of the analytic signal that has this spectrum's positive frequencies. */
  envelope({ re, im }: Complex): Float32Array {
    const half = re.length / 2;
    const positive = zeros(re.length);
    for (let bin = 0; bin <= half; bin++) {
      const weight = bin === 0 || bin === half ? 1 : 2;
      positive.re[bin] = weight * re[bin]!;
      positive.im[bin] = weight * im[bin]!;
    }
    const { re: sizes, im: quadrature } = this.inverse(positive);
    for (let index = 0; index < sizes.length; index++)
      sizes[index] = Math.sqrt(sizes[index]! ** 2 + quadrature[index]! ** 2);
    return sizes;
  }

  /** The envelope of r[lag] = Σ signal[n + lag]·pattern[n], for lags from 0. The envelope ignores the carrier's phase. */
  correlationEnvelope(signal: ArrayLike<number>, pattern: ArrayLike<number>): Float32Array {
    const size = sizeFor(signal.length + pattern.length);
    const spectrum = this.spectrum(signal, size);
    const product = multiply(spectrum, pattern === signal ? spectrum : this.spectrum(pattern, size), {
      conjugate: true,
    });
    return this.envelope(product).subarray(0, signal.length);
  }

  /** The core keeps complex numbers in blocks: four real parts, then their four imaginary parts. */
  #transform(re: ArrayLike<number>, im: ArrayLike<number>, size: number): Complex {
    const core = this.#core;
    if (!this.#plans.has(size)) {
      const plan = core.kernels.planRealFft(2 * size);
      this.#plans.set(size, { plan, input: core.floats(2 * size), output: core.floats(2 * size) });
    }
    const { plan, input, output } = this.#plans.get(size)!;
    const blocks = input.values.fill(0);
    for (let index = 0; index < re.length; index++) blocks[2 * index - (index & 3)] = re[index]!;
    for (let index = 0; index < im.length; index++) blocks[2 * index - (index & 3) + 4] = im[index]!;
    // With nothing swapped, this kernel is the forward complex FFT.
    core.kernels.inverseFft(plan, input.pointer, output.pointer);
    const [{ values }, result] = [output, zeros(size)];
    for (let index = 0; index < size; index++) {
      result.re[index] = values[2 * index - (index & 3)]!;
      result.im[index] = values[2 * index - (index & 3) + 4]!;
    }
    return result;
  }
}

/** The smallest transform that holds this many samples. */
export function sizeFor(length: number): number {
  return Math.max(SMALLEST_SIZE, nextPowerOfTwo(length));
}

function zeros(length: number): Complex {
  return { re: new Float32Array(length), im: new Float32Array(length) };
}

/** a·b, or a·b*, over the length of b. */
export function multiply(a: Record<keyof Complex, ArrayLike<number>>, b: Complex, { conjugate = false } = {}): Complex {
  const [product, sign] = [zeros(b.re.length), conjugate ? -1 : 1];
  for (let index = 0; index < b.re.length; index++) {
    const aIm = a.im[index] ?? 0;
    const bIm = sign * b.im[index]!;
    product.re[index] = a.re[index]! * b.re[index]! - aIm * bIm;
    product.im[index] = a.re[index]! * bIm + aIm * b.re[index]!;
  }
  return product;
}
