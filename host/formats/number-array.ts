export type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** By kind (signed, unsigned or float) and width in bytes. */
const ARRAYS = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f4: Float32Array,
  f8: Float64Array,
};

export type NumberType = keyof typeof ARRAYS;

export function isNumberType(type: string): type is NumberType {
  return Object.hasOwn(ARRAYS, type);
}

/** The whole numbers of this type that `bytes` holds. The result may share its memory. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, bigEndian: boolean): NumberArray {
  const width = ARRAYS[type].BYTES_PER_ELEMENT;
  const count = Math.floor(bytes.length / width);
  const whole = bytes.subarray(0, count * width);
  const usable = bigEndian || whole.byteOffset % width !== 0 ? new Uint8Array(whole) : whole;
  if (bigEndian && width > 1) Buffer.from(usable.buffer)[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
  return withoutBigInts(new ARRAYS[type](usable.buffer as ArrayBuffer, usable.byteOffset, count));
}

export function withoutBigInts(values: NumberArray | BigInt64Array | BigUint64Array): NumberArray {
  const isBig = values instanceof BigInt64Array || values instanceof BigUint64Array;
  return isBig ? Float64Array.from(values as ArrayLike<bigint>, Number) : values;
}

/** Every `step`th value from `first`. */
export function everyNth(values: NumberArray, first: number, step: number, count: number): NumberArray {
  if (step === 1) return values.subarray(first, first + count);
  const picked = values.slice(0, count);
  for (let index = 0; index < count; index++) picked[index] = values[first + index * step]!;
  return picked;
}
