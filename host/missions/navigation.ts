import { type Chassis, linkTrouble } from '../control/chassis.js';
import type { Controller } from '../control/controller.js';
import type { Tuning } from '../config/tuning.js';
import type { FieldMap } from '../mapping/map.js';
import type { Path } from '../model/path.js';
import type { Planner } from '../planning/planner.js';

/** Where the pose comes from, and what is wrong with it. */
export interface Positioning {
  /** From a map and the distance sensors, not from the beacon. */
  readonly isOnMap: boolean;
  /** Whether another sound is drowning our pulses. */
  readonly isJammed: boolean;
  /** Why the fixes must not be driven by, though they look good. */
  readonly distrust: Error | undefined;
  /** Says why there are no fixes. */
  noFix(): Error;
}

/** What a mission ties together. It hands each of these only its own share. */
export interface Navigation extends Chassis {
  map: FieldMap;
  /** Read anew at every step, so changes apply at once. */
  tuning: Tuning;
  positioning: Positioning;
  planner: Planner;
  controller: Controller;
  onPlan(path: Path): void;
  /** A race goes on as a careful drive. */
  onCareful(reason: string): void;
}

/** The brakes must be on by the time that 2 s have passed without a fix. */
const BLIND_AFTER = 1.7;
/** How long a standing car waits for fixes or for its link, in seconds. */
export const PATIENCE = 5;

/** Whether the car cannot be steered in a closed loop at present. */
export function isBlind(chassis: Chassis, { distrust }: Positioning): boolean {
  const { tracker, clock } = chassis;
  if (linkTrouble(chassis) ?? distrust) return true;
  return tracker.knows !== 'pose' || clock.now() - tracker.lastFixTime > BLIND_AFTER;
}
