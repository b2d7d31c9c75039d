// Folds what the tracker has learnt about a car into its profile, so that the next run starts from there.

import { NEUTRAL } from '../base/controls.js';
import { clamp, round } from '../base/numbers.js';
import type { CarProfile } from '../config/car-profile.js';
import type { Tracker } from './tracker.js';

/** In cm. A shorter drive has shown too little of the car to be worth keeping. */
const LEAST_TRAVEL = 100;

/** Undefined until the fixes have followed the car for a metre. The bounds are those of kitt.json. */
export function learntProfile(tracker: Tracker, time: number): CarProfile | undefined {
  if (tracker.travelled < LEAST_TRAVEL) return undefined;
  const [{ model }, traits] = [tracker, tracker.at(time)];
  const { profile } = model;
  const speedAt = (motor: number): number =>
    motor > NEUTRAL
      ? clamp(model.finalSpeed(traits, motor), 0, 1000)
      : clamp(model.finalSpeed(traits, motor), -1000, 0);
  // A command close to straight may have turned out to steer the other way, which the table cannot hold.
  const radii = profile.radii
    .map(([steering]) => [steering, Math.sign(steering - NEUTRAL) / model.curvatureFor(traits, steering)] as const)
    .filter(([, radius]) => radius > 0 && radius < Infinity);
  return {
    ...profile,
    speeds: profile.speeds.map(([motor]) => [motor, round(speedAt(motor))]),
    radii: radii.map(([steering, radius]) => [steering, round(Math.max(30, radius))]),
    straight: round(traits.straight, 1),
    timeConstant: round(clamp(profile.timeConstant / traits.response, 0.2, 10), 2),
    deadTime: round(traits.deadTime, 3),
    rolling: round(traits.rolling),
    braking: round(traits.braking),
    brakingError: round(tracker.deviation('braking')),
  };
}
