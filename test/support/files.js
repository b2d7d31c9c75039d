import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Written by the first release. It must never be changed, and must always open. */
export const VERSION_1_RUN = fileURLToPath(new URL('../runs/version-1', import.meta.url));

const root = mkdtempSync(join(tmpdir(), 'kitt test '));
process.on('exit', () => rmSync(root, { recursive: true, force: true, maxRetries: 5 }));

/** A new folder, with a space in its path, holding these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(root, 'f'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function fileWith(name, content) {
  return join(folderWith({ [name]: content }), name);
}

export function chunk(id, body, size = body.length) {
  const head = Buffer.alloc(8, id);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body, Buffer.alloc(body.length % 2)]);
}

/** A WAV file built byte by byte, so that tests do not share the product's idea of the format. */
export function wavBytes({ rate, channels, samples }, options = {}) {
  const { bits = 32, float = bits >= 32, extensible, dataSize, before = [], after = [], container = 'RIFF' } = options;
  const width = bits / 8;
  const data = Buffer.alloc(samples.length * width);
  samples.forEach((value, index) => {
    if (float) data[bits === 32 ? 'writeFloatLE' : 'writeDoubleLE'](value, index * width);
    else if (bits === 8) data[index] = Math.round(value * 128) + 128;
    else data.writeIntLE(Math.round(value * 2 ** (bits - 1)), index * width, width);
  });
  const encoding = options.encoding ?? (float ? 3 : 1);
  const format = Buffer.alloc(extensible ? 40 : 16);
  format.writeUInt16LE(extensible ? 0xfffe : encoding, 0);
  format.writeUInt16LE(channels, 2);
  format.writeUInt32LE(rate, 4);
  format.writeUInt32LE(rate * channels * width, 8);
  format.writeUInt16LE(channels * width, 12);
  format.writeUInt16LE(bits, 14);
  if (extensible) {
    format.writeUInt16LE(22, 16);
    format.writeUInt16LE(bits, 18);
    format.writeUInt16LE(encoding, 24);
  }
  const chunks = [...before, chunk('fmt ', format), chunk('data', data, dataSize), ...after];
  return chunk(container, Buffer.concat([Buffer.from('WAVE'), ...chunks]));
}
