import { nextPowerOfTwo } from '../base/numbers.js';
import { Core, type Pointer } from './core.js';

let core: Core | undefined;
let room = { floats: 0, marks: 0, work: 0, distances: 0 };

/** For each of a grid's square cells, the distance to the nearest one that holds `mark`: up to 8% long, and at most 10,000. */
export function chamfer(marks: Uint8Array, mark: number, columns: number, cell: number): Float32Array {
  const { kernels } = (core ??= new Core());
  const rows = marks.length / columns;
  // The core never frees, so the room only ever doubles.
  const floats = nextPowerOfTwo((rows + 3) * (columns + 7));
  if (floats > room.floats) {
    const allocate = (): Pointer => kernels.allocate(4 * floats);
    room = { floats, marks: allocate(), work: allocate(), distances: allocate() };
  }
  new Uint8Array(kernels.memory.buffer, room.marks, marks.length).set(marks);
  kernels.chamfer(room.marks, mark, columns, rows, cell, room.work, room.distances);
  return core.view(room.distances, marks.length).slice();
}
