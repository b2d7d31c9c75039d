// Converts between the named states that the station uses, such as `heading`, and the rows and columns of kalman.ts.

import { clamp } from '../base/numbers.js';
import { type Estimate, innovationCovariance, jacobian, normalizedInnovation, predict, update } from './kalman.js';
import { Matrix } from './matrix.js';

export interface Variable {
  /** The standard deviation at the start. */
  deviation: number;
  /** The step by which derivatives are taken. */
  differenceStep: number;
  /**
   * The model holds this variable at zero once it gets there, as friction does a speed. The tangent is then flat, and the filter
   * would become sure of that zero. So the slope is taken over two standard deviations, away from zero.
   */
  sticksAtZero?: boolean;
  lowest?: number;
  highest?: number;
}

/** A number for some of the variables. The others have 0. */
export type ByVariable<State> = Partial<Record<keyof State, number>>;

/** One step in time. `move` returns a new state, and `noise` the variance that the step adds to each variable. */
export interface Step<State> {
  move: (state: State) => State;
  noise: (before: State, after: State) => ByVariable<State>;
}

/** One or more numbers that were measured together. `H` has a row for each, and `R` a row and a column. */
export interface Measurement<State> {
  innovation: number[];
  H: ByVariable<State>[];
  R: number[][];
}

/** An extended Kalman filter whose variables have names and bounds. */
export class NamedFilter<State extends Record<keyof State, number>> {
  state: State;
  readonly #variables: Record<keyof State, Variable>;
  /** In the order of the matrices' rows. */
  readonly #names: (keyof State)[];
  #P: Matrix;

  constructor(state: State, variables: Record<keyof State, Variable>, P?: Matrix) {
    this.state = state;
    this.#variables = variables;
    this.#names = Object.keys(variables) as (keyof State)[];
    this.#P = P ?? Matrix.diagonal(this.#names.map((name) => variables[name].deviation ** 2));
  }

  copy(): NamedFilter<State> {
    return new NamedFilter(this.state, this.#variables, this.#P);
  }

  covariance(a: keyof State, b: keyof State): number {
    return this.#P.get(this.#names.indexOf(a), this.#names.indexOf(b));
  }

  deviation(name: keyof State): number {
    return Math.sqrt(this.covariance(name, name));
  }

  /** Forgets all that was known about one variable. */
  reset(name: keyof State, value: number, deviation: number): void {
    const index = this.#names.indexOf(name);
    const P = this.#P.copy();
    for (let other = 0; other < P.rows; other++) {
      P.set(index, other, 0);
      P.set(other, index, 0);
    }
    P.set(index, index, deviation ** 2);
    this.#P = P;
    this.state = { ...this.state, [name]: value };
  }

  /** F: the Jacobian of a step at the present state. */
  jacobianOf({ move }: Step<State>): Matrix {
    return this.#jacobianOf((x) => this.#toVector(move(this.#toState(x))));
  }

  predict(step: Step<State>, F = this.jacobianOf(step)): void {
    const after = step.move(this.state);
    const Q = Matrix.diagonal(this.#toList(step.noise(this.state, after)));
    this.#P = predict(this.#estimate, () => this.#toVector(after), F, Q).P;
    this.state = after;
  }

  /** The measurement of one number, which `expect` predicts from the state. */
  measurementOf(measured: number, variance: number, expect: (state: State) => number): Measurement<State> {
    const H = this.#jacobianOf((x) => Matrix.column([expect(this.#toState(x))]));
    return { innovation: [measured - expect(this.state)], H: [this.#toState(H.T)], R: [[variance]] };
  }

  /** Takes in a measurement, unless its squared Mahalanobis distance is over `gate`. Returns whether it did. */
  update(measurement: Measurement<State>, gate?: number): boolean {
    const innovation = Matrix.column(measurement.innovation);
    const H = Matrix.fromRows(measurement.H.map((row) => this.#toList(row)));
    const R = Matrix.fromRows(measurement.R);
    if (gate !== undefined && normalizedInnovation(innovation, innovationCovariance(this.#P, H, R)) > gate)
      return false;
    const { x, P } = update(this.#estimate, innovation, H, R);
    this.#P = P;
    this.state = this.#withinBounds(this.#toState(x));
    return true;
  }

  /** H P Hᵀ for one row of H: the variance that the estimate's own uncertainty gives to that measurement. */
  varianceAlong(row: ByVariable<State>): number {
    return innovationCovariance(this.#P, Matrix.fromRows([this.#toList(row)]), new Matrix(1, 1)).get(0, 0);
  }

  get #estimate(): Estimate {
    return { x: this.#toVector(this.state), P: this.#P };
  }

  #jacobianOf(f: (x: Matrix) => Matrix): Matrix {
    const steps = this.#names.map((name) => {
      const { differenceStep, sticksAtZero } = this.#variables[name];
      if (!sticksAtZero) return differenceStep;
      return (Math.sign(this.state[name]) || 1) * Math.max(differenceStep, 2 * this.deviation(name));
    });
    return jacobian(f, this.#toVector(this.state), steps);
  }

  #withinBounds(state: State): State {
    for (const name of this.#names) {
      const { lowest = -Infinity, highest = Infinity } = this.#variables[name];
      state[name] = clamp(state[name], lowest, highest) as State[keyof State];
    }
    return state;
  }

  #toList(values: ByVariable<State>): number[] {
    return this.#names.map((name) => values[name] ?? 0);
  }

  #toVector(state: State): Matrix {
    return Matrix.column(this.#toList(state));
  }

  #toState(x: Matrix): State {
    const state = { ...this.state };
    this.#names.forEach((name, row) => (state[name] = x.get(row, 0) as State[keyof State]));
    return state;
  }
}
