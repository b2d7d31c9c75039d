import type { Point } from './geometry.js';

/** `values[row][column]` belongs to `x[column]` and `y[row]`. NaN means no value. */
export interface Grid {
  x: readonly number[];
  y: readonly number[];
  values: readonly (readonly number[])[];
}

/** Marching squares: the straight pieces of the line on which the grid has this value. */
export function contour({ x, y, values }: Grid, level: number): [Point, Point][] {
  const pieces: [Point, Point][] = [];
  const node = (column: number, row: number): Point & { over: number } => ({
    x: x[column]!,
    y: y[row]!,
    over: values[row]![column]! - level,
  });
  for (let row = 1; row < y.length; row++) {
    for (let column = 1; column < x.length; column++) {
      const corners = [node(column - 1, row - 1), node(column, row - 1), node(column, row), node(column - 1, row)];
      if (corners.some(({ over }) => !Number.isFinite(over))) continue;
      const crossings = corners.flatMap((from, index) => {
        const to = corners[(index + 1) % 4]!;
        if (from.over < 0 === to.over < 0) return [];
        const share = from.over / (from.over - to.over);
        return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
      });
      for (let index = 0; index < crossings.length; index += 2) pieces.push([crossings[index]!, crossings[index + 1]!]);
    }
  }
  return pieces;
}
