// A stream of the sound card that a team's program sees, in the format that it asked for.

import { FormatConverter } from '../audio/format-converter.js';
import type { SoundSource, StreamFormat } from '../audio/source.js';
import { type Cancel, type Clock, waitFor } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { clamp } from '../base/numbers.js';

/** Bytes per sample. */
const SAMPLE_SIZES = { float32: 4, int32: 4, int24: 3, int16: 2, int8: 1, uint8: 1 };
export type SampleType = keyof typeof SAMPLE_SIZES;
type Format = StreamFormat & { type: SampleType };

export interface Reading {
  samples: Buffer;
  /** Some sound was lost before or within these samples. */
  hasGap: boolean;
  /** The seconds for which the newest of them had been waiting. */
  age: number;
}

interface Block {
  bytes: Buffer;
  time: number;
  followsGap: boolean;
}

/** PulseAudio keeps this much for a stream that is not read. What comes later is lost, and no error says so. */
const KEPT_BYTES = 4 * 2 ** 20;
const LONGEST_SILENCE = 5;

/** Interleaved and little-endian. The samples have `heard` channels, and the format's further ones are silent. */
function encode(samples: Float32Array, heard: number, { channels, type }: Format): Buffer {
  const size = SAMPLE_SIZES[type];
  const [fullScale, zero] = [2 ** (8 * size - 1), type === 'uint8' ? 128 : 0];
  const bytes = Buffer.alloc((samples.length / heard) * channels * size, zero);
  samples.forEach((sample, index) => {
    const offset = (Math.floor(index / heard) * channels + (index % heard)) * size;
    const whole = clamp(Math.round(sample * fullScale), -fullScale, fullScale - 1);
    if (type === 'float32') bytes.writeFloatLE(sample, offset);
    else if (type === 'uint8') bytes.writeUInt8(whole + zero, offset);
    else bytes.writeIntLE(whole, offset, size);
  });
  return bytes;
}

export class InputStream extends Emitter<{ block: true }> {
  readonly #clock: Clock;
  readonly #frameBytes: number;
  readonly #stopListening: Cancel;
  readonly #blocks: Block[] = [];
  /** The frames that a reader is waiting for. */
  #wanted = 0;
  #isClosed = false;
  available = 0;

  /** With `frames`, it keeps at least that many, as a recording into a whole array does. */
  constructor(source: SoundSource, clock: Clock, format: Format, frames = 0) {
    super();
    this.#clock = clock;
    this.#frameBytes = format.channels * SAMPLE_SIZES[format.type];
    const heard = Math.min(format.channels, source.format.channels);
    const converter = new FormatConverter(source.format, { rate: format.rate, channels: heard });
    const kept = Math.max(frames, KEPT_BYTES / this.#frameBytes);
    let followsGap = false;
    this.#stopListening = source.on('block', (block) => {
      if (this.available >= Math.max(kept, this.#wanted)) return void (followsGap = true);
      const bytes = encode(converter.push(block), heard, format);
      this.#blocks.push({ bytes, time: clock.now(), followsGap });
      this.available += bytes.length / this.#frameBytes;
      followsGap = false;
      this.emit('block', true);
    });
  }

  /** Waits for the frames. A stream that is closed meanwhile gives what it has. */
  async read(frames: number, signal: AbortSignal): Promise<Reading> {
    for (this.#wanted = frames; this.available < frames && !this.#isClosed;) {
      if (await waitFor<true>(this.#clock, LONGEST_SILENCE, (deliver) => this.on('block', deliver), signal)) continue;
      throw new JobError('No sound arrives from the sound card. Check its cable.');
    }
    this.#wanted = 0;
    const taken = this.#take(Math.min(frames, this.available));
    return {
      samples: Buffer.concat(taken.map(({ bytes }) => bytes)),
      hasGap: taken.some(({ followsGap }) => followsGap),
      age: this.#clock.now() - (taken.at(-1)?.time ?? this.#clock.now()),
    };
  }

  close(): void {
    this.#isClosed = true;
    this.#stopListening();
    this.emit('block', true);
  }

  #take(frames: number): Block[] {
    const taken: Block[] = [];
    this.available -= frames;
    for (let left = frames * this.#frameBytes; left > 0; left -= taken.at(-1)!.bytes.length) {
      const { bytes, time, followsGap } = this.#blocks.shift()!;
      taken.push({ bytes: bytes.subarray(0, left), time, followsGap });
      if (bytes.length > left) this.#blocks.unshift({ bytes: bytes.subarray(left), time, followsGap: false });
    }
    return taken;
  }
}
