import { closeSync, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { fileError, InputError } from '../base/errors.js';
import { hasRecordingEnding } from './recording-name.js';

export type FileKind = 'wav' | 'mat' | 'npy' | 'npz' | 'zip' | 'pickle' | 'text';

/** By the first bytes where they tell, and otherwise by the ending. */
export function kindOf(path: string): FileKind {
  if (/\.wav$/i.test(path)) return 'wav';
  const bytes = Buffer.alloc(32);
  let file: number | undefined;
  try {
    readSync((file = openSync(path, 'r')), bytes);
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  const start = bytes.toString('latin1');
  if (/^(RIFF|RF64|BW64)/.test(start)) return 'wav';
  if (start.startsWith('\x93NUMPY')) return 'npy';
  if (/^MATLAB \d\.\d MAT-file/.test(start)) return 'mat';
  if ((bytes[0] === 0x80 && bytes[1]! <= 5) || /\.(p|pkl|pickle)$/i.test(path)) return 'pickle';
  if (/\.npz$/i.test(path)) return 'npz';
  if (start.startsWith('PK\x03\x04')) return 'zip';
  if (/\.npy$/i.test(path)) return 'npy';
  // MATLAB's `save -ascii` writes text under any name.
  if (/\.mat$/i.test(path)) return /^[-+.\deE,\s]+$/.test(start) ? 'text' : 'mat';
  return hasRecordingEnding(path) ? 'text' : 'wav';
}

export function refusePickle(path: string): InputError {
  const from = JSON.stringify(basename(path));
  const to = from.replace(/(\.\w+)?"$/, '.npy"');
  return new InputError(
    `${path} is a Python pickle, which is never opened because it can run code. Convert it in Python with: import numpy, pickle; numpy.save(${to}, pickle.load(open(${from}, "rb"))).`,
  );
}
