import { depthInside, type Point } from '../base/geometry.js';
import type { Field } from '../config/schema.js';

/** The car overhangs the edge, so the map does too. */
const BORDER = 60;
const MOST_CELLS_PER_SIDE = 200;

/** Square cells over the field, numbered row by row. */
export class Grid {
  readonly cell: number;
  readonly columns: number;
  readonly rows: number;
  readonly size: number;
  readonly #field: Field;
  #offField?: Uint8Array;

  constructor(field: Field, cell: number) {
    const { width, length } = (this.#field = field);
    this.cell = Math.max(cell, Math.max(width, length) / MOST_CELLS_PER_SIDE);
    this.columns = Math.ceil((width + 2 * BORDER) / this.cell);
    this.rows = Math.ceil((length + 2 * BORDER) / this.cell);
    this.size = this.columns * this.rows;
  }

  /** 1 for the cells whose centres lie outside the field. */
  get offField(): Uint8Array {
    return (this.#offField ??= new Uint8Array(this.size).map((_, index) =>
      Number(depthInside(this.#field, this.centre(index)) <= 0),
    ));
  }

  /** −1 outside the grid. */
  indexOf(x: number, y: number): number {
    const column = (x + BORDER) / this.cell;
    const row = (y + BORDER) / this.cell;
    const isInside = column >= 0 && row >= 0 && column < this.columns && row < this.rows;
    return isInside ? (row | 0) * this.columns + (column | 0) : -1;
  }

  centre(index: number): Point {
    return {
      x: ((index % this.columns) + 0.5) * this.cell - BORDER,
      y: (Math.floor(index / this.columns) + 0.5) * this.cell - BORDER,
    };
  }

  /** Visits the cells whose centres lie in the box around these points, widened by `reach`. */
  around(points: readonly Point[], reach: number, visit: (index: number, x: number, y: number) => void): void {
    const span = (values: number[], count: number): [number, number] => [
      Math.max(0, Math.ceil((Math.min(...values) - reach + BORDER) / this.cell - 0.5)),
      Math.min(count - 1, Math.floor((Math.max(...values) + reach + BORDER) / this.cell - 0.5)),
    ];
    const [left, right] = span(
      points.map(({ x }) => x),
      this.columns,
    );
    const [bottom, top] = span(
      points.map(({ y }) => y),
      this.rows,
    );
    for (let row = bottom; row <= top; row++) {
      for (let column = left; column <= right; column++) {
        visit(row * this.columns + column, (column + 0.5) * this.cell - BORDER, (row + 0.5) * this.cell - BORDER);
      }
    }
  }
}
