// The chamfer distance transform (Borgefors, 1986): one pass down a grid and one back up, over 3 × 3 neighbours.

import { at } from './memory';
import { add, laneIndices, lastLane, mul, sub } from './vector';

/** The distance to what is nowhere. */
const FAR: f32 = 1e4;
/** Floats of `FAR` between the rows, so that no step has to look out for the edge. */
const MARGIN = 4;

/**
 * Writes to `distances`, for each cell of `marks`, how far the nearest one is that holds the byte `mark`.
 * `work` has room for `rows + 3` rows of `columns + 7` floats, and three bytes past `marks` are read.
 */
export function chamfer(
  marks: usize,
  mark: i32,
  columns: i32,
  rows: i32,
  cell: f32,
  work: usize,
  distances: usize,
): void {
  const width = (columns + 3) & ~3,
    stride = width + MARGIN;
  const far = f32x4.splat(FAR),
    side = f32x4.splat(cell),
    twoSides = add(side, side),
    diagonal = f32x4.splat(cell * Mathf.SQRT2);
  for (let index = 0; index < (rows + 2) * stride + MARGIN; index += 4) v128.store(at(work, index), far);
  const first = at(work, stride + MARGIN);

  for (let row = 0; row < rows; row++) {
    let carried = far;
    for (let column = 0; column < width; column += 4) {
      const here = at(first, row * stride + column);
      const bytes = v128.load32_zero(marks + <usize>(row * columns + column));
      const isMark = i32x4.eq(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)), i32x4.splat(mark));
      const own = v128.andnot(far, v128.and(isMark, i32x4.lt_s(laneIndices(column), i32x4.splat(columns))));
      let least = f32x4.pmin(own, Row.nearest(here - <usize>stride * 4, side, diagonal));
      // Along the row: from one lane back, from two, and from the vector before.
      least = f32x4.pmin(least, add(v128.shuffle<f32>(far, least, 3, 4, 5, 6), side));
      least = f32x4.pmin(least, add(v128.shuffle<f32>(far, least, 2, 3, 4, 5), twoSides));
      least = f32x4.pmin(least, add(carried, mul(side, f32x4(1, 2, 3, 4))));
      v128.store(here, least);
      carried = lastLane(least);
    }
  }
  for (let row = rows - 1; row >= 0; row--) {
    let carried = far;
    for (let column = width - 4; column >= 0; column -= 4) {
      const here = at(first, row * stride + column);
      let least = f32x4.pmin(v128.load(here), Row.nearest(at(here, stride), side, diagonal));
      least = f32x4.pmin(least, add(v128.shuffle<f32>(least, far, 1, 2, 3, 4), side));
      least = f32x4.pmin(least, add(v128.shuffle<f32>(least, far, 2, 3, 4, 5), twoSides));
      least = f32x4.pmin(least, add(carried, mul(side, f32x4(4, 3, 2, 1))));
      v128.store(here, least);
      carried = v128.shuffle<f32>(least, least, 0, 0, 0, 0);
    }
    memory.copy(at(distances, row * columns), at(first, row * stride), columns * 4);
  }
}

/** Turns `distances` to the marked cells, and `depths` to the others, into distances to their edge: negative inside. */
export function signDistances(distances: usize, depths: usize, count: i32, cell: f32): void {
  const half = f32x4.splat(cell / 2);
  for (let index = 0; index < count; index += 4) {
    const distance = v128.load(at(distances, index));
    const inside = sub(half, v128.load(at(depths, index)));
    v128.store(at(distances, index), v128.bitselect(inside, sub(distance, half), f32x4.lt(distance, half)));
  }
}

/** Writes to `marks` 1 where the distance is under `limit`, and elsewhere the byte of `otherwise`. Goes 16 cells at a time. */
export function markNear(distances: usize, count: i32, limit: f32, otherwise: usize, marks: usize): void {
  const limits = f32x4.splat(limit);
  for (let index = 0; index < count; index += 16, distances += 64) {
    const isNear = i8x16.narrow_i16x8_s(
      i16x8.narrow_i32x4_s(f32x4.lt(v128.load(distances), limits), f32x4.lt(v128.load(distances, 16), limits)),
      i16x8.narrow_i32x4_s(f32x4.lt(v128.load(distances, 32), limits), f32x4.lt(v128.load(distances, 48), limits)),
    );
    v128.store(marks + <usize>index, v128.bitselect(i8x16.splat(1), v128.load(otherwise + <usize>index), isNear));
  }
}

class Row {
  /** The distance by way of the three neighbours in the row that is done. */
  @inline
  static nearest(beside: usize, side: v128, diagonal: v128): v128 {
    const corners = f32x4.pmin(v128.load(beside - 4), v128.load(beside + 4));
    return f32x4.pmin(add(v128.load(beside), side), add(corners, diagonal));
  }
}
