import { Unzip, UnzipInflate } from 'fflate';
import { InputError } from '../base/errors.js';

const MOST_PARTS = 1000;
/** Deflate packs at most 1032 to 1, so one such step cannot overshoot the limit by much. */
const STEP_BYTES = 4096;

/**
 * The files of an archive whose names match. It counts the bytes as they come, because the sizes that an archive states may be
 * false. A damaged archive throws a plain error.
 */
export function unzip(
  path: string,
  archive: Buffer,
  wanted: RegExp,
  limit: { bytes: number; remedy: string },
): Record<string, Buffer> {
  const parts = new Map<string, Uint8Array[]>();
  let [bytes, count] = [0, 0];
  const reader = new Unzip((file) => {
    count++;
    if (!wanted.test(file.name)) return;
    const chunks: Uint8Array[] = [];
    file.ondata = (error, chunk, final) => {
      if (error) throw error;
      bytes += chunk.length;
      chunks.push(chunk);
      if (final) parts.set(file.name, chunks);
    };
    file.start();
  });
  reader.register(UnzipInflate);
  for (let at = 0; at < archive.length; at += STEP_BYTES) {
    reader.push(archive.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= archive.length);
    if (bytes > limit.bytes || count > MOST_PARTS)
      throw new InputError(
        `${path} unpacks to over ${limit.bytes / 2 ** 20} MB or ${MOST_PARTS} parts. ${limit.remedy}`,
      );
  }
  return Object.fromEntries([...parts].map(([name, chunks]) => [name, Buffer.concat(chunks)]));
}
