import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError, InputError } from '../base/errors.js';
import { BLOCK_FRAMES, loadTake, type OpenRecording, type Recording, type StreamFormat } from './sound.js';
import { rawHeader, readWavHeader, type WavHeader } from './wav-header.js';

export type { Recording };

/** Streams a WAV file as interleaved floats. With `raw`, the file has no header and holds 32-bit floats. */
export function openWav(path: string, raw?: StreamFormat): OpenRecording {
  let file: number | undefined;
  try {
    const opened = (file = openSync(path, 'r'));
    const { size } = fstatSync(opened);
    const read = (position: number, length: number): Buffer => {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(opened, bytes, 0, length, position));
    };
    const header = raw ? rawHeader(path, size, raw) : readWavHeader(path, size, read);
    const { rate, channels, frames, float, bytesPerSample, warnings } = header;
    const scale = float ? 1 : 2 ** (1 - 8 * bytesPerSample);
    const take = { rate, channels, frames, scale, blocks: (count = BLOCK_FRAMES) => blocksOf(opened, header, count) };
    return { takes: [take], rateAssumed: false, warnings, close: () => closeSync(opened) };
  } catch (error) {
    if (file !== undefined) closeSync(file);
    throw error instanceof InputError ? error : fileError('read', path, error);
  }
}

/** Integers keep their size here. Scaling them in JavaScript takes ten times as long as converting them. */
function* blocksOf(file: number, header: WavHeader, blockFrames: number): Generator<Float32Array, void> {
  const { channels, bytesPerSample, dataStart, frames } = header;
  const frameBytes = channels * bytesPerSample;
  // Three spare bytes let a 24-bit sample be read as 32.
  const bytes = new Uint8Array(blockFrames * frameBytes + 3);
  const samples = new Float32Array(blockFrames * channels);
  for (let frame = 0; frame < frames; frame += blockFrames) {
    const wanted = Math.min(blockFrames, frames - frame) * frameBytes;
    const read = readSync(file, bytes, 0, wanted, dataStart + frame * frameBytes);
    const block = samples.subarray(0, Math.floor(read / frameBytes) * channels);
    decode(header, bytes, block);
    yield block;
  }
}

/** wavefile's `getSamples` takes 4 to 15 times as long on integers, far longer on floats, and reads extensible floats as integers. */
function decode({ float, bytesPerSample }: WavHeader, bytes: Uint8Array<ArrayBuffer>, samples: Float32Array): void {
  const [{ buffer }, count] = [bytes, samples.length];
  if (float) {
    samples.set(new (bytesPerSample === 4 ? Float32Array : Float64Array)(buffer, 0, count));
  } else if (bytesPerSample === 1) {
    for (let index = 0; index < count; index++) samples[index] = bytes[index]! - 128;
  } else if (bytesPerSample === 3) {
    const view = new DataView(buffer);
    for (let index = 0; index < count; index++) samples[index] = (view.getInt32(3 * index, true) << 8) >> 8;
  } else {
    samples.set(new (bytesPerSample === 2 ? Int16Array : Int32Array)(buffer, 0, count));
  }
}

/** Loads up to `mostSeconds` from the start of a file. */
export function readWav(path: string, mostSeconds = Infinity): Recording {
  const recording = openWav(path);
  try {
    return loadTake(recording.takes[0], mostSeconds);
  } finally {
    recording.close();
  }
}
