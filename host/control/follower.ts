import { NEUTRAL } from '../base/controls.js';
import { distance, type Pose, relativeTo, wrapAngle } from '../base/geometry.js';
import { clamp, mean, minBy } from '../base/numbers.js';
import type { Tuning } from '../config/tuning.js';
import { type CarState, type MotionModel, STANDING } from '../model/motion.js';
import { type Leg, SPACING } from '../model/path.js';
import { stoppingDistance } from '../model/stopping.js';
import { brakeCommand } from './brake.js';
import { CONTROL_PERIOD } from './driver.js';

/** Commands next to the dead zone differ too much between cars to be of use. */
export const FORWARD = [NEUTRAL, 156, 157, 158, 159, 160, 161, 162, 163, 164, 165];
export const BACKWARD = [NEUTRAL, 144, 143, 142, 141, 140, 139, 138, 137, 136, 135];
/** Coasting handles a smaller excess of speed, in cm/s. */
const BRAKE_FROM_EXCESS = 14;
/** In cm/s². Harder starts overshoot on a car that is stronger than was thought, and run away in a link stall. */
const MOST_ACCELERATION = 100;
/** In seconds: how long a command lasts if the next control step is late. */
const LONGEST_PERIOD = 1.5 * CONTROL_PERIOD;
/** In radians: the steepest angle at which the car closes in on its path. */
const STEEPEST_APPROACH = 0.7;

/** Where the rear axle is, relative to its leg. */
export interface Progress {
  index: number;
  along: number;
  /** To the left of the path, in cm. */
  offset: number;
  headingError: number;
}

/** Only moves on from `index`, and never beyond the leg, so it cannot skip a cusp or a loop. */
export function progressOn({ points, direction }: Leg, axle: Pose, index: number): Progress {
  while (index < points.length - 1 && distance(points[index + 1]!, axle) <= distance(points[index]!, axle)) index++;
  const point = points[index]!;
  const { x, y } = relativeTo(point, axle);
  return {
    index,
    along: point.along + direction * x,
    offset: y,
    headingError: wrapAngle(axle.heading - point.heading - x * point.curvature),
  };
}

/** The path's own curvature a servo's time ahead, plus feedback that closes an offset over `steeringDistance`, critically damped. */
export function curvatureToFollow(
  { points, direction }: Leg,
  progress: Progress,
  lookAhead: number,
  { steeringDistance }: Tuning,
): number {
  const { offset, headingError } = progress;
  const ahead = points.slice(
    Math.min(progress.index + 1, points.length - 1),
    progress.index + 2 + Math.round(lookAhead / SPACING),
  );
  const pathCurvature = mean(ahead.map(({ curvature }) => curvature));
  const wantedHeading = clamp((-direction * offset) / (2 * steeringDistance), -STEEPEST_APPROACH, STEEPEST_APPROACH);
  return pathCurvature + (2 * direction * (wantedHeading - headingError)) / steeringDistance;
}

export function steeringToFollow(
  { model, car, leg, progress }: { model: MotionModel; car: CarState; leg: Leg; progress: Progress },
  tuning: Tuning,
): number {
  const lookAhead = Math.abs(car.speed) * (model.profile.servoTime + CONTROL_PERIOD);
  return model.steeringFor(car, curvatureToFollow(leg, progress, lookAhead, tuning));
}

/**
 * The command whose effect, by the learnt model, comes nearest to closing the gap to the `wanted` speed in `speedTime`.
 * If the link holds it for `heldFor` seconds, it does not take the car past that speed.
 */
export function motorForSpeed(
  model: MotionModel,
  state: CarState,
  direction: number,
  wanted: number,
  { speedTime, topSpeed, heldFor = 0 }: Tuning & { heldFor?: number },
): number {
  const speed = Math.min(wanted, topSpeed);
  const current = direction * state.speed;
  if (current < -STANDING) return brakeCommand(state);
  const brakes = brakeCommand(state);
  const effect = (motor: number): number => direction * model.acceleration(state, motor, direction);
  const wouldReverse = current + LONGEST_PERIOD * effect(brakes) <= 0;
  if (current - speed > BRAKE_FROM_EXCESS && !wouldReverse) return brakes;
  const seconds = speed > current ? Math.max(speedTime, heldFor) : speedTime;
  // For a strong car, neutral can be nearer to a gentle start than its least throttle is, and it would never set off.
  const motors = (direction > 0 ? FORWARD : BACKWARD).filter((motor) => motor !== NEUTRAL || current > STANDING);
  const wantedAcceleration = Math.min(MOST_ACCELERATION, (speed - current) / seconds);
  return minBy(motors, (motor) => Math.abs(effect(motor) - wantedAcceleration)) ?? NEUTRAL;
}

/** The seconds until a pulse of the brakes must begin, to stop the car `remaining` cm further on. */
export function untilBraking(model: MotionModel, car: CarState, direction: number, remaining: number): number {
  const deceleration = Math.abs(model.acceleration(car, brakeCommand(car), Math.sign(car.speed) || 1));
  const room = remaining - stoppingDistance(Math.abs(car.speed), 0, deceleration);
  return Math.max(0, room / Math.max(direction * car.speed, 1));
}
