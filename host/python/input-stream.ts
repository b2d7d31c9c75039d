// A stream of the sound card that a team's program sees, in the format that it asked for.

import { FormatConverter } from '../audio/format-converter.js';
import type { SoundSource, StreamFormat } from '../audio/source.js';
import { type Cancel, type Clock, waitFor } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { clamp, sum } from '../base/numbers.js';

/** Bytes per sample. */
const SAMPLE_SIZES = { float32: 4, int32: 4, int24: 3, int16: 2, int8: 1, uint8: 1 };
export type SampleType = keyof typeof SAMPLE_SIZES;

export interface Reading {
  samples: Buffer;
  /** Some sound was lost before or within these samples. */
  hasGap: boolean;
  /** The seconds for which the newest of them had been waiting. */
  age: number;
}

interface Block {
  samples: Float32Array;
  time: number;
  followsGap: boolean;
}

/** PulseAudio keeps this much for a stream that is not read. What comes later is lost, and no error says so. */
const KEPT_BYTES = 4 * 2 ** 20;
const LONGEST_SILENCE = 5;

export class InputStream extends Emitter<{ block: true }> {
  readonly #clock: Clock;
  readonly #format: StreamFormat & { type: SampleType };
  /** The channels that the source has. Further ones are silent. */
  readonly #heard: number;
  readonly #stopListening: Cancel;
  readonly #blocks: Block[] = [];
  /** The frames that a reader is waiting for. */
  #wanted = 0;
  #isClosed = false;
  available = 0;

  /** With `frames`, it keeps at least that many, as a recording into a whole array does. */
  constructor(source: SoundSource, clock: Clock, format: StreamFormat & { type: SampleType }, frames = 0) {
    super();
    [this.#clock, this.#format] = [clock, format];
    this.#heard = Math.min(format.channels, source.format.channels);
    const converter = new FormatConverter(source.format, { rate: format.rate, channels: this.#heard });
    const kept = Math.max(frames, KEPT_BYTES / format.channels / SAMPLE_SIZES[format.type]);
    let followsGap = false;
    this.#stopListening = source.on('block', (block) => {
      if (this.available >= Math.max(kept, this.#wanted)) return void (followsGap = true);
      const samples = converter.push(block).slice();
      this.#blocks.push({ samples, time: clock.now(), followsGap });
      this.available += samples.length / this.#heard;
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
      samples: this.#encode(taken.map(({ samples }) => samples)),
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
    for (let left = frames * this.#heard; left > 0; left -= taken.at(-1)!.samples.length) {
      const { samples, time, followsGap } = this.#blocks.shift()!;
      taken.push({ samples: samples.subarray(0, left), time, followsGap });
      if (samples.length > left) this.#blocks.unshift({ samples: samples.subarray(left), time, followsGap: false });
    }
    return taken;
  }

  /** Interleaved and little-endian. */
  #encode(pieces: Float32Array[]): Buffer {
    const [{ channels, type }, heard] = [this.#format, this.#heard];
    const size = SAMPLE_SIZES[type];
    const [fullScale, zero] = [2 ** (8 * size - 1), type === 'uint8' ? 128 : 0];
    const bytes = Buffer.alloc((sum(pieces.map(({ length }) => length)) / heard) * channels * size, zero);
    let offset = 0;
    for (const samples of pieces) {
      for (let index = 0; index < samples.length; index++) {
        const whole = clamp(Math.round(samples[index]! * fullScale), -fullScale, fullScale - 1);
        if (type === 'float32') offset = bytes.writeFloatLE(samples[index]!, offset);
        else if (type === 'uint8') offset = bytes.writeUInt8(whole + zero, offset);
        else offset = bytes.writeIntLE(whole, offset, size);
        if (index % heard === heard - 1) offset += (channels - heard) * size;
      }
    }
    return bytes;
  }
}
