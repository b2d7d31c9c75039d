// The check that no driver can bypass: after these controls, could the car still stop in time?

import { type Controls, NEUTRAL } from '../base/controls.js';
import { alongArc, formatPoint, type Pose } from '../base/geometry.js';
import { FRESH_FIX } from '../estimation/tracker.js';
import { STANDING } from '../model/motion.js';
import { decelerationOf, stoppingDistance } from '../model/stopping.js';
import { brakeCommand } from './brake.js';
import type { Profile } from './profiles.js';
import { type DriveState, gapOffMap, gapToRealEcho, gapToWall, hasNoReadings } from './state.js';

export interface Hazard {
  kind: 'link' | 'fix' | 'sensors' | 'unseen' | 'echo' | 'obstacle' | 'edge';
  /** A sentence for the first three kinds. For the others, what the car could not have stopped before. */
  reason: string;
}

/** The controls to send. With a hazard they brake. */
export interface Verdict {
  controls: Controls;
  hazard?: Hazard;
}

/** The way that the car would still go if it got the controls now, and were then braked. */
interface Stop {
  direction: number;
  distance: number;
  /** Of the rear axle, from the present one on. */
  poses: Pose[];
}

/** The cm between the poses of a stop that are checked: one cell of the map. */
const CHECK_EVERY = 5;
/** A car that is too near the edge already may drive along it, up to this many radians outwards. */
const ALONG_THE_EDGE = 0.05;
const GAP_BY_ECHOES = { offMap: gapOffMap, real: gapToRealEcho, wall: gapToWall };

/** Names the sensors that have no fresh reading, and the way out. */
export function brokenSensors({ sensors }: DriveState): string {
  const [first, second] = sensors.filter(({ gap }) => gap === undefined);
  const which = first && !second ? `The ${first.side} distance sensor gives` : 'Both distance sensors give';
  return `${which} only zeros or one stuck value; see dist(). To drive an empty field without the sensors, start with --no-sensors, or give goto() { sensors: false }.`;
}

export function monitor(state: DriveState, controls: Controls, profile: Profile): Verdict {
  const stop = stopAfter(state, controls, profile.reaction);
  const brakes = brakeCommand(state.weak);
  const isBraking = (controls.motor - NEUTRAL) * state.weak.speed < 0;
  const brakesEnough = isBraking && Math.abs(controls.motor - NEUTRAL) >= Math.abs(brakes - NEUTRAL);
  const hazard =
    missingInput(state, profile) ??
    (stop.direction === 0 || brakesEnough ? undefined : (ahead(state, stop, profile) ?? onMap(state, stop, profile)));
  if (hazard) return { controls: { ...controls, motor: brakes }, hazard };
  // Without a fresh fix the car may roll on and brake, but not speed up. On a map, the readings come less regularly.
  const isOverdue =
    profile.oldestFix !== undefined && state.pose.age > FRESH_FIX && state.pose.sigmaOnMap === undefined;
  return { controls: isOverdue && !isBraking ? { ...controls, motor: NEUTRAL } : controls };
}

function stopAfter({ model, weak, speedError }: DriveState, { motor, steering }: Controls, reaction: number): Stop {
  const direction = Math.sign(Math.abs(weak.speed) > STANDING ? weak.speed : motor - NEUTRAL);
  const gained = Math.max(0, direction * model.acceleration(weak, motor, direction)) * reaction;
  const speed = Math.max(0, direction * weak.speed) + speedError + gained;
  const distance = stoppingDistance(speed, reaction, decelerationOf(model, weak, direction || 1));
  const [axle, curvature] = [model.axle(weak), model.curvatureFor(weak, steering)];
  const steps = Math.ceil(distance / CHECK_EVERY) || 1;
  const poses = Array.from({ length: steps + 1 }, (_, step) =>
    alongArc(axle, (direction * distance * step) / steps, curvature),
  );
  return { direction, distance, poses };
}

/** What the car must not be driven without, wherever it goes. */
function missingInput(state: DriveState, profile: Profile): Hazard | undefined {
  const { link, pose } = state;
  if (profile.link && link.trouble) return { kind: 'link', reason: link.trouble.message };
  const lacksPose = !pose.isKnown && profile.edge !== undefined;
  if (profile.oldestFix !== undefined && (pose.distrust || lacksPose || pose.age > profile.oldestFix))
    return { kind: 'fix', reason: pose.distrust?.message ?? 'The fixes faltered. Run check(), and try again.' };
  if (profile.sensors && hasNoReadings(state)) return { kind: 'sensors', reason: brokenSensors(state) };
  return undefined;
}

/** By the distance sensors alone, so it holds even where pose and map are wrong. Nothing looks backwards. */
function ahead(
  state: DriveState,
  { direction, distance, poses }: Stop,
  { sensors, echo }: Profile,
): Hazard | undefined {
  if (direction < 0) return undefined;
  const hasOneSensor = sensors === 'seenGround' && state.sensors.some(({ gap }) => gap === undefined);
  if (hasOneSensor && poses.some((pose) => !state.space.isSeen(pose, 1)))
    return { kind: 'unseen', reason: 'ground that one distance sensor alone cannot vouch for' };
  const gap = echo ? GAP_BY_ECHOES[echo.counts](state) : Infinity;
  if (!echo || distance <= gap - echo.margin) return undefined;
  return { kind: 'echo', reason: `an obstacle that the sensors report ${Math.max(0, Math.round(gap))} cm ahead` };
}

/** A car that is too near an obstacle or the edge already may still drive away from it. */
function onMap(
  { model, space }: DriveState,
  { distance, poses }: Stop,
  { obstacle, edge }: Profile,
): Hazard | undefined {
  if (obstacle !== undefined) {
    const least = Math.min(obstacle, space.clearance(poses[0]!) - 1);
    const touch = poses.find((pose) => space.clearance(pose) < least);
    if (touch) return { kind: 'obstacle', reason: `an obstacle near ${formatPoint(model.beacon(touch))}` };
  }
  if (edge === undefined) return undefined;
  const beacons = poses.map((pose) => model.beacon(pose));
  const least = Math.min(edge, space.inside(beacons[0]!) - ALONG_THE_EDGE * distance);
  const outside = beacons.find((beacon) => space.inside(beacon) < least);
  return outside && { kind: 'edge', reason: `the field's edge near ${formatPoint(outside)}` };
}
