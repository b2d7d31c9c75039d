import type { Point } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import { CovarianceMatrix } from './covariance.js';

/** xx, xy and yy. */
export type Covariance = readonly [number, number, number];

export interface Variable {
  /** The standard deviation at the start. */
  deviation: number;
  /** The step by which derivatives are taken. */
  differenceStep: number;
  /** No step changes it, though a step's noise may. Constants come after all other variables. */
  isConstant?: boolean;
  lowest?: number;
  highest?: number;
}

/** How much a measurement changes with each variable; those left out do not matter to it. */
export type Jacobian<State> = Partial<Record<keyof State, number>>;

/** `move` returns a new state. `noise` gives the variance that the step adds to each variable. */
export interface Step<State> {
  move: (state: State) => State;
  noise: (before: State, after: State) => Partial<Record<keyof State, number>>;
}

type Located<State> = Point & Record<keyof State, number>;

/** Turns a state into a vector in the order of its variables, and back. */
export interface Packing<State> {
  pack: (state: State) => number[];
  unpack: (vector: readonly number[]) => State;
}

/** What all copies of a filter have in common. */
interface Layout<State> extends Packing<State> {
  names: (keyof State)[];
  variables: Required<Variable>[];
  /** How many variables a step can change. */
  changing: number;
  /** Room for P·Hᵀ. */
  shared: number[];
}

function layoutOf<State>(variables: Record<keyof State, Variable>, packing?: Packing<State>): Layout<State> {
  const names = Object.keys(variables) as (keyof State)[];
  return {
    names,
    variables: names.map((name) => ({ isConstant: false, lowest: -Infinity, highest: Infinity, ...variables[name] })),
    changing: names.filter((name) => !variables[name].isConstant).length,
    shared: names.map(() => NaN),
    pack: (state) => names.map((name) => state[name] as number),
    unpack: (vector) => Object.fromEntries(names.map((name, index) => [name, vector[index]])) as State,
    ...packing,
  };
}

/** An extended Kalman filter over named variables. A position is measured as x and y. Derivatives are taken numerically. */
export class Kalman<State extends Record<keyof State, number>> {
  state: State;
  readonly #layout: Layout<State>;
  readonly #names: (keyof State)[];
  readonly #covariance: CovarianceMatrix;

  /** Starts from the variables' deviations, or from what another filter knows. A `packing` only makes it faster. */
  constructor(state: State, start: Record<keyof State, Variable> | Kalman<State>, packing?: Packing<State>) {
    this.state = state;
    const { names, variables } = (this.#layout = start instanceof Kalman ? start.#layout : layoutOf(start, packing));
    this.#names = names;
    this.#covariance =
      start instanceof Kalman
        ? start.#covariance.copy()
        : CovarianceMatrix.diagonal(variables.map(({ deviation }) => deviation ** 2));
  }

  copy(): Kalman<State> {
    return new Kalman<State>(this.state, this);
  }

  covariance(a: keyof State, b: keyof State): number {
    return this.#covariance.get(this.#indexOf(a), this.#indexOf(b));
  }

  deviation(name: keyof State): number {
    return Math.sqrt(this.covariance(name, name));
  }

  /** Forgets all that was known about one variable. */
  reset(name: keyof State, value: State[keyof State], deviation: number): void {
    const index = this.#indexOf(name);
    const { pack, unpack } = this.#layout;
    this.state = unpack(pack(this.state).with(index, value));
    this.#names.forEach((_, other) => this.#covariance.set(index, other, other === index ? deviation ** 2 : 0));
  }

  /**
   * The derivatives of `move` at the present state, as Fᵀ: a row for each cause, and a column for each variable that is no
   * constant. `after` is what `move` makes of that state.
   */
  jacobianOf(move: Step<State>['move'], after: State): number[] {
    const { variables, changing, pack, unpack } = this.#layout;
    const [before, expected] = [pack(this.state), pack(after)];
    const jacobian: number[] = [];
    variables.forEach(({ differenceStep }, cause) => {
      const perturbed = pack(move(unpack(before.with(cause, before[cause]! + differenceStep))));
      for (let effect = 0; effect < changing; effect++)
        jacobian.push((perturbed[effect]! - expected[effect]!) / differenceStep);
    });
    return jacobian;
  }

  /** A caller that knows the step's `jacobian` already spares a run of the model for each variable. */
  predict({ move, noise }: Step<State>, jacobian?: readonly number[]): void {
    const before = this.state;
    const after = move(before);
    this.#covariance.transform(jacobian ?? this.jacobianOf(move, after));
    const added = noise(before, after);
    for (const name in added) {
      const index = this.#indexOf(name);
      this.#covariance.set(index, index, this.#covariance.get(index, index) + added[name]!);
    }
    this.state = after;
  }

  /** The squared Mahalanobis distance of a measurement from the estimate. */
  normalizedInnovation<Own extends Located<Own>>(this: Kalman<Own>, measured: Point, noise: Covariance): number {
    const xx = this.covariance('x', 'x') + noise[0];
    const xy = this.covariance('x', 'y') + noise[1];
    const yy = this.covariance('y', 'y') + noise[2];
    const [dx, dy] = [measured.x - this.state.x, measured.y - this.state.y];
    return (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy);
  }

  /** Takes in a position as two measurements with independent errors: x, and y less the part that goes with x. */
  update<Own extends Located<Own>>(this: Kalman<Own>, measured: Point, [xx, xy, yy]: Covariance): void {
    const share = xy / xx;
    this.correct({ x: 1 } as Jacobian<Own>, measured.x - this.state.x, xx);
    const innovation = measured.y - this.state.y - share * (measured.x - this.state.x);
    this.correct({ x: -share, y: 1 } as Jacobian<Own>, innovation, yy - share * xy);
  }

  /** Takes in one number that `expect` predicts from the state, unless its squared Mahalanobis distance is over `gate`. */
  observe(measured: number, variance: number, expect: (state: State) => number, gate: number): boolean {
    const expected = expect(this.state);
    const jacobian: Jacobian<State> = {};
    for (const [index, name] of this.#names.entries()) {
      const { differenceStep } = this.#layout.variables[index]!;
      jacobian[name] =
        (expect({ ...this.state, [name]: this.state[name] + differenceStep }) - expected) / differenceStep;
    }
    if ((measured - expected) ** 2 > gate * (this.varianceAlong(jacobian) + variance)) return false;
    this.correct(jacobian, measured - expected, variance);
    return true;
  }

  /** The variance that the estimate's own uncertainty gives to a measurement. */
  varianceAlong(jacobian: Jacobian<State>): number {
    let total = 0;
    for (const a in jacobian) {
      const row = this.#indexOf(a);
      for (const b in jacobian) total += jacobian[a]! * jacobian[b]! * this.#covariance.get(row, this.#indexOf(b));
    }
    return total;
  }

  /** Takes in a measurement that was `innovation` higher than expected. */
  correct(jacobian: Jacobian<State>, innovation: number, variance: number): void {
    const { variables, shared, pack, unpack } = this.#layout;
    for (let row = 0; row < shared.length; row++) shared[row] = 0;
    for (const name in jacobian) this.#covariance.addRowTo(shared, this.#indexOf(name), jacobian[name]!);
    let total = variance;
    for (const name in jacobian) total += jacobian[name]! * shared[this.#indexOf(name)]!;
    const vector = pack(this.state);
    for (let row = 0; row < vector.length; row++) {
      const gain = shared[row]! / total;
      const { lowest, highest } = variables[row]!;
      if (gain !== 0) vector[row] = clamp(vector[row]! + gain * innovation, lowest, highest);
    }
    this.state = unpack(vector);
    this.#covariance.subtractOuterProduct(shared, total);
  }

  /** The compiler inlines this loop, which it does not do for `indexOf`. */
  #indexOf(name: keyof State): number {
    const names = this.#names;
    let index = 0;
    while (index < names.length && names[index] !== name) index++;
    return index;
  }
}
