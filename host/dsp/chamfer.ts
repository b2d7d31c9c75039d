import { scratch } from './scratch.js';

/** Square cells, numbered row by row. */
export interface Cells {
  columns: number;
  rows: number;
  /** The length of a side. */
  cell: number;
}

const roomFor = scratch((core, size) => ({
  kernels: core.kernels,
  marks: core.bytes(size),
  barred: core.bytes(size),
  work: core.floats(size),
  distances: core.floats(size),
  depths: core.floats(size),
}));
type Room = ReturnType<typeof roomFor>;

function load({ columns, rows }: Cells, marks: Uint8Array): Room {
  const room = roomFor((rows + 3) * (columns + 7));
  room.marks.values.set(marks);
  return room;
}

function transform({ columns, rows, cell }: Cells, room: Room, mark: number, to = room.distances): void {
  room.kernels.chamfer(room.marks.pointer, mark, columns, rows, cell, room.work.pointer, to.pointer);
}

/** For each cell, the distance to the nearest one that holds `mark`: up to 8% long, and at most 10,000. */
export function chamfer(cells: Cells, marks: Uint8Array, mark: number): Float32Array {
  const room = load(cells, marks);
  transform(cells, room, mark);
  return room.distances.values.slice(0, marks.length);
}

/** The same to the edges of the cells that hold 1, not to their centres, and negative inside them. The others hold 0. */
export function signedChamfer(cells: Cells, marks: Uint8Array): Float32Array {
  const room = load(cells, marks);
  transform(cells, room, 1);
  transform(cells, room, 0, room.depths);
  room.kernels.signDistances(room.distances.pointer, room.depths.pointer, marks.length, cells.cell);
  return room.distances.values.slice(0, marks.length);
}

/**
 * A morphological opening: 1 for the cells that a disc can cover without taking in one that holds `mark`.
 * No disc has its centre where `barred` holds 1.
 */
export function opening(cells: Cells, marks: Uint8Array, mark: number, radius: number, barred: Uint8Array): Uint8Array {
  const room = load(cells, marks);
  const markNear = (near: number): void => {
    transform(cells, room, near);
    room.kernels.markNear(room.distances.pointer, marks.length, radius, room.barred.pointer, room.marks.pointer);
  };
  room.barred.values.set(barred);
  markNear(mark);
  // The cells that are left at 0 are the centres.
  room.barred.values.fill(0);
  markNear(0);
  return room.marks.values.slice(0, marks.length);
}
