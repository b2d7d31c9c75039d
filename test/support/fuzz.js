import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { InputError, JobError } from '#host/base/errors.js';

/** KITT_FUZZ=50 tries fifty times as many inputs, from a seed of its own. */
const EFFORT = Number(process.env.KITT_FUZZ ?? 1);

export function fuzz(runs, arbitrary, check) {
  return fc.assert(fc.asyncProperty(arbitrary, check), {
    seed: EFFORT,
    numRuns: runs * EFFORT,
    includeErrorInReport: true,
  });
}

const TROUBLE = [
  '\0',
  '\x04',
  '\n',
  '\r',
  '"',
  ',',
  ';',
  '-',
  '.',
  '[',
  '{',
  '1e999',
  '-0',
  'null',
  'inf',
  '99999999999',
  '\xff\xff\xff\xff',
  '\0\0\0\0',
];

/** The bytes with a few of them replaced, dropped or added, or cut short. Edits start within the first `reach`. */
export function damaged(original, reach = original.length) {
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom(...TROUBLE).map((text) => Buffer.from(text, 'latin1')),
  );
  const edit = fc.record({
    at: fc.noBias(fc.nat(reach)),
    bytes,
    dropped: fc.oneof(fc.constant(), fc.nat(8), fc.constantFrom(0, 40, 1e9)),
  });
  return fc
    .array(edit, { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (whole, { at, bytes, dropped = bytes.length }) =>
          Buffer.concat([whole.subarray(0, at), bytes, whole.subarray(at + dropped)]),
        Buffer.from(original),
      ),
    );
}

function pathsIn(value) {
  const inner = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  return [[], ...inner.flatMap((key) => pathsIn(value[key]).map((path) => [key, ...path]))];
}

function replaced(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  return Object.assign(structuredClone(value), { [key]: replaced(value[key], rest, replacement) });
}

/** The value with one of its parts replaced, which gets further than damage to its text does. */
export function altered(original) {
  const edges = fc.constantFrom(
    0,
    -1,
    0.001,
    1,
    50,
    500,
    3000,
    65_535,
    1e9,
    -1e9,
    1e308,
    '',
    '__proto__',
    [],
    {},
    undefined,
  );
  return fc
    .tuple(fc.constantFrom(...pathsIn(original)), fc.oneof(edges, edges, fc.jsonValue({ maxDepth: 2 })))
    .map(([path, replacement]) => replaced(original, path, replacement));
}

/** Resolves to what `read` gives, or to undefined if it refuses in a sentence of our own. Anything else is a crash. */
export async function resultOrRefusal(read) {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof JobError)) throw error;
    assert.match(error.message, /^.{10,}[.?]$/s);
    return undefined;
  }
}
