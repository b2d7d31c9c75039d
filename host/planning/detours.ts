import FlatQueue from 'flatqueue';
import type { Point } from '../base/geometry.js';
import type { Grid } from '../mapping/grid.js';
import type { Space } from '../mapping/space.js';
import type { Limits } from './costs.js';

/** The beacon's distance to the goal around the obstacles, for a car that could turn on the spot (Dijkstra). */
export function detours(space: Space, grid: Grid, goal: Point, limits: Limits): Float32Array | undefined {
  if (space.isEmpty) return undefined;
  const distances = new Float32Array(grid.size).fill(Infinity);
  // Generous by a cell, since a cell's centre may be blocked where a pose inside it is not.
  const passable = new Uint8Array(grid.size);
  const clearance = space.car.width / 2 + limits.clearance - grid.cell;
  for (let index = 0; index < grid.size; index++) {
    const centre = grid.centre(index);
    if (space.distanceAt(centre.x, centre.y) > clearance && space.inside(centre) > limits.inside - grid.cell)
      passable[index] = 1;
  }
  const { columns, rows, cell } = grid;
  const open = new FlatQueue<number>();
  open.push(grid.indexOf(goal.x, goal.y), 0);
  distances[open.peek()!] = 0;
  for (let index; (index = open.pop()) !== undefined;) {
    const column = index % columns;
    const row = (index - column) / columns;
    const reached = distances[index]!;
    for (let neighbour = 0; neighbour < 9; neighbour++) {
      const dx = (neighbour % 3) - 1;
      const dy = ((neighbour / 3) | 0) - 1;
      if (column + dx < 0 || column + dx >= columns || row + dy < 0 || row + dy >= rows) continue;
      const next = index + dy * columns + dx;
      const length = Math.fround(reached + cell * (dx && dy ? Math.SQRT2 : 1));
      if (!passable[next] || length >= distances[next]!) continue;
      distances[next] = length;
      open.push(next, length);
    }
  }
  return distances;
}
