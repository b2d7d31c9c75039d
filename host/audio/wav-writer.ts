import { closeSync, openSync, writeSync } from 'node:fs';
import wavefile from 'wavefile';
import { codeOf, fileError, InputError } from '../base/errors.js';
import type { StreamFormat } from './source.js';

/** Streams 32-bit floats to a new WAV file. Until `close` its size fields are 0, which readers take as "to the end". */
export class WavWriter {
  frames = 0;
  readonly #path: string;
  readonly #file: number;
  readonly #channels: number;
  readonly #header: Buffer;

  constructor(path: string, { rate, channels }: StreamFormat) {
    const empty = new wavefile.WaveFile();
    empty.fromScratch(channels, rate, '32f', []);
    this.#path = path;
    this.#channels = channels;
    this.#header = Buffer.from(empty.toBuffer());
    try {
      this.#file = openSync(path, 'wx');
    } catch (error) {
      throw codeOf(error) === 'EEXIST'
        ? new InputError(`${path} exists already. Choose another name, or delete it.`)
        : fileError('write', path, error);
    }
    this.#write(this.#header);
  }

  append(samples: Float32Array): void {
    this.#write(samples);
    this.frames += samples.length / this.#channels;
  }

  close(): void {
    const bytes = this.frames * this.#channels * 4;
    this.#header.writeUInt32LE(this.#header.length - 8 + bytes, 4);
    this.#header.writeUInt32LE(bytes, this.#header.length - 4);
    try {
      this.#write(this.#header, 0);
    } finally {
      closeSync(this.#file);
    }
  }

  #write(data: NodeJS.ArrayBufferView, position?: number): void {
    try {
      writeSync(this.#file, data, 0, data.byteLength, position);
    } catch (error) {
      throw fileError('write', this.#path, error);
    }
  }
}
