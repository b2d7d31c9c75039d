// The few matrix operations of a Kalman filter, on one flat array. ml-matrix allocates a typed array for every row, and with
// that the 400 filters of the particle filter cannot keep up with the sensors.

export class Matrix {
  readonly rows: number;
  readonly columns: number;
  /** Row after row. */
  readonly entries: number[];

  constructor(rows: number, columns: number, entries = new Array<number>(rows * columns).fill(0)) {
    this.rows = rows;
    this.columns = columns;
    this.entries = entries;
  }

  static fromRows(rows: readonly number[][]): Matrix {
    return new Matrix(rows.length, rows[0]!.length, ([] as number[]).concat(...rows));
  }

  static column(values: number[]): Matrix {
    return new Matrix(values.length, 1, values);
  }

  static diagonal(values: readonly number[]): Matrix {
    const matrix = new Matrix(values.length, values.length);
    values.forEach((value, index) => matrix.set(index, index, value));
    return matrix;
  }

  get(row: number, column: number): number {
    return this.entries[row * this.columns + column]!;
  }

  set(row: number, column: number, value: number): void {
    this.entries[row * this.columns + column] = value;
  }

  copy(): Matrix {
    return new Matrix(this.rows, this.columns, this.entries.slice());
  }

  plus(other: Matrix): Matrix {
    const sum = this.copy();
    for (let index = 0; index < sum.entries.length; index++) sum.entries[index]! += other.entries[index]!;
    return sum;
  }

  minus(other: Matrix): Matrix {
    const difference = this.copy();
    for (let index = 0; index < other.entries.length; index++) difference.entries[index]! -= other.entries[index]!;
    return difference;
  }

  times(other: Matrix): Matrix {
    const { rows, columns: inner, entries: a } = this;
    const { columns, entries: b } = other;
    const product = new Matrix(rows, columns);
    const c = product.entries;
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < inner; k++) {
        const factor = a[i * inner + k]!;
        // Most of a Jacobian is zero.
        if (factor === 0) continue;
        for (let j = 0; j < columns; j++) c[i * columns + j]! += factor * b[k * columns + j]!;
      }
    }
    return product;
  }

  /** The transpose. */
  get T(): Matrix {
    const transpose = new Matrix(this.columns, this.rows);
    for (let i = 0; i < this.rows; i++) for (let j = 0; j < this.columns; j++) transpose.set(j, i, this.get(i, j));
    return transpose;
  }

  /** Of a matrix of 1 × 1 or 2 × 2, since no measurement here has more than two numbers. */
  inverse(): Matrix {
    if (this.rows > 2) throw new RangeError('Only matrices up to 2 × 2 can be inverted.');
    const [a = 0, b = 0, c = 0, d = 0] = this.entries;
    if (this.rows === 1) return new Matrix(1, 1, [1 / a]);
    const determinant = a * d - b * c;
    return new Matrix(2, 2, [d / determinant, -b / determinant, -c / determinant, a / determinant]);
  }
}
