import type { Point } from '../base/geometry.js';

/** xx, xy and yy. */
export type Covariance = readonly [number, number, number];

export interface Variable {
  /** The standard deviation at the start. */
  deviation: number;
  /** The step by which derivatives are taken. */
  nudge: number;
  lowest?: number;
  highest?: number;
}

/** An extended Kalman filter over named variables, of which x and y are measured. Derivatives are taken numerically. */
export class Kalman<State extends Point & Record<keyof State, number>> {
  state: State;
  readonly #variables: Record<keyof State, Variable>;
  readonly #names: (keyof State)[];
  #covariance: number[][];

  constructor(state: State, variables: Record<keyof State, Variable>) {
    this.state = state;
    this.#variables = variables;
    this.#names = Object.keys(variables) as (keyof State)[];
    this.#covariance = this.#names.map((row) =>
      this.#names.map((column) => (row === column ? variables[row].deviation ** 2 : 0)),
    );
  }

  covariance(a: keyof State, b: keyof State): number {
    return this.#covariance[this.#names.indexOf(a)]![this.#names.indexOf(b)]!;
  }

  deviation(name: keyof State): number {
    return Math.sqrt(this.covariance(name, name));
  }

  /** Forgets all that was known about one variable. */
  reset(name: keyof State, value: State[keyof State], deviation: number): void {
    const index = this.#names.indexOf(name);
    this.state = { ...this.state, [name]: value };
    for (const row of this.#covariance) row[index] = 0;
    this.#covariance[index]!.fill(0)[index] = deviation ** 2;
  }

  /** `noise` gives the variance that the step adds to each variable. */
  predict(
    move: (state: State) => State,
    noise: (before: State, after: State) => Partial<Record<keyof State, number>>,
  ): void {
    const before = this.state;
    const after = move(before);
    const slopes = this.#names.map((cause) => {
      const { nudge } = this.#variables[cause];
      const nudged = move({ ...before, [cause]: before[cause] + nudge });
      return this.#names.map((effect) => (nudged[effect] - after[effect]) / nudge);
    });
    this.#covariance = transposedTimes(transposedTimes(this.#covariance, slopes), slopes);
    const added = noise(before, after);
    this.#names.forEach((name, index) => (this.#covariance[index]![index]! += added[name] ?? 0));
    this.state = after;
  }

  /** The squared Mahalanobis distance of a measurement from the estimate. */
  surprise(measured: Point, noise: Covariance): number {
    const [xx, xy, yy] = this.#inverseInnovation(noise);
    const [dx, dy] = [measured.x - this.state.x, measured.y - this.state.y];
    return xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy;
  }

  update(measured: Point, noise: Covariance): void {
    const [xx, xy, yy] = this.#inverseInnovation(noise);
    const [dx, dy] = [measured.x - this.state.x, measured.y - this.state.y];
    const [withX, withY] = [this.#names.indexOf('x'), this.#names.indexOf('y')].map(
      (index) => this.#covariance[index]!,
    ) as [number[], number[]];
    const gains = withX.map((x, row) => [x * xx + withY[row]! * xy, x * xy + withY[row]! * yy] as const);
    this.#shift(gains.map(([gainX, gainY]) => gainX * dx + gainY * dy));
    this.#covariance = gains.map(([gainX, gainY], row) =>
      this.#covariance[row]!.map((value, column) => value - gainX * withX[column]! - gainY * withY[column]!),
    );
  }

  /** Takes in one number that `expect` predicts from the state, unless its squared Mahalanobis distance is over `gate`. */
  observe(measured: number, variance: number, expect: (state: State) => number, gate: number): boolean {
    const expected = expect(this.state);
    const slopes = this.#names.map(
      (name) =>
        (expect({ ...this.state, [name]: this.state[name] + this.#variables[name].nudge }) - expected) /
        this.#variables[name].nudge,
    );
    const dot = (row: number[]): number => row.reduce((total, value, index) => total + value * slopes[index]!, 0);
    const shared = this.#covariance.map(dot);
    const total = dot(shared) + variance;
    if ((measured - expected) ** 2 > gate * total) return false;
    this.#shift(shared.map((value) => (value / total) * (measured - expected)));
    this.#covariance = this.#covariance.map((values, row) =>
      values.map((value, column) => value - (shared[row]! * shared[column]!) / total),
    );
    return true;
  }

  #shift(changes: readonly number[]): void {
    const state: Record<keyof State, number> = { ...this.state };
    this.#names.forEach((name, index) => {
      const { lowest = -Infinity, highest = Infinity } = this.#variables[name];
      state[name] = Math.max(lowest, Math.min(highest, state[name] + changes[index]!));
    });
    this.state = state as State;
  }

  #inverseInnovation(noise: Covariance): Covariance {
    const xx = this.covariance('x', 'x') + noise[0];
    const xy = this.covariance('x', 'y') + noise[1];
    const yy = this.covariance('y', 'y') + noise[2];
    const determinant = xx * yy - xy * xy;
    return [yy / determinant, -xy / determinant, xx / determinant];
  }
}

/** Aᵀ·B, for square matrices. */
function transposedTimes(a: number[][], b: number[][]): number[][] {
  return a.map((_, row) => {
    const product = new Array<number>(a.length).fill(0);
    for (let inner = 0; inner < a.length; inner++) {
      const [factor, other] = [a[inner]![row]!, b[inner]!];
      for (let column = 0; column < a.length; column++) product[column]! += factor * other[column]!;
    }
    return product;
  });
}
