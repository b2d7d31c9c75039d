import type { Cancel } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { InputError } from '../base/errors.js';
import type { Range } from '../car/ranges.js';
import type { Tuning } from '../config/tuning.js';
import type { Controller } from '../control/controller.js';
import { CONTROL_PERIOD, type Driver } from '../control/driver.js';
import type { Loop } from '../control/loop.js';
import { PROFILES } from '../control/profiles.js';
import type { DriveState, Senses } from '../control/state.js';
import type { Path } from '../model/path.js';
import type { Planner } from '../planning/planner.js';

/** What every mission needs. */
export interface Chassis extends Senses {
  loop: Loop;
  /** Subscribes to the distance readings that are news: none that failed or are stuck. */
  onReading(listener: (range: Range) => void): Cancel;
}

/** What a mission on the field ties together. */
export interface Navigation extends Chassis {
  /** Read anew at every step, so changes apply at once. */
  tuning: Tuning;
  planner: Planner;
  controller: Controller;
  onPlan(path: Path): void;
  /** A race goes on as a careful drive. */
  onCareful(reason: string): void;
}

/** How long a standing car waits for fixes, its link or a clear view, in seconds. */
export const PATIENCE = 5;

export function requireSensors(chassis: Chassis): void {
  if (chassis.echoes().length === 0) throw new InputError('This needs the distance sensors. Leave out --no-sensors.');
}

/** Leaves the motor in neutral until something holds, for at most `seconds`. Resolves to whether it does. */
export function standUntil(
  { loop, clock }: Chassis,
  holds: (state: DriveState) => boolean,
  seconds: number,
  signal: AbortSignal,
): Promise<boolean> {
  const end = clock.now() + seconds;
  const driver: Driver<boolean> = {
    step: (state) =>
      holds(state) || state.time >= end ? { done: holds(state) } : { motor: NEUTRAL, seconds: CONTROL_PERIOD / 2 },
  };
  return loop.run(driver, PROFILES.stopping, signal);
}
