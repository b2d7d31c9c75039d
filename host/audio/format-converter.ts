import { Resampler } from '../dsp/resample.js';
import type { StreamFormat } from './source.js';

/** Keeps the first channels of a live stream, and changes its rate. */
export class FormatConverter {
  readonly #channels: [all: number, kept: number];
  readonly #resampler?: Resampler;

  constructor(from: StreamFormat, to: StreamFormat) {
    this.#channels = [from.channels, to.channels];
    if (from.rate !== to.rate) this.#resampler = new Resampler(from.rate, to.rate, to.channels);
  }

  push(block: Float32Array): Float32Array {
    const [all, kept] = this.#channels;
    const narrowed = all === kept ? block : block.filter((_, index) => index % all < kept);
    return this.#resampler?.push(narrowed) ?? narrowed;
  }
}
