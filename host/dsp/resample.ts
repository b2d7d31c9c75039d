// Band-limited resampling without delay, by a polyphase filter. wavefile's `toSampleRate` shifts the sound in time.

/** Zero crossings of the kernel to either side. */
const LOBES = 8;

const greatestCommonDivisor = (a: number, b: number): number => (b === 0 ? a : greatestCommonDivisor(b, a % b));

/** A Hann-windowed sinc. */
function kernel(offset: number): number {
  if (offset === 0) return 1;
  const angle = Math.PI * offset;
  return Math.abs(offset) < LOBES ? (Math.sin(angle) / angle) * (0.5 + 0.5 * Math.cos(angle / LOBES)) : 0;
}

/** Changes the rate of a stream. Every channel passes the same filter, so the differences between arrivals stay. */
export class Resampler {
  /** An output frame depends on this many input frames to either side. */
  readonly reach: number;
  readonly #channels: number;
  /** An output frame can fall on several places between two input frames. Each of these phases has its own weights. */
  readonly #weights: Float64Array[];
  /** The number of phases from one output frame to the next. */
  readonly #step: number;
  /** Input that later output still needs, and the place in it of the next output frame's first tap, in phases. */
  #held: Float32Array;
  #place = 0;

  constructor(fromRate: number, toRate: number, channels: number) {
    const divisor = greatestCommonDivisor(fromRate, toRate);
    const phases = toRate / divisor;
    // For a lower rate the kernel is stretched, which removes the frequencies that would alias.
    const stretch = Math.max(1, fromRate / toRate);
    const reach = (this.reach = Math.ceil(LOBES * stretch));
    this.#channels = channels;
    this.#step = fromRate / divisor;
    this.#weights = Array.from({ length: phases }, (_, phase) =>
      Float64Array.from(
        { length: 2 * reach },
        (_, tap) => kernel((tap - (reach - 1) - phase / phases) / stretch) / stretch,
      ),
    );
    // Silence before the start puts the first output frame on the first input frame.
    this.#held = new Float32Array((reach - 1) * channels);
  }

  /** Takes and gives interleaved frames. */
  push(block: Float32Array): Float32Array {
    const [channels, phases] = [this.#channels, this.#weights.length];
    const input = new Float32Array(this.#held.length + block.length);
    input.set(this.#held);
    input.set(block, this.#held.length);
    const end = (input.length / channels - 2 * this.reach + 1) * phases;
    const output = new Float32Array(Math.max(0, Math.ceil((end - this.#place) / this.#step)) * channels);
    for (let at = 0; at < output.length; at += channels, this.#place += this.#step) {
      const first = Math.floor(this.#place / phases) * channels;
      const weights = this.#weights[this.#place % phases]!;
      for (let channel = 0; channel < channels; channel++) {
        let total = 0;
        for (let tap = 0; tap < weights.length; tap++)
          total += input[first + tap * channels + channel]! * weights[tap]!;
        output[at + channel] = total;
      }
    }
    this.#held = input.subarray(Math.floor(this.#place / phases) * channels);
    this.#place %= phases;
    return output;
  }
}

/** A whole sound of one channel. The rates count to the nearest hertz. */
export function resample(samples: Float32Array, fromRate: number, toRate: number): Float32Array {
  if (fromRate === toRate) return samples;
  const resampler = new Resampler(Math.round(fromRate), Math.round(toRate), 1);
  const padded = new Float32Array(samples.length + resampler.reach);
  padded.set(samples);
  return resampler.push(padded);
}
