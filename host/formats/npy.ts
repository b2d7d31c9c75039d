import { InputError } from '../base/errors.js';
import { readWholeFile } from '../base/text.js';
import { decodeNumbers, isNumberType } from './number-array.js';
import { damaged, MOST_BYTES, type NumericVariable, type Variable } from './variable.js';
import { unzip } from './zip.js';

/** NumPy's own limit. */
const LONGEST_HEADER = 10_000;
/** A shorter array is a setting or a position. */
const SHORTEST_SERIES = 5;

function notNumbers(path: string): InputError {
  return new InputError(
    `${path} holds pickled objects, records or something else than real numbers. ` +
      "In Python, save the samples with numpy.save('new.npy', numpy.array(list(samples), dtype=float)).",
  );
}

/** The array in a NumPy file of any version. */
export function readNpy(path: string): NumericVariable {
  const array = parseNpy(path, 'an array', readWholeFile(path, MOST_BYTES));
  if (!array || 'text' in array) throw notNumbers(path);
  return array;
}

/** The numbers and single texts in what `numpy.savez` or `savez_compressed` wrote. Other arrays are skipped. */
export function readNpz(path: string): Variable[] {
  const archive = readWholeFile(path, MOST_BYTES);
  if (archive.length === 0) throw new InputError(`${path} is empty. Save it again.`);
  let parts: Record<string, Buffer>;
  try {
    parts = unzip(path, archive, /\.npy$/, { bytes: MOST_BYTES, remedy: 'Save only the arrays that are needed.' });
  } catch (error) {
    throw error instanceof InputError ? error : damaged(path);
  }
  const arrays = Object.entries(parts).map(([file, bytes]) => parseNpy(path, file.slice(0, -4), bytes));
  if (arrays.length === 0) throw new InputError(`${path} holds no NumPy arrays. Save it again with numpy.savez().`);
  const variables = arrays.filter((array) => array !== undefined);
  const hasSamples = variables.some((each) => 'values' in each && each.values.length >= SHORTEST_SERIES);
  if (!hasSamples && variables.length < arrays.length) throw notNumbers(path);
  return variables;
}

/** Undefined for anything but real numbers or a single text. Objects are never unpickled. */
function parseNpy(path: string, name: string, bytes: Buffer): Variable | undefined {
  const broken = new InputError(`${path} is damaged, cut short or no NumPy file. Save it again with numpy.save().`);
  if (bytes.length < 12 || bytes.toString('latin1', 0, 6) !== '\x93NUMPY') throw broken;
  const [headerStart, headerLength] = bytes[6] === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  if (headerLength > LONGEST_HEADER) throw broken;
  const header = bytes.toString('latin1', headerStart, headerStart + headerLength);
  const [, order] = /['"]fortran_order['"]: *(True|False)/.exec(header) ?? [];
  const [, sizes] = /['"]shape['"]: *\(([\d, L]*)\)/.exec(header) ?? [];
  if (order === undefined || sizes === undefined) throw broken;

  const [, byteOrder, type = ''] = /['"]descr['"]: *['"]([<>|=]?)(\w+)['"]/.exec(header) ?? [];
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  const count = shape.reduce((product, size) => product * size, 1);
  const body = bytes.subarray(headerStart + headerLength);
  if (/^U\d{1,3}$/.test(type) && count === 1) {
    const letters = decodeNumbers(body.subarray(0, 4 * Number(type.slice(1))), 'u4', byteOrder === '>');
    return { name, shape: [1, letters.length], text: String.fromCharCode(...letters) };
  }
  if (type !== 'f2' && !isNumberType(type)) return undefined;
  const stored = decodeNumbers(body, type === 'f2' ? 'u2' : type, byteOrder === '>');
  if (!(count <= stored.length)) throw broken;
  const values = stored.subarray(0, count);
  const numbers = type === 'f2' ? new Float32Array(values).map(fromHalfFloat) : values;
  return { name, shape, rowMajor: order === 'False', values: numbers };
}

function fromHalfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}
