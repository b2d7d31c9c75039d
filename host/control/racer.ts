// Time-optimal driving is full throttle, then full brakes. This comes as near to that as the car is known.

import { type Controls, NEUTRAL } from '../base/controls.js';
import type { Pose } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';
import type { Tuning } from '../config/tuning.js';
import { AMPLE, type Space } from '../mapping/space.js';
import { type CarState, type MotionModel, STANDING } from '../model/motion.js';
import { brakeCommand, withWeakBrakes } from './brake.js';
import { type Chassis, CONTROL_PERIOD, fixAge, NEAREST_GHOST_GAP, readingAge } from './chassis.js';
import type { Order, Situation } from './controller.js';
import { BACKWARD, FORWARD, steeringToFollow } from './follower.js';
import {
  raceOverUnseenGround,
  raceThroughNarrows,
  raceToStop,
  raceTowardsEcho,
  raceTowardsEdge,
  ROLLING,
} from './race-rules.js';
import { outlookOn, slowForCurve, slowForOldFix } from './speed-rules.js';
import { stopAfter } from './supervisor.js';

/** Above any car's speed; a sideways acceleration at which the tyres still grip; and a brisk response. */
const RACING = { topSpeed: 400, cornering: 350, speedTime: 0.15 };
/** An offset is closed over the distance of this many seconds. A shorter one would make a fast car weave. */
const STEERING_SECONDS = 0.5;
/** The plan uses this share of the brakes. The rest is for corrections. */
const PLANNED_SHARE = 0.8;
/** Drag falls as the car slows. Its mean over a stop is that at this share of the speed. */
const MEAN_DRAG_AT = 0.7;
/** In cm/s²: the weakest brakes, with the drag of the freest car. */
const LEAST_STOPPING = 220;
/** This many cm/s over a limit that guards against an obstacle, the brakes go on in full. */
const MOST_EXCESS = 15;

/** `remaining` is the way to the leg's end, and `gap` that to the nearest echo. */
export function raceControls(
  chassis: Chassis,
  { space, tuning: usual }: { space: Space; tuning: Tuning },
  situation: Situation,
  remaining: number,
  gap: number,
): Order {
  const { tracker, clock } = chassis;
  const [{ model }, { state, leg, goal }] = [tracker, situation];
  const { direction } = leg;
  const weak = withWeakBrakes(chassis);
  const brakes = weak.braking * (direction > 0 ? 1 : state.reverseBraking - tracker.deviation('reverseBraking'));
  const coasting = { ...state, speed: MEAN_DRAG_AT * state.speed, curvature: 0 };
  const drag = -direction * model.acceleration(coasting, NEUTRAL, direction);
  const stopping = Math.max(LEAST_STOPPING, brakes + drag);
  const tuning = {
    ...usual,
    ...RACING,
    deceleration: PLANNED_SHARE * brakes + drag,
    steeringDistance: Math.max(usual.steeringDistance, STEERING_SECONDS * direction * state.speed),
  };

  const outlook = outlookOn(situation, space, tuning);
  const forObstacles = Math.min(
    goal.emptyField
      ? Infinity
      : raceOverUnseenGround(outlook, stopping, tracker.at(clock.now()).curvature, readingAge(chassis)),
    goal.emptyField && gap > NEAREST_GHOST_GAP ? Infinity : raceTowardsEcho(gap, stopping, tracker.commandDelay),
  );
  const allowed = Math.min(
    forObstacles,
    raceToStop(remaining - outlook.lead, outlook),
    slowForCurve(outlook),
    raceThroughNarrows(outlook),
    raceTowardsEdge(outlook, stopping),
    slowForOldFix(fixAge(chassis), tuning),
  );
  const mustBrake = direction * state.speed < -STANDING || direction * weak.speed > forObstacles + MOST_EXCESS;
  const controls = {
    steering: steeringToFollow(model, situation, tuning),
    motor: mustBrake ? brakeCommand(weak) : motorToRace(model, state, direction, allowed),
  };
  if (!wouldTouch(chassis, space, weak, controls)) return controls;
  return direction * weak.speed > ROLLING ? { ...controls, motor: brakeCommand(weak) } : 'too-close';
}

/** The rules go by the path, which a car that swerves late is not on. This goes by where the car itself is heading. */
function wouldTouch(chassis: Chassis, space: Space, state: CarState, controls: Controls): boolean {
  const clearanceAt = (pose: Pose): number => space.clearance(chassis.tracker.model.axle(pose));
  const now = clearanceAt(state);
  if (now >= AMPLE) return false;
  for (const ahead of stopAfter(chassis, state, controls, 2 * CONTROL_PERIOD))
    if (clearanceAt(ahead) < Math.min(0, now - 1)) return true;
  return false;
}

/** Unlike the careful drive, this uses every strength of throttle and brakes. */
function motorToRace(model: MotionModel, state: CarState, direction: number, wanted: number): number {
  const speed = direction * state.speed;
  const [throttle, brakes] = direction > 0 ? [FORWARD, BACKWARD] : [BACKWARD, FORWARD];
  return minBy(speed > ROLLING - STANDING ? [...throttle, ...brakes] : throttle, (motor) =>
    Math.abs(direction * model.acceleration(state, motor, direction) - (wanted - speed) / RACING.speedTime),
  )!;
}
