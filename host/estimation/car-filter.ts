import { distance } from '../base/geometry.js';
import type { CarState } from '../model/motion.js';
import { Kalman, type Packing, type Variable } from './kalman.js';

export type CarFilter = Kalman<CarState>;

/** The deviations span the course's cars, and that of the brakes more, so that the first braking shows them quickly. The bounds keep a spell of bad fixes from teaching nonsense. */
export const VARIABLES: Record<keyof CarState, Variable> = {
  x: { deviation: 0, differenceStep: 0.1 },
  y: { deviation: 0, differenceStep: 0.1 },
  heading: { deviation: 0, differenceStep: 0.001 },
  speed: { deviation: 1, differenceStep: 1 },
  curvature: { deviation: 0, differenceStep: 1e-5 },
  gain: { deviation: 0.18, differenceStep: 0.01, isConstant: true, lowest: 0.3, highest: 2 },
  boost: { deviation: 22, differenceStep: 1, isConstant: true, lowest: -120, highest: 80 },
  reverseGain: { deviation: 0.2, differenceStep: 0.01, isConstant: true, lowest: 0.25, highest: 2 },
  reverseBoost: { deviation: 22, differenceStep: 1, isConstant: true, lowest: -120, highest: 80 },
  response: { deviation: 0.22, differenceStep: 0.01, isConstant: true, lowest: 0.4, highest: 2.5 },
  rolling: { deviation: 14, differenceStep: 1, isConstant: true, lowest: 0, highest: 150 },
  braking: { deviation: 280, differenceStep: 10, isConstant: true, lowest: 120, highest: 1200 },
  reverseBraking: { deviation: 0.25, differenceStep: 0.02, isConstant: true, lowest: 0.3, highest: 2 },
  straight: { deviation: 2.5, differenceStep: 0.1, isConstant: true, lowest: 130, highest: 170 },
  steeringGain: { deviation: 0.1, differenceStep: 0.01, isConstant: true, lowest: 0.6, highest: 1.5 },
  deadTime: { deviation: 0.035, differenceStep: 0.005, isConstant: true, lowest: 0.01, highest: 0.35 },
};

/** Written out, since hundreds of particles are corrected at every reading and going by names is several times as slow. */
const PACKING: Packing<CarState> = {
  pack: (car) => [
    car.x,
    car.y,
    car.heading,
    car.speed,
    car.curvature,
    car.gain,
    car.boost,
    car.reverseGain,
    car.reverseBoost,
    car.response,
    car.rolling,
    car.braking,
    car.reverseBraking,
    car.straight,
    car.steeringGain,
    car.deadTime,
  ],
  unpack: (vector) => ({
    x: vector[0]!,
    y: vector[1]!,
    heading: vector[2]!,
    speed: vector[3]!,
    curvature: vector[4]!,
    gain: vector[5]!,
    boost: vector[6]!,
    reverseGain: vector[7]!,
    reverseBoost: vector[8]!,
    response: vector[9]!,
    rolling: vector[10]!,
    braking: vector[11]!,
    reverseBraking: vector[12]!,
    straight: vector[13]!,
    steeringGain: vector[14]!,
    deadTime: vector[15]!,
  }),
};

export function carFilter(state: CarState): CarFilter {
  return new Kalman(state, VARIABLES, PACKING);
}

/** What the model leaves out, as variance added over one step. It grows with the driving; a standing car drifts little. */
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
