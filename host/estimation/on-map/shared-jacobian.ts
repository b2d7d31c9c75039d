// Particles differ in where they are, but hardly in how they move. So those at one speed share the Jacobian of the motion
// model, which takes a run of the model for each variable. Each particle's own state still goes through the model.

import type { CarState } from '../../model/motion.js';
import type { CarFilter } from '../car-filter.js';
import type { Matrix } from '../matrix.js';
import type { Step } from '../named-filter.js';

/** In cm/s. Particles whose speeds differ by less share a Jacobian. */
const SAME_SPEED = 3;
/** The rows of x and y in a car's filter. The other variables follow them. */
const [X, Y] = [0, 1];

/** F for a car whose heading differs by `angle`: each other variable moves it as far, in a direction turned by that angle. */
function rotated(F: Matrix, angle: number): Matrix {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const result = F.copy();
  for (let column = Y + 1; column < F.columns; column++) {
    result.set(X, column, cos * F.get(X, column) - sin * F.get(Y, column));
    result.set(Y, column, sin * F.get(X, column) + cos * F.get(Y, column));
  }
  return result;
}

function isSameSpeed(a: CarState, b: CarState): boolean {
  return Math.sign(a.speed) === Math.sign(b.speed) && Math.abs(a.speed - b.speed) < SAME_SPEED;
}

/** Moves each filter on by the step. The first at each speed gives the Jacobian, so the likeliest should come first. */
export function predictTogether(step: Step<CarState>, filters: readonly CarFilter[]): void {
  const known: { at: CarState; F: Matrix }[] = [];
  for (const filter of filters) {
    const { state } = filter;
    let shared = known.find(({ at }) => isSameSpeed(at, state));
    if (!shared) {
      shared = { at: state, F: filter.jacobianOf(step) };
      known.push(shared);
    }
    filter.predict(step, rotated(shared.F, state.heading - shared.at.heading));
  }
}
