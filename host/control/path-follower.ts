import { relativeTo, wrapAngle } from '../base/geometry.js';
import type { Tuning } from '../config/tuning.js';
import { isFacing } from '../model/path.js';
import { BrakeTest, TEST_MOTOR } from './brake-test.js';
import type { Controller, Order, Situation } from './controller.js';
import { CONTROL_PERIOD } from './driver.js';
import { motorForSpeed, steeringToFollow, untilBraking } from './follower.js';
import { PROFILES } from './profiles.js';
import { ROLLING } from './race-rules.js';
import { motorToRace, raceSpeed, tuneForRace } from './racer.js';
import {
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
import { fixAge, gapAhead } from './state.js';

/** The station's own controller: it steers for the path, at the highest speed that every rule allows. */
export class PathFollower implements Controller {
  readonly isExact = true;
  readonly profile = PROFILES.route;
  readonly #brakeTest = new BrakeTest();
  readonly #tuning: Tuning;
  readonly #mayRace: () => boolean;
  readonly #onStep: (milliseconds: number) => void;

  /** `mayRace` says whether link and pose are good enough for that at present. */
  constructor(tuning: Tuning, mayRace: () => boolean, onStep: (milliseconds: number) => void) {
    this.#tuning = tuning;
    this.#mayRace = mayRace;
    this.#onStep = onStep;
  }

  next(situation: Situation): Order {
    const start = performance.now();
    const order = this.#decide(situation);
    this.#onStep(performance.now() - start);
    return order;
  }

  #decide(situation: Situation): Order {
    const { model, car, link, leg, goal } = situation;
    const remaining = remainingOf(situation) - shortOfHazards(situation);
    const brakeIn = untilBraking(model, car, leg.direction, remaining);
    if (brakeIn < CONTROL_PERIOD) return { brakeIn };

    const races = goal.race && this.#mayRace();
    const tuning = races
      ? tuneForRace(situation, this.#tuning)
      : tuneForLink(this.#tuning, link.excessDelay, link.sinceStall);
    const allowed = races
      ? raceSpeed(situation, remaining, tuning)
      : Math.min(carefulSpeed(situation, remaining, tuning), slowForUnknownCar(situation.travelled, this.#tuning));
    const motor = races ? motorToRace(situation, allowed) : motorForSpeed(model, car, leg.direction, allowed, tuning);
    const isTesting = this.#brakeTest.isOn(situation, allowed);
    return { steering: steeringToFollow(situation, tuning), motor: isTesting ? TEST_MOTOR : motor };
  }
}

/** The seconds for which a car rolls on after too short a pulse of the brakes, until fixes have shown that and more pulses have ended it. */
const ROLLS_ON = 1;

/** Untried brakes may prove weak. The car stops so many cm short of a goal where it could roll on over the edge or into an obstacle. */
function shortOfHazards({ car, weak, space, goal, leg, isLastLeg }: Situation): number {
  if (!isLastLeg || isFacing(goal)) return 0;
  const speedLeft = Math.abs(car.speed) * (1 - weak.braking / car.braking);
  const room = Math.min(space.inside(goal), space.clearance(leg.points.at(-1)!));
  return Math.max(0, Math.min(speedLeft, ROLLING) * ROLLS_ON - room);
}

/** In cm of path. */
const NEAR_GOAL = 20;

/** Near the goal this goes by what counts there: the heading, or the beacon itself, which swings out in a turn. */
function remainingOf({ model, car, leg, progress, isLastLeg, goal }: Situation): number {
  const remaining = leg.length - progress.along;
  if (!isLastLeg || remaining > NEAR_GOAL) return remaining;
  const { heading = 0 } = goal;
  const { curvature } = leg.points.at(-1)!;
  if (isFacing(goal)) return (leg.direction * wrapAngle(heading - car.heading)) / curvature;
  const slip = Math.atan(car.curvature * model.profile.beaconOffset);
  return leg.direction * relativeTo({ ...car, heading: car.heading + slip }, goal).x;
}

function carefulSpeed(situation: Situation, remaining: number, tuning: Tuning): number {
  const { goal, pose } = situation;
  const outlook = outlookOn(situation, tuning);
  const { lead, direction } = outlook;
  const allowed = Math.min(
    slowForStop(remaining - lead, tuning),
    slowForCurve(outlook),
    goal.emptyField && direction > 0 ? Infinity : slowForUnseenGround(outlook),
    slowForNarrows(outlook),
    slowForEdge(outlook),
    direction > 0 ? slowForEcho(situation, gapAhead(situation)) : Infinity,
    direction > 0 && !goal.emptyField ? slowForSilentSensor(situation, outlook) : Infinity,
    slowForOldFix(fixAge(situation), tuning),
    pose.sigmaOnMap === undefined ? Infinity : slowForVaguePose(pose.sigmaOnMap, tuning),
  );
  return goal.onSeenGround ? Math.min(allowed, slowBesideUnseen(outlook)) : allowed;
}
