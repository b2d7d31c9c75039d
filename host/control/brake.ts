// The car has no brake, so it gets pulses of reverse. One that lasts too long drives it backwards.

import { FULL_FORWARD, NEUTRAL } from '../base/controls.js';
import { clamp } from '../base/numbers.js';
import { FRESH_FIX, type Tracker } from '../estimation/tracker.js';
import { LEAVING_THE_EDGE } from '../mapping/space.js';
import type { CarState, Traits } from '../model/motion.js';
import { CONTROL_PERIOD, DONE, type Driver, type Step } from './driver.js';
import { type DriveState, gapAhead } from './state.js';

/** In cm/s. A car without rolling friction creeps on for seconds, so even the slowest roll that fixes show is braked. */
const SLOWEST_ROLL = 3.5;
/** If the car still seems to roll after so many, the measured speed is more likely wrong. */
const MOST_PULSES = 5;
/** A stop is meant to take this long. */
const BRAKE_SECONDS = 0.15;
/** Nearer to neutral than this, a command hardly brakes some cars. */
export const GENTLEST_BRAKE = 10;
/** Brakes whose effect nothing measures are taken to be this much stronger than is believed. */
const UNMEASURED_BRAKES = 4 / 3;
/** In seconds: the longest wait for the fixes that show what speed a pulse has left. */
const LONGEST_WAIT = 1.2;
/** In seconds: what the distance readings need to show that. */
const READINGS_WAIT = 0.5;

/** In cm: how far a car can roll on if its brakes prove weak at the last stop. */
export const ROLL_ON = 25;
/** In cm: how far a pulse that is meant for weak brakes throws a car with strong ones backwards. */
const THROWN_BACK = 25;
/** A car may roll out unbraked within `inside` cm of the edge, under this speed, and with this gap ahead. */
const ROLLING_IN = { inside: 10, speed: 25, gap: 30 };

/**
 * The motor command that stops the car. A slow car gets a gentle one, because a gap in the link can hold any command for
 * a second, and full reverse would by then have thrown the car backwards.
 */
export function brakeCommand({ speed, braking, reverseBraking }: CarState): number {
  const share = Math.abs(speed) / BRAKE_SECONDS / (braking * (speed < 0 ? reverseBraking : 1));
  const fullest = FULL_FORWARD - NEUTRAL;
  return NEUTRAL - (Math.sign(speed) || 1) * clamp(Math.ceil(share * fullest), GENTLEST_BRAKE, fullest);
}

export function needsBraking({ link, car }: DriveState, { speed } = car): boolean {
  return !link.isStalled && Math.abs(speed) > SLOWEST_ROLL;
}

/** Whether the car is moving away from an edge that is less than so many cm off. */
function hasBackToEdge({ pose, space }: DriveState, car: CarState, within: number): boolean {
  const isNear = pose.isKnown && pose.isOnField && space.inside(car) < within;
  return isNear && space.inwards(car, Math.sign(car.speed)) > LEAVING_THE_EDGE;
}

export interface Braking {
  /** Something is close ahead, so the first pulse is long enough for weak brakes. */
  firm?: boolean;
  /** The car has no room to roll, so the next pulse comes at the first sign that it does. */
  eager?: boolean;
  /** One pulse, without waiting to see what speed it has left. */
  once?: boolean;
}

/** Gives a pulse and measures the speed that is left, in turn, until the car stands. Where nothing measures its speed, it gives one pulse. */
export class Brake implements Driver {
  readonly #tracker: Tracker;
  readonly #style: Braking;
  #pulse?: { motor: number; direction: number };
  #pulses = 0;
  /** When the last pulse began, and when it ended. */
  #began = Infinity;
  #ended?: number;

  constructor(tracker: Tracker, style: Braking = {}) {
    this.#tracker = tracker;
    this.#style = style;
  }

  step(state: DriveState): Step<void> {
    const isFirst = this.#ended === undefined && !this.#pulse;
    if (isFirst && !this.#rollsInFromEdge(state)) this.#startPulse(state);
    if (this.#pulse) {
      const { motor, direction } = this.#pulse;
      const car = this.#assumedState(state);
      const seconds = -car.speed / state.model.acceleration({ ...car, speed: car.speed / 2 }, motor, direction);
      if (seconds > CONTROL_PERIOD / 10 && !state.link.isStalled) return { motor, seconds };
      this.#pulse = undefined;
      this.#pulses++;
      this.#ended = state.time;
    }
    this.#ended ??= state.time;
    if (state.controls.motor !== NEUTRAL) return { motor: NEUTRAL, seconds: 0 };
    if (this.#style.once) return DONE;
    if (!this.#hasSeenResult(state, state.time - this.#ended) || this.#rollsInFromEdge(state))
      return { seconds: CONTROL_PERIOD / 2 };
    if (!this.#isMeasured(state) && this.#pulses > 0) this.#tracker.assumeStanding(state.time);
    else if (this.#pulses < MOST_PULSES && this.#startPulse(state)) return this.step(state);
    return DONE;
  }

  /** Such a car may be slower than is believed, and a pulse would then throw it back over the edge. Rolling on is harmless. */
  #rollsInFromEdge(state: DriveState): boolean {
    const [car, { inside, speed, gap }] = [this.#assumedState(state), ROLLING_IN];
    const isSlow = this.#hasFixes(state) && needsBraking(state, car) && Math.abs(car.speed) < speed;
    return isSlow && hasBackToEdge(state, car, inside) && (car.speed < 0 || gapAhead(state) > gap);
  }

  #startPulse(state: DriveState): boolean {
    const car = this.#assumedState(state);
    this.#began = state.time;
    if (needsBraking(state, car)) this.#pulse = { motor: brakeCommand(car), direction: Math.sign(car.speed) };
    return this.#pulse !== undefined;
  }

  #hasFixes({ pose }: DriveState): boolean {
    return pose.isKnown && pose.age <= FRESH_FIX;
  }

  #isMeasured(state: DriveState): boolean {
    return state.time - this.#tracker.speedMeasuredAt <= READINGS_WAIT + FRESH_FIX / 2 || this.#hasFixes(state);
  }

  /** With nothing to show the result, the brakes are taken to be strong: too short a pulse is better than one that backs away. */
  #assumedState(state: DriveState): CarState {
    const tracker = this.#tracker;
    // Not the snapshot's state, since the fixes may just have corrected the speed.
    const supposing = (traits?: Partial<Traits>): CarState => tracker.at(state.time + state.commandDelay, traits);
    const isFirm = this.#style.firm && this.#pulses === 0 && !hasBackToEdge(state, state.car, THROWN_BACK);
    if (this.#isMeasured(state)) return supposing(isFirm ? tracker.weakBrakes : {});
    const { braking } = state.car;
    return supposing({ braking: Math.min(UNMEASURED_BRAKES * braking, braking + tracker.deviation('braking')) });
  }

  #hasSeenResult(state: DriveState, seconds: number): boolean {
    const { link, pose, commandDelay } = state;
    if (seconds > LONGEST_WAIT + link.excessDelay / 2) return true;
    if (!this.#hasFixes(state))
      return this.#pulses === 0 || seconds > commandDelay + (this.#isMeasured(state) ? READINGS_WAIT : 0);
    const hasStalled = link.sinceStall < state.time - this.#began;
    const hasNewFix = this.#style.eager && pose.age < seconds - commandDelay;
    return this.#tracker.checkCoasting() || ((hasStalled || hasNewFix === true) && needsBraking(state));
  }
}
