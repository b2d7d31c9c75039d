import { spawnSync } from 'node:child_process';
import { deserialize } from 'node:v8';
import { constants, inflateSync } from 'node:zlib';
import { InputError, type PackedError, unpackError } from '../base/errors.js';
import { entryPoint } from '../base/package.js';
import { readWholeFile } from '../base/text.js';
import { decodeNumbers, type NumberArray, type NumberType } from './number-array.js';
import { damaged, LONGEST_TEXT, MatLimits, MOST_ARRAYS, MOST_BYTES, textOf, type Variable } from './variable.js';

interface Element {
  type: number;
  body: Buffer;
}

const MOST_DIMENSIONS = 32;
/** MATLAB's own names are shorter. */
const LONGEST_NAME = 256;

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const NUMBER_TYPES: Record<number, NumberType | undefined> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
  17: 'u2',
  18: 'u4',
};
const [CELL, STRUCT, CHAR, FIRST_NUMERIC, LAST_NUMERIC] = [1, 2, 4, 6, 15];
const COMPLEX = 0x800;

const SAVE_AGAIN = "In MATLAB, load it and save it again with save('new.mat', '-v7').";
/** Ample for the largest file that is read. */
const HDF5_SECONDS = 60;

/** The real numbers and the text in a MATLAB file that `-v6`, `-v7` or `-v7.3` wrote. Other classes are skipped. */
export function readMat(path: string): Variable[] {
  const bytes = readWholeFile(path, MOST_BYTES);
  if (bytes.length === 0) throw new InputError(`${path} is empty. Save it again.`);
  const mark = bytes.toString('latin1', HEADER_BYTES - 4, HEADER_BYTES);
  if (mark === '\0\x01IM' || mark === '\x01\0MI')
    return new MatParser(path, mark.endsWith('MI')).parse(bytes.subarray(HEADER_BYTES));
  if (mark === '\0\x02IM' || mark === '\x02\0MI') return readVersion73(path, bytes);
  // Version 4 has no header, and opens with a small number for the type of its first matrix.
  const isOld = bytes.length > 20 && (bytes.readUInt32LE() < 53 || Math.abs(bytes.readUInt32BE() - 1026) <= 26);
  const cause = isOld ? "is in MATLAB's version 4 format, which cannot be read" : 'is not a binary MATLAB file';
  throw new InputError(`${path} ${cause}. ${SAVE_AGAIN}`);
}

/** That version is HDF5. Its library is large, loads only asynchronously and may crash on a damaged file, so it gets a process. */
function readVersion73(path: string, bytes: Buffer): Variable[] {
  const options = { input: bytes, maxBuffer: 2 * MOST_BYTES, timeout: 1000 * HDF5_SECONDS, windowsHide: true };
  const { status, stdout } = spawnSync(process.execPath, [entryPoint('hdf5-process'), path], options);
  if (status !== 0) throw damaged(path);
  const reply = deserialize(stdout) as Variable[] | PackedError;
  if (!Array.isArray(reply)) throw unpackError(reply);
  return reply;
}

/** Reads the format of version 5, which `-v6` and `-v7` write. */
class MatParser {
  readonly #path: string;
  readonly #bigEndian: boolean;
  readonly #variables: Variable[] = [];
  readonly #limits: MatLimits;

  constructor(path: string, bigEndian: boolean) {
    this.#path = path;
    this.#bigEndian = bigEndian;
    this.#limits = new MatLimits(path);
  }

  parse(bytes: Buffer): Variable[] {
    for (const element of this.#elements(bytes))
      this.#array(element.type === COMPRESSED ? this.#inflate(element.body) : element, 0);
    return this.#variables;
  }

  #damaged(): never {
    throw damaged(this.#path);
  }

  #word(bytes: Buffer, at: number): number {
    if (at + 4 > bytes.length) this.#damaged();
    return this.#bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
  }

  *#elements(bytes: Buffer): Generator<Element, void> {
    for (let at = 0; at < bytes.length;) {
      const tag = this.#word(bytes, at);
      // Up to four bytes share eight with their tag, whose upper half then holds their number.
      const [type, small] = [tag & 0xffff, tag >>> 16];
      const [start, length] = small ? [at + 4, small] : [at + 8, this.#word(bytes, at + 4)];
      if (small > 4 || start + length > bytes.length) this.#damaged();
      yield { type, body: bytes.subarray(start, start + length) };
      at = small ? at + 8 : start + (type === COMPRESSED ? length : 8 * Math.ceil(length / 8));
    }
  }

  /** The first bytes tell the inflated size, so that too much is refused before the work is done. */
  #inflate(packed: Buffer): Element {
    const unpack = (bytes: Buffer, maxOutputLength?: number): Buffer => {
      try {
        return inflateSync(bytes, { maxOutputLength, finishFlush: constants.Z_SYNC_FLUSH });
      } catch {
        this.#damaged();
      }
    };
    const start = unpack(packed.subarray(0, 512));
    const size = 8 + this.#word(start, 4);
    this.#limits.addBytes(Math.max(size, start.length));
    return this.#elements(unpack(packed, size + 8)).next().value ?? this.#damaged();
  }

  #numbers({ type, body }: Element): NumberArray {
    return decodeNumbers(body, NUMBER_TYPES[type] ?? this.#damaged(), this.#bigEndian);
  }

  #array({ type, body }: Element, depth: number, nameInParent?: string): void {
    if (type !== MATRIX) this.#damaged();
    this.#limits.addArray(depth);
    if (body.length === 0) return;
    const parts = this.#elements(body);
    const next = (): Element => parts.next().value ?? this.#damaged();
    const flags = this.#word(next().body, 0);
    const kind = flags & 0xff;
    const isNumeric = kind >= FIRST_NUMERIC && kind <= LAST_NUMERIC && !(flags & COMPLEX);
    if (!isNumeric && ![CELL, STRUCT, CHAR].includes(kind)) return;

    const sizes = this.#numbers(next());
    if (sizes.length > MOST_DIMENSIONS || sizes.some((size) => size < 0 || !Number.isInteger(size))) this.#damaged();
    const shape = [...sizes];
    const count = shape.reduce((product, size) => product * size, 1);
    const ownName = nameIn(next().body);
    const name = nameInParent ?? ownName;
    // MATLAB keeps the insides of its objects in an array without a name.
    if (!name) return;

    if (isNumeric) {
      const values = count === 0 ? new Float64Array() : this.#numbers(next());
      if (values.length !== count) this.#damaged();
      this.#variables.push({ name, shape, values });
    } else if (kind === CHAR) {
      const text = count === 0 ? '' : this.#text(next(), shape[0] ?? 1);
      if (text !== undefined) this.#variables.push({ name, shape, text });
    } else if (kind === CELL) {
      for (let index = 1; index <= count; index++) this.#array(next(), depth + 1, `${name}{${index}}`);
    } else {
      const fields = this.#fieldNames(next(), next());
      for (let index = 1; index <= count && fields.length > 0; index++) {
        const owner = count === 1 ? name : `${name}(${index})`;
        for (const field of fields) this.#array(next(), depth + 1, `${owner}.${field}`);
      }
    }
  }

  #fieldNames(size: Element, { body }: Element): string[] {
    if (body.length === 0) return [];
    const width = this.#word(size.body, 0);
    if (body.length > width * MOST_ARRAYS) this.#damaged();
    return Array.from({ length: body.length / width }, (_, index) =>
      nameIn(body.subarray(index * width, (index + 1) * width)),
    );
  }

  #text(element: Element, rows: number): string | undefined {
    if (element.body.length > LONGEST_TEXT) return undefined;
    const letters =
      element.type === UTF8
        ? [...element.body.toString()]
        : Array.from(this.#numbers(element), (code) => String.fromCharCode(code));
    return textOf(letters, rows);
  }
}

function nameIn(bytes: Buffer): string {
  return bytes.toString('latin1', 0, LONGEST_NAME).split('\0', 1)[0]!;
}
