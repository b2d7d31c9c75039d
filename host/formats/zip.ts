import { createRequire } from 'node:module';
import type AdmZip from 'adm-zip';
import { InputError } from '../base/errors.js';
import { sum } from '../base/numbers.js';

const MOST_PARTS = 1000;

/** The files of an archive whose names match. One that fails its checksum, or exceeds its stated size, throws a plain error. */
export function unzip(
  path: string,
  archive: Buffer,
  wanted: RegExp,
  limit: { bytes: number; remedy: string },
): Record<string, Buffer> {
  // Loaded only here, since most runs open no archive.
  const Archive = createRequire(import.meta.url)('adm-zip') as typeof AdmZip;
  const zip = new Archive(archive);
  const tooLarge = `${path} unpacks to over ${limit.bytes / 2 ** 20} MB or ${MOST_PARTS} parts. ${limit.remedy}`;
  if (zip.getEntryCount() > MOST_PARTS) throw new InputError(tooLarge);
  const files = zip.getEntries().filter(({ entryName }) => wanted.test(entryName));
  if (sum(files.map(({ header }) => Math.max(header.size, header.compressedSize))) > limit.bytes)
    throw new InputError(tooLarge);
  return Object.fromEntries(files.map((file) => [file.entryName, file.getData()]));
}
