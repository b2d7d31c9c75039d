import { distance } from '../base/geometry.js';
import type { CarState } from '../model/motion.js';
import { NamedFilter, type Variable } from './named-filter.js';

export type CarFilter = NamedFilter<CarState>;

/**
 * The deviations span the course's cars. That of the brakes is wider, so that the first braking shows them quickly.
 * The bounds keep a spell of bad fixes from teaching the filter an impossible car.
 */
export const VARIABLES: Record<keyof CarState, Variable> = {
  x: { deviation: 0, differenceStep: 0.1 },
  y: { deviation: 0, differenceStep: 0.1 },
  heading: { deviation: 0, differenceStep: 0.001 },
  speed: { deviation: 1, differenceStep: 1 },
  curvature: { deviation: 0, differenceStep: 1e-5 },
  gain: { deviation: 0.18, differenceStep: 0.01, lowest: 0.3, highest: 2 },
  boost: { deviation: 22, differenceStep: 1, lowest: -120, highest: 80 },
  reverseGain: { deviation: 0.2, differenceStep: 0.01, lowest: 0.25, highest: 2 },
  reverseBoost: { deviation: 22, differenceStep: 1, lowest: -120, highest: 80 },
  response: { deviation: 0.22, differenceStep: 0.01, lowest: 0.4, highest: 2.5 },
  rolling: { deviation: 14, differenceStep: 1, lowest: 0, highest: 150 },
  braking: { deviation: 280, differenceStep: 10, lowest: 120, highest: 1200 },
  reverseBraking: { deviation: 0.25, differenceStep: 0.02, lowest: 0.3, highest: 2 },
  straight: { deviation: 2.5, differenceStep: 0.1, lowest: 130, highest: 170 },
  steeringGain: { deviation: 0.1, differenceStep: 0.01, lowest: 0.6, highest: 1.5 },
  deadTime: { deviation: 0.035, differenceStep: 0.005, lowest: 0.01, highest: 0.35 },
};

export function carFilter(state: CarState): CarFilter {
  return new NamedFilter(state, VARIABLES);
}

/**
 * The diagonal of Q: what the model leaves out, as variance added over one step. It grows with the driving, so a standing car
 * drifts little. `uncommanded` is for a stall of the link, in which nobody knows which command the car has.
 */
export function processNoise(
  before: CarState,
  after: CarState,
  seconds: number,
  uncommanded: boolean,
): Partial<CarState> {
  const travel = distance(before, after);
  if (uncommanded) return { x: 20 * seconds, y: 20 * seconds, heading: 4e-4 * travel, speed: 3000 * seconds };
  const moving = before.speed !== 0 || after.speed !== 0;
  return {
    x: 0.3 * seconds + 0.01 * travel,
    y: 0.3 * seconds + 0.01 * travel,
    heading: 1e-6 * seconds + 1.5e-5 * travel + 0.002 * Math.abs(after.heading - before.heading),
    speed: (moving ? 150 : 10) * seconds + (0.15 * (after.speed - before.speed)) ** 2,
    gain: moving ? 0.001 * seconds : 0,
    boost: moving ? 15 * seconds : 0,
    reverseGain: moving ? 0.001 * seconds : 0,
    reverseBoost: moving ? 15 * seconds : 0,
  };
}
