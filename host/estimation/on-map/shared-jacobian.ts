// Particles differ in where they are, but hardly in how they move. So those at one speed share the derivatives of the
// motion model, which take a run of the model for each variable. Each particle's own state still goes through the model.

import type { CarState } from '../../model/motion.js';
import { type CarFilter, VARIABLES } from '../car-filter.js';
import type { Step } from '../kalman.js';

/** In cm/s. */
const SAME_SPEED = 3;
/** Of a row of the Jacobian. x and y come first. */
const WIDTH = Object.values(VARIABLES).filter(({ isConstant }) => !isConstant).length;

/** For a car whose heading differs by `angle`, each cause moves it as far, in a direction turned by that angle. */
function turned(jacobian: readonly number[], angle: number): number[] {
  const result = jacobian.slice();
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  for (let row = 2 * WIDTH; row < jacobian.length; row += WIDTH) {
    result[row] = cos * jacobian[row]! - sin * jacobian[row + 1]!;
    result[row + 1] = sin * jacobian[row]! + cos * jacobian[row + 1]!;
  }
  return result;
}

/** Moves each filter on by the step. The first at each speed gives the derivatives, so the likeliest should come first. */
export function predictTogether(step: Step<CarState>, filters: readonly CarFilter[]): void {
  const known: { at: CarState; jacobian: number[] }[] = [];
  for (const filter of filters) {
    const { state } = filter;
    let shared = known.find(
      ({ at }) => Math.sign(at.speed) === Math.sign(state.speed) && Math.abs(at.speed - state.speed) < SAME_SPEED,
    );
    if (!shared) known.push((shared = { at: state, jacobian: filter.jacobianOf(step.move, step.move(state)) }));
    filter.predict(step, turned(shared.jacobian, state.heading - shared.at.heading));
  }
}
