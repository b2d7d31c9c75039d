// Time-optimal driving is full throttle, then full brakes. This comes as near to that as the car is known.

import { type Controls, NEUTRAL } from '../base/controls.js';
import { type Pose, shifted } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';
import type { Tuning } from '../config/tuning.js';
import { halfBeam, SENSORS, sensorOn, type Side, SIDES } from '../car/sensors.js';
import { AMPLE, type Space } from '../mapping/space.js';
import { type CarState, type MotionModel, STANDING } from '../model/motion.js';
import { LEAST_STOPPING, RACE_CORNERING } from '../model/pace.js';
import { brakeCommand, withWeakBrakes } from './brake.js';
import { type Chassis, CONTROL_PERIOD, fixAge, gapAhead, readingAge, NEAREST_GHOST_GAP } from './chassis.js';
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
const RACING = { topSpeed: 400, cornering: RACE_CORNERING, speedTime: 0.15 };
/** An offset is closed over the distance of this many seconds. A shorter one would make a fast car weave. */
const STEERING_SECONDS = 0.5;
/** The plan uses this share of the brakes. The rest is for corrections. */
const PLANNED_SHARE = 0.8;
/** Drag falls as the car slows. Its mean over a stop is that at this share of the speed. */
const MEAN_DRAG_AT = 0.7;
/** This many cm/s over a limit that guards against an obstacle, the brakes are taken to be weak. */
const MOST_EXCESS = 15;
/** An echo within this many cm of the bumper counts even if it is on the map, since pose and map may be a little off. */
const VERY_NEAR = 36;

/** `remaining` is the way to the leg's end, and `gap` is from `gapInRace`. */
export function raceControls(
  chassis: Chassis,
  { space, tuning: usual }: { space: Space; tuning: Tuning },
  situation: Situation,
  remaining: number,
  gap: number,
): Order {
  const { tracker } = chassis;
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

  const ages = { left: readingAge(chassis, ['left']), right: readingAge(chassis, ['right']) };
  const lateness = { commandDelay: tracker.commandDelay, ages };
  const outlook = outlookOn(situation, space, tuning);
  const forObstacles = Math.min(
    goal.emptyField ? Infinity : raceOverUnseenGround(outlook, stopping, lateness),
    goal.emptyField && gap > NEAREST_GHOST_GAP ? Infinity : raceTowardsEcho(gap, stopping, tracker.commandDelay),
  );
  const allowed = Math.min(
    forObstacles,
    raceToStop(remaining - outlook.lead, outlook),
    slowForCurve(outlook),
    raceThroughNarrows(outlook, fixAge(chassis)),
    raceTowardsEdge(outlook, stopping),
    slowForOldFix(fixAge(chassis), tuning),
  );
  const isTooFast = direction * weak.speed > forObstacles + MOST_EXCESS;
  const motor = motorToRace(model, isTooFast ? weak : state, direction, allowed);
  const controls = {
    steering: steeringToFollow(model, situation, tuning),
    motor: direction * state.speed < -STANDING ? brakeCommand(weak) : motor,
  };
  if (!wouldTouch(chassis, space, weak, controls)) return controls;
  return direction * weak.speed > ROLLING ? { ...controls, motor: brakeCommand(weak) } : 'too-close';
}

/** The bumper's distance to the nearest echo that the path does not allow for: one that is not on the map, or very near. */
export function gapInRace(chassis: Chassis, space: Space, speed: number): number {
  const counts = (side: Side): boolean =>
    gapAhead(chassis, 0, [side]) < VERY_NEAR || !isEchoOnMap(chassis, space, side);
  return gapAhead(chassis, speed, SIDES.filter(counts));
}

function isEchoOnMap({ car, tracker }: Chassis, space: Space, side: Side): boolean {
  const range = car.ranges.latest[side];
  if (!range || range.distance === Infinity || space.isEmpty) return false;
  const sensor = sensorOn(space.car, tracker.at(range.time - SENSORS.lag), side);
  return [-1, 0, 1].some((edge) => {
    const { x, y } = shifted({ ...sensor, heading: sensor.heading + edge * halfBeam(space.car) }, range.distance);
    return space.distanceAt(x, y) <= 0;
  });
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
