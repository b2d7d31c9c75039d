// The car's 16 states, and the process noise Q.

import { distance } from '../base/geometry.js';
import type { CarState } from '../model/motion.js';
import { NamedFilter, type Variable } from './named-filter.js';

export type CarFilter = NamedFilter<CarState>;

/**
 * The initial deviations span the cars that teams have measured. That of the brakes is wider, so that the first braking shows them quickly.
 * The bounds keep a spell of bad fixes from teaching the filter an impossible car.
 */
export const VARIABLES: Record<keyof CarState, Variable> = {
  x: { deviation: 0, differenceStep: 0.1 },
  y: { deviation: 0, differenceStep: 0.1 },
  heading: { deviation: 0, differenceStep: 0.001 },
  speed: { deviation: 1, differenceStep: 1, sticksAtZero: true },
  curvature: { deviation: 0, differenceStep: 1e-5 },
  gain: { deviation: 0.18, differenceStep: 0.01, lowest: 0.3, highest: 2 },
  boost: { deviation: 22, differenceStep: 1, lowest: -120, highest: 80 },
  reverseGain: { deviation: 0.2, differenceStep: 0.01, lowest: 0.25, highest: 2 },
  // The course's simulated car reverses some 80 cm/s more slowly than the real ones, at every command.
  reverseBoost: { deviation: 45, differenceStep: 1, lowest: -120, highest: 80 },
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
 * What the model leaves out, as the variance that each second, each cm of travel and each radian of turn adds to a state.
 * The variances are in the state's own unit squared. They grow with the driving, so that a standing car drifts little.
 */
const NOISE = {
  position: { perSecond: 0.3, perCm: 0.01 },
  heading: { perSecond: 1e-6, perCm: 1.5e-5, perRadian: 0.002 },
  /** A predicted change of speed is also off by this `share` of itself. */
  speed: { perSecondMoving: 150, perSecondStanding: 10, share: 0.15 },
  /** The motor's strength drifts while it drives, as the battery sags. */
  gain: { perSecond: 0.001 },
  boost: { perSecond: 15 },
};
/** The same during a stall of the link, in which it is unknown which command the car is obeying. */
const STALL_NOISE = { position: { perSecond: 20 }, heading: { perCm: 4e-4 }, speed: { perSecond: 3000 } };

/** The diagonal of Q for one step. */
export function processNoise(
  before: CarState,
  after: CarState,
  seconds: number,
  isStalled: boolean,
): Partial<CarState> {
  const travel = distance(before, after);
  if (isStalled) {
    const { position, heading, speed } = STALL_NOISE;
    const x = position.perSecond * seconds;
    return { x, y: x, heading: heading.perCm * travel, speed: speed.perSecond * seconds };
  }
  const { position, heading, speed } = NOISE;
  const isMoving = before.speed !== 0 || after.speed !== 0;
  const x = position.perSecond * seconds + position.perCm * travel;
  const gain = isMoving ? NOISE.gain.perSecond * seconds : 0;
  const boost = isMoving ? NOISE.boost.perSecond * seconds : 0;
  const parameters = { gain, boost, reverseGain: gain, reverseBoost: boost };
  const [turn, change] = [Math.abs(after.heading - before.heading), after.speed - before.speed];
  return {
    ...parameters,
    x,
    y: x,
    heading: heading.perSecond * seconds + heading.perCm * travel + heading.perRadian * turn,
    speed: (isMoving ? speed.perSecondMoving : speed.perSecondStanding) * seconds + (speed.share * change) ** 2,
  };
}
