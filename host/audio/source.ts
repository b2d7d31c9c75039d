import type { Emitter } from '../base/events.js';
import type { StreamFormat } from '../formats/sound.js';

export type { StreamFormat };

export interface SourceEvents {
  /** Whole interleaved frames, valid only during the event. */
  block: Float32Array;
  /** The next block does not follow on from the last. */
  gap: undefined;
  /** The audio library died, for this reason. */
  crash: string;
}

/** Live sound: a sound card, a PCM stream, a recording played in real time, or the simulated room. */
export interface SoundSource extends Emitter<SourceEvents> {
  readonly name: string;
  readonly format: StreamFormat;
  /** For an open sound card: the host interface, format and library that its sound comes through. */
  readonly route?: string;
  /** A recording, which does not follow the car. */
  readonly recorded?: boolean;
  /** What had to be assumed about a recording, or is wrong with it. */
  readonly warnings?: readonly string[];
  start(): Promise<void>;
  /** Tries to get a source that has stopped going again. */
  revive?(): Promise<void>;
  close(): void;
}

/** The zeros that stand for a break in the sound, and tell the localizer of it. */
export function gapBlock({ rate, channels }: StreamFormat): Float32Array {
  return new Float32Array(Math.round(0.005 * rate) * channels);
}

/** Cuts a stream of little-endian floats, which may be split anywhere, into whole frames. */
export class FrameCutter {
  readonly #frameBytes: number;
  #rest: Uint8Array = new Uint8Array();

  constructor(channels: number) {
    this.#frameBytes = 4 * channels;
  }

  push(chunk: Uint8Array): Float32Array {
    const bytes = new Uint8Array(this.#rest.length + chunk.length);
    bytes.set(this.#rest);
    bytes.set(chunk, this.#rest.length);
    const whole = bytes.length - (bytes.length % this.#frameBytes);
    this.#rest = bytes.subarray(whole);
    return new Float32Array(bytes.buffer, 0, whole / 4);
  }
}
