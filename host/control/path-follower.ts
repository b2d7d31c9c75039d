import { relativeTo, wrapAngle } from '../base/geometry.js';
import type { Tuning } from '../config/tuning.js';
import type { Space } from '../mapping/space.js';
import { type Chassis, CONTROL_PERIOD, fixAge, gapAhead, readingAge } from './chassis.js';
import type { Controller, Order, Situation } from './controller.js';
import { brakingDistance, motorForSpeed, steeringToFollow } from './follower.js';
import { gapInRace, raceControls } from './racer.js';
import {
  CREEP,
  LEAST_GAP,
  outlookOn,
  slowBesideUnseen,
  slowForCurve,
  slowForEcho,
  slowForEdge,
  slowForNarrows,
  slowForOldFix,
  slowForSilentSensor,
  slowForStop,
  slowForUnknownCar,
  slowForUnseenGround,
  slowForVaguePose,
  tuneForLink,
} from './speed-rules.js';

/** Each is read anew at every step. */
export interface Surroundings {
  tuning: Tuning;
  space(): Space;
  /** The pose's expected error, where it comes from a map. */
  poseSigma(): number | undefined;
  /** Whether link and pose are good enough for a race. */
  mayRace(): boolean;
}

/** The station's own controller: it steers for the path, at the highest speed that every rule allows. */
export class PathFollower implements Controller {
  readonly isExact = true;
  readonly #chassis: Chassis;
  readonly #surroundings: Surroundings;
  readonly #onStep: (milliseconds: number) => void;

  constructor(chassis: Chassis, surroundings: Surroundings, onStep: (milliseconds: number) => void) {
    this.#onStep = onStep;
    this.#chassis = chassis;
    this.#surroundings = surroundings;
  }

  next(situation: Situation): Order {
    const start = performance.now();
    const order = this.#decide(situation);
    this.#onStep(performance.now() - start);
    return order;
  }

  #decide(situation: Situation): Order {
    const { car, tracker, clock } = this.#chassis;
    const { state, leg, isLastLeg, goal } = situation;
    const { model } = tracker;
    const speed = leg.direction * state.speed;
    const [races, space] = [goal.race && this.#surroundings.mayRace(), this.#surroundings.space()];
    const gap =
      leg.direction < 0 ? Infinity : races ? gapInRace(this.#chassis, space, speed) : gapAhead(this.#chassis, speed);
    const remaining = this.#remaining(situation);
    if (gap - speed * tracker.commandDelay < LEAST_GAP && remaining > 3) return 'too-close';
    // Stopping short of a cusp does no harm, so there the brakes are taken to be weak.
    const braking = state.braking - (isLastLeg ? 0 : Math.min(1.5 * tracker.deviation('braking'), state.braking / 2));
    const untilBraking = (remaining - brakingDistance(model, { ...state, braking })) / Math.max(speed, 1);
    if (untilBraking < CONTROL_PERIOD) return { brakeIn: Math.max(0, untilBraking) };

    const usual = this.#surroundings.tuning;
    if (races) return raceControls(this.#chassis, { space, tuning: usual }, situation, remaining, gap);
    const tuning = tuneForLink(usual, 2 * tracker.linkDelay, clock.now() - tracker.lastStallEnd);
    const allowed = Math.min(
      this.#allowedSpeed(situation, remaining, tuning),
      slowForEcho(gap, car.excessDelay),
      slowForUnknownCar(tracker.travelled, usual),
    );
    return {
      steering: steeringToFollow(model, situation, tuning),
      motor: motorForSpeed(model, state, leg.direction, allowed, tuning),
    };
  }

  /** Near the goal this goes by what counts there: the heading, or the beacon itself, which swings out in a turn. */
  #remaining({ state, leg, progress, isLastLeg, goal }: Situation): number {
    const remaining = leg.length - progress.along;
    if (!isLastLeg || remaining > 20) return remaining;
    const { heading = 0, within } = goal;
    const { curvature } = leg.points.at(-1)!;
    if (within !== undefined) return (leg.direction * wrapAngle(heading - state.heading)) / curvature;
    const slip = Math.atan(state.curvature * this.#chassis.tracker.model.profile.beaconOffset);
    return leg.direction * relativeTo({ ...state, heading: state.heading + slip }, goal).x;
  }

  #allowedSpeed(situation: Situation, remaining: number, tuning: Tuning): number {
    const [chassis, sigma, { goal }] = [this.#chassis, this.#surroundings.poseSigma(), situation];
    const outlook = outlookOn(situation, this.#surroundings.space(), tuning);
    const { lead, direction } = outlook;
    const allowed = Math.min(
      slowForStop(remaining - lead, tuning),
      slowForCurve(outlook),
      goal.emptyField && direction > 0 ? Infinity : slowForUnseenGround(outlook),
      slowForNarrows(outlook),
      slowForEdge(outlook),
      slowForSilentSensor(direction > 0 ? readingAge(chassis) - 1.5 * chassis.car.excessDelay : 0, tuning),
      slowForOldFix(fixAge(chassis), tuning),
      sigma === undefined ? Infinity : slowForVaguePose(sigma, tuning),
    );
    // This rule is costly, and never asks for less than a creep.
    return goal.wary && allowed > CREEP + 1 ? Math.min(allowed, slowBesideUnseen(outlook)) : allowed;
  }
}
