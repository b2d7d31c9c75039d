// Reads a MATLAB file of version 7.3 from its input, and writes the variables to its output. Its argument is the file's name.

import { buffer } from 'node:stream/consumers';
import { serialize } from 'node:v8';
import { Dataset, type Entity, File, Group, ready, type Reference } from 'h5wasm';
import { InputError, packError } from '../base/errors.js';
import { type NumberArray, withoutBigInts } from './number-array.js';
import { damaged, LONGEST_TEXT, MatLimits, textOf, type Variable } from './variable.js';

const NUMERIC = /^(double|single|u?int\d+|logical)$/;
/** HDF5's numbers for the classes of type. A complex number is a compound, and is skipped. */
const [INTEGER, FLOAT, REFERENCE] = [0, 1, 7];

const path = process.argv[2]!;
const limits = new MatLimits(path);

function classOf(entity: Dataset | Group): unknown {
  return entity.attrs.MATLAB_class?.value;
}

/** HDF5 lists the dimensions the other way round. */
function shapeOf({ shape }: Dataset): number[] {
  return shape?.toReversed() ?? [];
}

function countOf(dataset: Dataset): number {
  return shapeOf(dataset).reduce((product, size) => product * size, 1);
}

function valueOf(dataset: Dataset): unknown {
  limits.addBytes(countOf(dataset) * dataset.metadata.size);
  return dataset.value;
}

function numbersIn(dataset: Dataset): NumberArray {
  return withoutBigInts(valueOf(dataset) as NumberArray | BigInt64Array);
}

/** The elements of a cell, or one field of an array of structs. */
function elementsOf(dataset: Dataset, nameOf: (number: number) => string, depth: number): Variable[] {
  if (dataset.metadata.type !== REFERENCE) return [];
  return (valueOf(dataset) as Reference[]).flatMap((reference, index) =>
    variablesIn(dataset.dereference(reference) as unknown as Entity, nameOf(index + 1), depth + 1),
  );
}

function variablesIn(entity: Entity | null, name: string, depth: number): Variable[] {
  limits.addArray(depth);
  if (entity instanceof Group) return classOf(entity) === 'struct' ? fieldsOf(entity, name, depth) : [];
  // An empty array holds its shape in place of values.
  if (!(entity instanceof Dataset) || entity.attrs.MATLAB_empty) return [];
  const [kind, shape] = [String(classOf(entity)), shapeOf(entity)];
  if (kind === 'cell') return elementsOf(entity, (number) => `${name}{${number}}`, depth);
  if (![INTEGER, FLOAT].includes(entity.metadata.type)) return [];
  if (NUMERIC.test(kind)) return [{ name, shape, values: numbersIn(entity) }];
  if (kind !== 'char' || countOf(entity) > LONGEST_TEXT) return [];
  const letters = Array.from(numbersIn(entity), (code) => String.fromCharCode(code));
  return [{ name, shape, text: textOf(letters, shape[0] ?? 1) }];
}

/** In an array of structs, each field is a list of references without a class. */
function fieldsOf(struct: Group, name: string, depth: number): Variable[] {
  return struct.keys().flatMap((field) => {
    const entity = struct.get(field);
    return entity instanceof Dataset && classOf(entity) === undefined
      ? elementsOf(entity, (number) => `${name}(${number}).${field}`, depth)
      : variablesIn(entity, `${name}.${field}`, depth + 1);
  });
}

async function readInput(): Promise<Variable[]> {
  const library = await ready;
  library.activate_throwing_error_handler();
  // This file system is in memory, so links inside the file reach no real one.
  library.FS.writeFile('input.mat', await buffer(process.stdin));
  const file = new File('input.mat', 'r');
  // MATLAB keeps what cells and objects hold in groups whose names begin with #.
  const names = file.keys().filter((name) => !name.startsWith('#'));
  return names.flatMap((name) => variablesIn(file.get(name), name, 0));
}

const reply = await readInput().catch((error: unknown) =>
  packError(error instanceof InputError ? error : damaged(path)),
);
process.stdout.write(serialize(reply));
