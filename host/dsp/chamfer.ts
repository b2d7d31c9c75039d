import { nextPowerOfTwo } from '../base/numbers.js';
import { Core, type Pointer } from './core.js';

/** Square cells, numbered row by row. */
export interface Cells {
  columns: number;
  rows: number;
  /** The length of a side. */
  cell: number;
}

let core: Core;
let room = { floats: 0, marks: 0, barred: 0, work: 0, distances: 0, depths: 0 };

/** Copies the marks into the core. */
function load({ columns, rows }: Cells, marks: Uint8Array): void {
  const { kernels } = (core ??= new Core());
  // The core never frees, so the room only ever doubles.
  const floats = nextPowerOfTwo((rows + 3) * (columns + 7));
  if (floats > room.floats) {
    const [marks, barred, work, distances, depths] = [1, 1, 4, 4, 4].map((bytes) => kernels.allocate(bytes * floats));
    room = { floats, marks: marks!, barred: barred!, work: work!, distances: distances!, depths: depths! };
  }
  bytesAt(room.marks, marks.length).set(marks);
}

function bytesAt(pointer: Pointer, length: number): Uint8Array {
  return new Uint8Array(core.kernels.memory.buffer, pointer, length);
}

function transform({ columns, rows, cell }: Cells, mark: number, to = room.distances): void {
  core.kernels.chamfer(room.marks, mark, columns, rows, cell, room.work, to);
}

/** For each cell, the distance to the nearest one that holds `mark`: up to 8% long, and at most 10,000. */
export function chamfer(cells: Cells, marks: Uint8Array, mark: number): Float32Array {
  load(cells, marks);
  transform(cells, mark);
  return core.view(room.distances, marks.length).slice();
}

/** The same to the edges of the cells that hold 1, not to their centres, and negative inside them. The others hold 0. */
export function signedChamfer(cells: Cells, marks: Uint8Array): Float32Array {
  load(cells, marks);
  transform(cells, 1);
  transform(cells, 0, room.depths);
  core.kernels.signDistances(room.distances, room.depths, marks.length, cells.cell);
  return core.view(room.distances, marks.length).slice();
}

/**
 * A morphological opening: 1 for the cells that a disc can cover without taking in one that holds `mark`.
 * No disc has its centre where `barred` holds 1.
 */
export function opening(cells: Cells, marks: Uint8Array, mark: number, radius: number, barred: Uint8Array): Uint8Array {
  const count = marks.length;
  load(cells, marks);
  transform(cells, mark);
  bytesAt(room.barred, count).set(barred);
  core.kernels.markNear(room.distances, count, radius, room.barred, room.marks);
  // The cells that are left at 0 are the centres.
  transform(cells, 0);
  bytesAt(room.barred, count).fill(0);
  core.kernels.markNear(room.distances, count, radius, room.barred, room.marks);
  return bytesAt(room.marks, count).slice();
}
