// The extended Kalman filter, as docs/estimation.md writes it. Vectors are matrices of one column.

import { Matrix } from './matrix.js';

/** The state `x`, and its covariance `P`. No function here changes the matrices that it is given. */
export interface Estimate {
  x: Matrix;
  P: Matrix;
}

/** Moves the estimate on by the motion model `f`. `F` is the Jacobian of `f`, and `Q` the process noise. */
export function predict({ x, P }: Estimate, f: (x: Matrix) => Matrix, F: Matrix, Q: Matrix): Estimate {
  return {
    x: f(x),
    P: F.times(P).times(F.T).plus(Q),
  };
}

/** Takes in a measurement. `innovation` is z − h(x), `H` the Jacobian of h, and `R` the measurement noise. */
export function update({ x, P }: Estimate, innovation: Matrix, H: Matrix, R: Matrix): Estimate {
  const S = innovationCovariance(P, H, R);
  const gain = P.times(H.T).times(S.inverse());
  return {
    x: x.plus(gain.times(innovation)),
    P: P.minus(gain.times(S).times(gain.T)),
  };
}

/** S: how far a measurement is expected to lie from its prediction. */
export function innovationCovariance(P: Matrix, H: Matrix, R: Matrix): Matrix {
  return H.times(P).times(H.T).plus(R);
}

/** The squared Mahalanobis distance, by which a gate tells an outlier. */
export function normalizedInnovation(innovation: Matrix, S: Matrix): number {
  return innovation.T.times(S.inverse()).times(innovation).get(0, 0);
}

/** The Jacobian of `f` at `x`, by finite differences: column j is the change of `f` when variable j moves by `steps[j]`. */
export function jacobian(f: (x: Matrix) => Matrix, x: Matrix, steps: readonly number[]): Matrix {
  const atX = f(x);
  const J = new Matrix(atX.rows, x.rows);
  steps.forEach((step, column) => {
    const moved = f(Matrix.column(x.entries.with(column, x.get(column, 0) + step)));
    for (let row = 0; row < J.rows; row++) J.set(row, column, (moved.get(row, 0) - atX.get(row, 0)) / step);
  });
  return J;
}
