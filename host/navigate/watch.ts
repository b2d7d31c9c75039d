import type { Clock } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { distance, formatPoint, type Point } from '../base/geometry.js';
import { type Chassis, isLinkStalled } from './brake.js';

/** The brakes must be on by the time that 2 s have passed without a fix. */
const BLIND_AFTER = 1.7;
/** How long a standing car waits for fixes or for its link, in seconds. */
export const PATIENCE = 5;
const STUCK = { within: 6, seconds: 4 };

/** Whether the car cannot be steered in a closed loop at present. */
export function isBlind(chassis: Chassis): boolean {
  const { tracker, clock } = chassis;
  return isLinkStalled(chassis) || tracker.knows !== 'pose' || clock.now() - tracker.lastFixTime > BLIND_AFTER;
}

/** Throws when a car that should be driving stays where it is. By then the throttle has been raised all the way. */
export class StallWatch {
  readonly #clock: Clock;
  #since?: Point & { time: number };

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  check({ x, y }: Point, where = ` at ${formatPoint({ x, y })}`): void {
    const time = this.#clock.now();
    if (!this.#since || distance(this.#since, { x, y }) > STUCK.within) this.#since = { x, y, time };
    if (time - this.#since.time < STUCK.seconds) return;
    throw new JobError(
      `The car does not move${where}. Check that nothing blocks it, and that its motor is on and its battery charged.`,
    );
  }
}
