// Time-optimal driving is full throttle, then full brakes. This comes as near to that as the car is known.

import { NEUTRAL } from '../base/controls.js';
import { minBy } from '../base/numbers.js';
import type { Tuning } from '../config/tuning.js';
import { STANDING } from '../model/motion.js';
import { RACE_CORNERING } from '../model/pace.js';
import { decelerationOf } from '../model/stopping.js';
import { brakeCommand, GENTLEST_BRAKE } from './brake.js';
import type { Situation } from './controller.js';
import { BACKWARD, FORWARD } from './follower.js';
import {
  raceOverUnseenGround,
  raceThroughNarrows,
  raceToStop,
  raceTowardsEcho,
  raceTowardsEdge,
  ROLLING,
} from './race-rules.js';
import { outlookOn, slowForCurve, slowForOldFix, slowForSilentSensor } from './speed-rules.js';
import { fixAge, gapOffMap, gapToRealEcho } from './state.js';

/** Above any car's speed; a sideways acceleration at which the tyres still grip; and a brisk response. */
const RACING = { topSpeed: 400, cornering: RACE_CORNERING, speedTime: 0.15 };
/** An offset is closed over the distance of this many seconds. A shorter one would make a fast car weave. */
const STEERING_SECONDS = 0.5;

const bites = (motor: number): boolean => Math.abs(motor - NEUTRAL) >= GENTLEST_BRAKE;

export function tuneForRace({ model, car, weak, leg: { direction } }: Situation, usual: Tuning): Tuning {
  return {
    ...usual,
    ...RACING,
    deceleration: decelerationOf(model, weak, direction),
    steeringDistance: Math.max(usual.steeringDistance, STEERING_SECONDS * direction * car.speed),
  };
}

/** `remaining` is the way to the leg's end. */
export function raceSpeed(situation: Situation, remaining: number, tuning: Tuning): number {
  const [{ leg, goal }, { deceleration }] = [situation, tuning];
  const outlook = outlookOn(situation, tuning);
  const isForwards = leg.direction > 0;
  return Math.min(
    raceToStop(remaining - outlook.lead, outlook),
    slowForCurve(outlook),
    goal.emptyField ? Infinity : raceOverUnseenGround(situation, outlook),
    isForwards && !goal.emptyField ? slowForSilentSensor(situation, outlook) : Infinity,
    isForwards ? raceTowardsEcho((goal.emptyField ? gapToRealEcho : gapOffMap)(situation), deceleration) : Infinity,
    raceThroughNarrows(outlook, fixAge(situation)),
    raceTowardsEdge(outlook),
    slowForOldFix(fixAge(situation), tuning),
  );
}

/** Unlike the careful drive, this uses every strength of throttle. It takes the brakes to be weak. */
export function motorToRace({ model, weak, leg: { direction } }: Situation, wanted: number): number {
  const speed = direction * weak.speed;
  if (speed < -STANDING) return brakeCommand(weak);
  const [throttle, brakes] = direction > 0 ? [FORWARD, BACKWARD.filter(bites)] : [BACKWARD, FORWARD.filter(bites)];
  return minBy(speed > ROLLING - STANDING ? [...throttle, ...brakes] : throttle, (motor) =>
    Math.abs(direction * model.acceleration(weak, motor, direction) - (wanted - speed) / RACING.speedTime),
  )!;
}
