import type { Point } from '../base/geometry.js';
import { transposeTimes } from '../base/matrix.js';
import { clamp } from '../base/numbers.js';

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

/** What all copies of a filter have in common. */
interface Layout<State> {
  names: (keyof State)[];
  variables: Required<Variable>[];
  /** How many variables a step can change. */
  changing: number;
  /** Room for P·Fᵀ, F·P·Fᵀ and P·Hᵀ. */
  scratch: Record<'half' | 'whole' | 'shared', number[]>;
}

function layoutOf<State>(variables: Record<keyof State, Variable>): Layout<State> {
  const names = Object.keys(variables) as (keyof State)[];
  const changing = names.filter((name) => !variables[name].isConstant).length;
  const room = (length: number): number[] => Array.from({ length }, () => NaN);
  return {
    names,
    variables: names.map((name) => ({ isConstant: false, lowest: -Infinity, highest: Infinity, ...variables[name] })),
    changing,
    scratch: { half: room(names.length * changing), whole: room(changing ** 2), shared: room(names.length) },
  };
}

/** An extended Kalman filter over named variables. A position is measured as x and y. Derivatives are taken numerically. */
export class Kalman<State extends Record<keyof State, number>> {
  state: State;
  readonly #layout: Layout<State>;
  readonly #names: (keyof State)[];
  /** Row after row. */
  readonly #covariance: number[];

  /** Starts from the variables' deviations, or from what another filter knows. */
  constructor(state: State, start: Record<keyof State, Variable> | Kalman<State>) {
    this.state = state;
    const { names, variables } = (this.#layout = start instanceof Kalman ? start.#layout : layoutOf(start));
    this.#names = names;
    this.#covariance =
      start instanceof Kalman
        ? start.#covariance.slice()
        : variables.flatMap(({ deviation }, row) => names.map((_, column) => (row === column ? deviation ** 2 : 0)));
  }

  copy(): Kalman<State> {
    return new Kalman<State>(this.state, this);
  }

  covariance(a: keyof State, b: keyof State): number {
    return this.#covariance[this.#names.indexOf(a) * this.#names.length + this.#names.indexOf(b)]!;
  }

  deviation(name: keyof State): number {
    return Math.sqrt(this.covariance(name, name));
  }

  /** Forgets all that was known about one variable. */
  reset(name: keyof State, value: State[keyof State], deviation: number): void {
    const [index, size] = [this.#names.indexOf(name), this.#names.length];
    this.state = { ...this.state, [name]: value };
    for (let other = 0; other < size; other++)
      this.#covariance[index * size + other] = this.#covariance[other * size + index] = 0;
    this.#covariance[index * (size + 1)] = deviation ** 2;
  }

  /**
   * The derivatives of `move` at the present state, as Fᵀ: a row for each cause, and a column for each variable that is no
   * constant. `after` is what `move` makes of that state.
   */
  jacobianOf(move: Step<State>['move'], after: State): number[] {
    const [before, { names, variables, changing }] = [this.state, this.#layout];
    const jacobian: number[] = [];
    const probe: Record<keyof State, number> = { ...before };
    names.forEach((cause, index) => {
      const { differenceStep } = variables[index]!;
      probe[cause] += differenceStep;
      const perturbed = move(probe as State);
      probe[cause] = before[cause];
      for (let effect = 0; effect < changing; effect++)
        jacobian.push((perturbed[names[effect]!] - after[names[effect]!]) / differenceStep);
    });
    return jacobian;
  }

  /** A caller that knows the step's `jacobian` already spares a run of the model for each variable. */
  predict({ move, noise }: Step<State>, jacobian?: readonly number[]): void {
    const before = this.state;
    const covariance = this.#covariance;
    const { names, changing, scratch } = this.#layout;
    const size = names.length;
    const after = move(before);
    jacobian ??= this.jacobianOf(move, after);
    // F·P·Fᵀ + Q. The rows of F for the constants are those of the identity, so they need no multiplying.
    const half = transposeTimes(covariance, jacobian, size, scratch.half);
    const whole = transposeTimes(half, jacobian, size, scratch.whole);
    for (let row = 0; row < size; row++) {
      const product = row < changing ? whole : half;
      for (let column = 0; column < changing; column++)
        covariance[row * size + column] = covariance[column * size + row] = product[row * changing + column]!;
    }
    const added = noise(before, after);
    for (const name in added) covariance[names.indexOf(name) * (size + 1)]! += added[name]!;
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
    for (const a in jacobian) for (const b in jacobian) total += jacobian[a]! * jacobian[b]! * this.covariance(a, b);
    return total;
  }

  /** Takes in a measurement that was `innovation` higher than expected. */
  correct(jacobian: Jacobian<State>, innovation: number, variance: number): void {
    const { names, variables, scratch } = this.#layout;
    const size = names.length;
    const covariance = this.#covariance;
    const total = this.varianceAlong(jacobian) + variance;
    const { shared } = scratch;
    for (let column = 0; column < size; column++) shared[column] = 0;
    for (const name in jacobian) {
      const row = names.indexOf(name) * size;
      const slope = jacobian[name]!;
      for (let column = 0; column < size; column++) shared[column]! += slope * covariance[row + column]!;
    }
    const state: Record<keyof State, number> = { ...this.state };
    for (let row = 0; row < size; row++) {
      const name = names[row]!;
      const gain = shared[row]! / total;
      if (gain === 0) continue;
      const { lowest, highest } = variables[row]!;
      state[name] = clamp(state[name] + gain * innovation, lowest, highest);
      for (let column = 0; column < size; column++) covariance[row * size + column]! -= gain * shared[column]!;
    }
    this.state = state as State;
  }
}
