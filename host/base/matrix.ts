/**
 * Aᵀ·B, for matrices that are stored row after row and both have `rows` rows. It skips the zeros of B, which are most of
 * a Kalman filter's Jacobian. There it is eight times as fast as ml-matrix, which therefore only inverts.
 * A `product` of the right length, other than A and B, is overwritten instead of making a new one.
 */
export function transposeTimes(
  a: readonly number[],
  b: readonly number[],
  rows: number,
  product = new Array<number>((a.length * b.length) / rows ** 2),
): number[] {
  const height = (a.length / rows) | 0;
  const width = (b.length / rows) | 0;
  for (let index = 0; index < product.length; index++) product[index] = 0;
  for (let inner = 0; inner < rows; inner++) {
    for (let column = 0; column < width; column++) {
      const factor = b[inner * width + column]!;
      if (factor === 0) continue;
      for (let row = 0; row < height; row++) product[row * width + column]! += factor * a[inner * height + row]!;
    }
  }
  return product;
}
