/** Where each entry is stored, row after row, and room for the products. Copies share it. Typed arrays were slower. */
interface Shape {
  slots: number[];
  half: number[];
}

/** A covariance matrix, with the two things that a Kalman filter does to it. Only its lower triangle is stored. */
export class CovarianceMatrix {
  readonly #size: number;
  readonly #shape: Shape;
  readonly #entries: number[];

  private constructor(size: number, shape: Shape, entries: number[]) {
    this.#size = size;
    this.#shape = shape;
    this.#entries = entries;
  }

  static diagonal(variances: readonly number[]): CovarianceMatrix {
    const size = variances.length;
    const slotOf = (row: number, column: number): number =>
      row < column ? slotOf(column, row) : (row * (row + 1)) / 2 + column;
    const slots = Array.from({ length: size ** 2 }, (_, index) => slotOf(Math.floor(index / size), index % size));
    const entries = variances.flatMap((variance, row) => [...new Array<number>(row).fill(0), variance]);
    return new CovarianceMatrix(size, { slots, half: slots.map(() => NaN) }, entries);
  }

  copy(): CovarianceMatrix {
    return new CovarianceMatrix(this.#size, this.#shape, this.#entries.slice());
  }

  get(row: number, column: number): number {
    return this.#entries[this.#shape.slots[row * this.#size + column]!]!;
  }

  set(row: number, column: number, value: number): void {
    this.#entries[this.#shape.slots[row * this.#size + column]!] = value;
  }

  /** Adds a multiple of one row to `total`. */
  addRowTo(total: number[], row: number, factor: number, offset = 0): void {
    const size = this.#size;
    const entries = this.#entries;
    const { slots } = this.#shape;
    for (let column = 0; column < size; column++)
      total[offset + column]! += factor * entries[slots[row * size + column]!]!;
  }

  /** P − v·vᵀ / divisor. */
  subtractOuterProduct(vector: readonly number[], divisor: number): void {
    const size = this.#size;
    const entries = this.#entries;
    for (let row = 0, slot = 0; row < size; row++) {
      const factor = vector[row]! / divisor;
      for (let column = 0; column <= row; column++) entries[slot++]! -= factor * vector[column]!;
    }
  }

  /** F·P·Fᵀ. `jacobian` is Fᵀ, row after row, less its last columns, which are those of the identity. Most of it is zero. */
  transform(jacobian: readonly number[]): void {
    const size = this.#size;
    const width = (jacobian.length / size) | 0;
    const { half } = this.#shape;
    for (let index = 0; index < jacobian.length; index++) half[index] = 0;
    for (let cause = 0; cause < size; cause++) {
      for (let effect = 0; effect < width; effect++) {
        const slope = jacobian[cause * width + effect]!;
        if (slope !== 0) this.addRowTo(half, cause, slope, effect * size);
      }
    }
    for (let row = 0; row < width; row++) {
      for (let column = 0; column <= row; column++) {
        let total = 0;
        for (let cause = 0; cause < size; cause++)
          total += half[row * size + cause]! * jacobian[cause * width + column]!;
        this.set(row, column, total);
      }
      for (let column = width; column < size; column++) this.set(row, column, half[row * size + column]!);
    }
  }
}
