// Particles differ in where they are, but hardly in how they move. So those at one speed share the derivatives of the
// motion model, which take a run of the model for each variable. Each particle's own state still goes through the model.

import type { CarState } from '../../model/motion.js';
import { type CarFilter, VARIABLES } from '../car-filter.js';
import { Kalman } from '../kalman.js';
import type { Tracker } from '../tracker.js';

/** In cm/s. */
const SAME_SPEED = 3;
/** The motion does not depend on the place. */
const CAUSES = (Object.keys(VARIABLES) as (keyof CarState)[]).filter((name) => name !== 'x' && name !== 'y');

type Step = Parameters<CarFilter['predict']>;
type Move = Step[0];

/** Stands in for a filter, to learn how the tracker would move one. */
class StepRecorder extends Kalman<CarState> {
  step?: Step;

  override predict(...step: Step): void {
    this.step = step;
  }
}

interface Jacobian {
  at: CarState;
  /** How the motion after the step changes with each cause that matters to it. */
  columns: { cause: keyof CarState; x: number; y: number; heading: number; speed: number; curvature: number }[];
}

function jacobianOf(move: Move, at: CarState): Jacobian {
  const after = move(at);
  const columns = CAUSES.map((cause) => {
    const step = VARIABLES[cause].differenceStep;
    const { x, y, heading, speed, curvature } = move({ ...at, [cause]: at[cause] + step });
    return {
      cause,
      x: (x - after.x) / step,
      y: (y - after.y) / step,
      heading: (heading - after.heading) / step,
      speed: (speed - after.speed) / step,
      curvature: (curvature - after.curvature) / step,
    };
  });
  return {
    at,
    columns: columns.filter(({ x, y, heading, speed, curvature }) => x || y || heading || speed || curvature),
  };
}

/** `move` near `before`, with the Jacobian turned to that heading. */
function linearized(move: Move, before: CarState, { at, columns }: Jacobian): Move {
  const after = move(before);
  const [cos, sin] = [Math.cos(before.heading - at.heading), Math.sin(before.heading - at.heading)];
  const origin = columns.map(({ cause }) => before[cause]);
  return (state) => {
    if (state === before) return after;
    const moved = { ...state };
    moved.x += after.x - before.x;
    moved.y += after.y - before.y;
    moved.heading = after.heading;
    moved.speed = after.speed;
    moved.curvature = after.curvature;
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index]!;
      const change = state[column.cause] - origin[index]!;
      if (change === 0) continue;
      moved.x += change * (cos * column.x - sin * column.y);
      moved.y += change * (sin * column.x + cos * column.y);
      moved.heading += change * column.heading;
      moved.speed += change * column.speed;
      moved.curvature += change * column.curvature;
    }
    return moved;
  };
}

/** As `tracker.predict` for each. The first at each speed gives the derivatives, so the likeliest should come first. */
export function predictTogether(
  tracker: Pick<Tracker, 'predict'>,
  filters: readonly CarFilter[],
  from: number,
  to: number,
): void {
  const [first] = filters;
  if (!first) return;
  const recorder = new StepRecorder(first.state, VARIABLES, first);
  tracker.predict(recorder, from, to);
  const [move, noise] = recorder.step!;
  const jacobians: Jacobian[] = [];
  for (const filter of filters) {
    const { state } = filter;
    let jacobian = jacobians.find(
      ({ at }) => Math.sign(at.speed) === Math.sign(state.speed) && Math.abs(at.speed - state.speed) < SAME_SPEED,
    );
    if (!jacobian) jacobians.push((jacobian = jacobianOf(move, state)));
    filter.predict(linearized(move, state, jacobian), noise);
  }
}
