import type { Car } from '../car/car.js';
import { type Clock, sleep } from '../base/clock.js';
import { FULL_FORWARD, FULL_REVERSE, NEUTRAL } from '../base/controls.js';
import type { CarState } from '../model/motion.js';
import type { Tracker } from './tracker.js';

/** What everything that drives needs. */
export interface Chassis {
  car: Car;
  tracker: Tracker;
  clock: Clock;
}

/** Below this speed in cm/s the car rolls out within a few centimetres. */
export const STANDING = 6;
/** Twice the slowest round trip: commands are no longer getting through. */
const LINK_STALLED_AFTER = 0.27;
const MOST_PULSES = 5;
/** With a fix this recent, the result of a pulse can be seen. */
const FRESH_FIX = 0.6;
/** Three fixes show the speed that a pulse has left. */
const LOOK_SECONDS = 0.35;

export function isLinkStalled({ car, clock }: Chassis): boolean {
  return !car.connected || clock.now() - car.lastHeard > LINK_STALLED_AFTER;
}

/** The state at the moment when a command sent now reaches the car. */
export function whenCommandLands({ tracker, clock }: Chassis): CarState {
  return tracker.at(clock.now() + tracker.at(clock.now()).deadTime);
}

/**
 * Brakes by reversing. Reversing for too long drives the car backwards, so each pulse is as short as the
 * uncertainty of speed and brakes demands, and fixes show whether another is needed. At a cusp there is no need to `check`.
 */
export async function brake(chassis: Chassis, signal: AbortSignal, { check = true } = {}): Promise<void> {
  const { car, tracker, clock } = chassis;
  try {
    for (let pulse = 0; pulse < MOST_PULSES; pulse++) {
      const state = whenCommandLands(chassis);
      if (Math.abs(state.speed) < STANDING || isLinkStalled(chassis)) return;
      const forward = state.speed > 0;
      const motor = forward ? FULL_REVERSE : FULL_FORWARD;
      const seen = tracker.knows === 'pose' && clock.now() - tracker.lastFixTime < FRESH_FIX;
      const doubt = seen ? 0.5 : 0.8;
      const speed = Math.abs(state.speed) * (seen ? 1 : 0.95);
      const expected = Math.abs(
        tracker.model.acceleration({ ...state, speed: state.speed / 2 }, motor, Math.sign(state.speed)),
      );
      const deceleration = expected + doubt * tracker.deviation(forward ? 'braking' : 'reverseBraking');

      car.setMotor(motor);
      await sleep(clock, speed / deceleration, signal);
      car.setMotor(NEUTRAL);
      if (!check) return;
      await sleep(clock, state.deadTime + (seen ? LOOK_SECONDS : 0), signal);
      if (!seen) return tracker.assumeStanding(clock.now());
    }
  } finally {
    if (!signal.aborted) car.setMotor(NEUTRAL);
  }
}
