import { nextPowerOfTwo } from '../base/numbers.js';
import { Core, type CoreArray, type Pointer } from './core.js';

/** Tracks that are rings of samples, to which one sound at a time is added in many copies. */
export class Mixer {
  readonly #core = new Core();
  readonly #size: number;
  readonly #tracks: CoreArray;
  readonly #noise: CoreArray;
  #sound = this.#core.floats(1);
  #soundLength = 0;
  #output = this.#core.floats(1);

  /** Each track holds `size` samples, a power of two. `noise` is what `drain` adds. */
  constructor(tracks: number, size: number, noise: Float32Array) {
    this.#size = size;
    this.#tracks = this.#core.floats(tracks * size);
    this.#noise = this.#core.floats(noise.length);
    this.#noise.values.set(noise);
  }

  /** The sound that `add` and `addStretched` take. */
  load(sound: Float32Array): void {
    // The core never frees, so the room only ever doubles.
    if (sound.length >= this.#sound.values.length) this.#sound = this.#core.floats(nextPowerOfTwo(sound.length + 1));
    this.#sound.values.set(sound);
    this.#soundLength = sound.length;
  }

  add(track: number, position: number, gain: number): void {
    for (let done = 0, run; done < this.#soundLength; done += run) {
      run = this.#runFrom(position + done, this.#soundLength - done);
      this.#core.kernels.mixInto(this.#at(track, position + done), this.#sound.pointer + 4 * done, run, gain);
    }
  }

  /** Adds the sound as it is at `first`, `first + step` and so on, between its samples. */
  addStretched(track: number, position: number, gain: number, first: number, step: number): void {
    const count = Math.ceil((this.#soundLength - 1 - first) / step);
    for (let done = 0, run; done < count; done += run) {
      run = this.#runFrom(position + done, count - done);
      const mix = this.#at(track, position + done);
      this.#core.kernels.mixStretched(mix, this.#sound.pointer, run, gain, first + done * step, step);
    }
  }

  /** Moves a block's worth of each track, with the noise from its own offset on, to its column of `block`. */
  drain(position: number, block: Float32Array, channels: number, routes: readonly Route[]): void {
    if (block.length > this.#output.values.length) this.#output = this.#core.floats(block.length);
    const frames = block.length / channels;
    routes.forEach(({ column, gain, noiseOffset }, track) => {
      for (let done = 0, run; done < frames; done += run) {
        run = this.#runFrom(position + done, frames - done);
        const noise = this.#noise.pointer + 4 * (noiseOffset + done);
        const to = this.#output.pointer + 4 * (done * channels + column);
        this.#core.kernels.drainMix(this.#at(track, position + done), noise, run, gain, to, channels);
      }
    });
    block.set(this.#output.values.subarray(0, block.length));
  }

  #runFrom(position: number, count: number): number {
    return Math.min(count, this.#size - (position & (this.#size - 1)));
  }

  #at(track: number, position: number): Pointer {
    return this.#tracks.pointer + 4 * (track * this.#size + (position & (this.#size - 1)));
  }
}

export interface Route {
  column: number;
  gain: number;
  noiseOffset: number;
}
