import { InputError, JobError } from '../base/errors.js';
import { formatPoint } from '../base/geometry.js';
import type { Space } from '../mapping/space.js';
import type { CarState, MotionModel } from '../model/motion.js';
import { type Goal, isFacing, type Leg, type Path } from '../model/path.js';

export interface PlanRequest {
  model: MotionModel;
  /** With the brakes as weak as they may prove to be. */
  state: CarState;
  goal: Goal;
  /** Something is too close ahead to set off forwards. */
  mustBackOff?: boolean;
  /** The car stands until the search has ended. */
  canWait?: boolean;
}

export interface Route extends Path {
  cost: number;
  /** It depends on the ground that has been seen and on what is known of the car, so a later search may find a better one. */
  isProvisional?: boolean;
  /** What is left of it from this point of the first of these legs, on today's map. Infinity if it is blocked. */
  costToGo(legs: readonly Leg[], index: number, state: CarState): number;
}

/** Finds paths: the station's own search, or a team's planner. */
export interface Planner {
  /** Whether it is quick enough to ask while the car drives. */
  readonly isQuick: boolean;
  /** Undefined if there is no way. */
  plan(request: PlanRequest, signal: AbortSignal): Promise<Route | undefined>;
}

/** The goal is at fault, not the car: another goal may do. */
export class Unreachable extends JobError {}

/** Throws if no path could end there. */
export function checkGoal(space: Space, goal: Goal): void {
  const { width, length } = space.field;
  if (isFacing(goal)) return;
  if (space.inside(goal) < 0)
    throw new InputError(
      `The target ${formatPoint(goal)} is outside the field of ${width} × ${length} cm. Choose one inside.`,
    );
  if (space.distanceAt(goal.x, goal.y) >= space.car.width / 2) return;
  throw new Unreachable(
    `The target ${formatPoint(goal)} is blocked by an obstacle. Choose another, or call obstacles({ forget: true }) if it has gone.`,
  );
}

export function noWay(goal: Goal): JobError {
  const how = goal.heading === undefined ? '' : ' with that heading';
  const backwards = goal.reverse ? '' : ' If the ground behind the car is clear, { reverse: true } lets it back up.';
  return new Unreachable(
    `There is no way to ${formatPoint(goal)}${how} that stays on the field and clear of obstacles. See obstacles().${backwards}`,
  );
}
