// How far a car needs to stop. The monitor, the speed rules and the planner all go by this.

import { FULL_FORWARD, FULL_REVERSE } from '../base/controls.js';
import type { CarState, MotionModel } from './motion.js';

/** In cm/s²: the weakest brakes that are known, those of the course's simulator. Untried brakes are taken to be as weak. */
export const WEAKEST_BRAKING = 130;
/** Drag falls as the car slows. Its mean over a stop is that at this share of the speed. */
const MEAN_DRAG_AT = 0.7;

/** What brakes and drag together take off, in cm/s², over a stop from this state. */
export function decelerationOf(model: MotionModel, state: CarState, direction: number): number {
  const midway = { ...state, speed: MEAN_DRAG_AT * state.speed, curvature: 0 };
  return -direction * model.acceleration(midway, direction > 0 ? FULL_REVERSE : FULL_FORWARD, direction);
}

/** The car keeps its speed for `reaction` seconds, and then brakes. */
export function stoppingDistance(speed: number, reaction: number, deceleration: number): number {
  return speed * reaction + speed ** 2 / (2 * deceleration);
}

/** The inverse of `stoppingDistance`: the speed from which the car stops within `room`. */
export function stoppableSpeed(room: number, reaction: number, deceleration: number): number {
  return deceleration * (Math.sqrt(reaction ** 2 + (2 * Math.max(0, room)) / deceleration) - reaction);
}
