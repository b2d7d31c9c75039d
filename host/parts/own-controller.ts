import { type Clock, waitFor } from '../base/clock.js';
import {
  AT_REST,
  type Controls,
  FULL_FORWARD,
  FULL_LEFT,
  FULL_REVERSE,
  FULL_RIGHT,
  NEUTRAL,
} from '../base/controls.js';
import { JobError } from '../base/errors.js';
import { degrees, distance, formatPoint, relativeTo } from '../base/geometry.js';
import type { Tuning } from '../config/tuning.js';
import type { Controller, Order, Situation } from '../control/controller.js';
import { CONTROL_PERIOD } from '../control/driver.js';
import { PROFILES } from '../control/profiles.js';
import { STANDING } from '../model/motion.js';
import { nonsense, type Part } from './own-parts.js';
import type { ControllerInput } from './types.js';

/** A car that stands or passes within this many cm of its target is there. */
const ARRIVED_WITHIN = 25;
/** In seconds: the longest that a call may take while the car drives, and that the car may be left standing on the way. */
const [SLOWEST_CALL, LONGEST_IDLE] = [0.3, 3];

const isWithin = (value: unknown, lowest: number, highest: number): value is number =>
  typeof value === 'number' && Math.round(value) >= lowest && Math.round(value) <= highest;

/** A team's controller. The control loop never waits for it for long. */
export class OwnController implements Controller {
  readonly isExact = false;
  readonly profile = PROFILES.ownController;
  readonly #part: Part<'controller'>;
  readonly #clock: Clock;
  readonly #tuning: Tuning;
  #call?: { began: number; answer: Promise<unknown> };
  #lastCall = -Infinity;
  #controls = AT_REST;
  #idle = 0;

  constructor(part: Part<'controller'>, clock: Clock, tuning: Tuning) {
    this.#part = part;
    this.#clock = clock;
    this.#tuning = tuning;
  }

  blame(reason: string): Error {
    return new JobError(`${this.#part.blame('was overruled').message} ${reason}`);
  }

  async next({ model, car: state, leg, progress }: Situation): Promise<Order> {
    const part = this.#part;
    const path = leg.sketch ?? leg.points.map((point) => model.beacon(point)).map(({ x, y }) => ({ x, y }));
    const [target, speed] = [path.at(-1)!, leg.direction * state.speed];
    const isAtEnd = leg.length - progress.along < 2 * ARRIVED_WITHIN;
    const hasPassed = isAtEnd && leg.direction * relativeTo(state, target).x <= 0;
    if (hasPassed && speed <= this.#tuning.topSpeed) return { brakeIn: 0 };

    const pose = { x: state.x, y: state.y, heading: degrees(state.heading), speed: state.speed };
    const controls = await this.#ask({ pose, path, target, reverse: leg.direction < 0 });
    const isIdle =
      speed < STANDING &&
      model.acceleration({ ...state, speed: 0 }, controls.motor, leg.direction) * leg.direction <= 0;
    if (isIdle && isAtEnd && distance(state, target) <= ARRIVED_WITHIN) return { brakeIn: 0 };
    this.#idle = isIdle && controls.motor === NEUTRAL ? this.#idle + CONTROL_PERIOD : 0;
    if (this.#idle > LONGEST_IDLE)
      throw part.blame(`leaves the car standing ${Math.round(distance(state, target))} cm from ${formatPoint(target)}`);
    return controls;
  }

  /** The newest answer. One that takes longer than a control period is used in a later one. */
  async #ask(input: Omit<ControllerInput, 'dt'>): Promise<Controls> {
    const [part, clock] = [this.#part, this.#clock];
    const now = clock.now();
    // After a pause, as at a cusp, the time since the last call would upset an integral.
    const dt = now - this.#lastCall > SLOWEST_CALL ? CONTROL_PERIOD : now - this.#lastCall;
    if (!this.#call) this.#lastCall = now;
    const { began, answer } = (this.#call ??= { began: now, answer: clock.hold(part.call({ ...input, dt })) });
    const isSettled = await waitFor<true>(clock, CONTROL_PERIOD, (deliver) => {
      void Promise.allSettled([answer]).then(() => deliver(true));
    });
    if (!isSettled && clock.now() - began > SLOWEST_CALL)
      throw part.blame(`hung: it gave no answer in ${SLOWEST_CALL} s`);
    if (!isSettled) return this.#controls;

    this.#call = undefined;
    const result = await answer;
    const { motor, steering } = (result ?? {}) as Record<string, unknown>;
    if (!isWithin(motor, FULL_REVERSE, FULL_FORWARD) || !isWithin(steering, FULL_RIGHT, FULL_LEFT))
      throw nonsense(
        part,
        result,
        `{ motor, steering }, from ${FULL_REVERSE} to ${FULL_FORWARD} and from ${FULL_RIGHT} to ${FULL_LEFT}`,
      );
    return (this.#controls = { motor: Math.round(motor), steering: Math.round(steering) });
  }
}
