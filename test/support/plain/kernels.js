// The core's kernels as plain scalar loops: their definition for the tests, and a peer for the benchmarks.

import { intakeKernels } from './intake.js';
import { searchKernels } from './search.js';
import { spectralKernels } from './spectral.js';
import { timeKernels } from './time.js';

/** The FFTs are PFFFT's, with or without SIMD. All arrays live in its memory, so nothing is copied for it. */
export async function plainKernels({ simd = false } = {}) {
  const pffft = await (await import(simd ? '@echogarden/pffft-wasm/simd' : '@echogarden/pffft-wasm')).default();
  const allocate = (bytes) => {
    const pointer = pffft._pffft_aligned_malloc(bytes + 64);
    pffft.HEAPF32.fill(0, pointer / 4, (pointer + bytes + 64) / 4);
    return pointer;
  };
  /** `floats` is all of memory; a pointer's index in it is `pointer >> 2`. */
  const heap = {
    pffft,
    allocate,
    get floats() {
      return pffft.HEAPF32;
    },
    get buffer() {
      return pffft.HEAPF32.buffer;
    },
  };
  return {
    memory: heap,
    allocate,
    ...intakeKernels(heap),
    ...timeKernels(heap),
    ...spectralKernels(heap),
    ...searchKernels(heap),
  };
}
