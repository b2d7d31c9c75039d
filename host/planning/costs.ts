import { type Pose, shifted } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import type { Arc, Goal } from '../model/path.js';
import { looksAhead } from '../car/sensors.js';
import { Frame } from '../mapping/frame.js';
import { AMPLE, type Space } from '../mapping/space.js';

/** Costs are in cm of forward driving. A cusp takes about as long as a metre. */
const CUSP = 110;
const REVERSING = 1.6;
/**
 * Extra per cm, by the width of unseen ground that the car covers: in a turn a strip on its inside, which the beams miss,
 * and in reverse three times as much. At this price, a blind quarter turn gives way to a three-point turn on seen ground.
 */
const [TURNING_BLIND, REVERSING_BLIND] = [6, 18];
/** A turn counts as blind unless the ground this many cm inside it has been seen, since neither map nor steering is exact. */
const BESIDE_THE_TURN = 10;
/** A wary car keeps at least so many cm from unseen ground, and pays this much within the room. */
const WARY = { least: 4, room: 15, cost: 6 };
/** Per cm, right against an obstacle or on the edge. Both fade out with distance. */
const NEAR_OBSTACLE = { careful: 5, racing: 0.7 };
const NEAR_EDGE = 3;
const EDGE_ZONE = 28;
/** The beacon stays this far inside the field, to leave room for steering errors. */
const EDGE_MARGIN = 6;
const SQUEEZED_EDGE_MARGIN = 0;
/**
 * Heading for the edge at more than this sine, it keeps this many cm, in case the link falters before the stop.
 * A car with no other way pays this much per cm of path and cm too near.
 */
const OUTWARD = { sine: 0.4, margin: 18, cost: 5 };
const CHECK_EVERY = 10;
/** A car takes more than so many of those checks to pass an obstacle. */
const SPOT_CHECK_EVERY = 4;

/** What one cm of this arc costs at this pose, for the unseen ground that it covers. */
export type BlindCost = (space: Space, pose: Frame, arc: Arc) => number;

/** The least room that a path must leave, in cm. */
export interface Limits {
  clearance: number;
  inside: number;
  /** The same, where the car is heading for the edge. */
  insideOutward: number;
  /** For a wary car: from unseen ground, unless the sensors point at it. */
  fromUnseen?: number;
  /** With no other way, it may head for the edge, and a wary car may swerve onto unseen ground. */
  squeezed?: boolean;
  mayReverseBlind?: boolean;
  emptyField?: boolean;
  race?: boolean;
  /** In place of the usual one. */
  blindCost?: BlindCost;
}

/** The usual limits, lowered to what the start and the goal themselves have. */
export function limitsFor(space: Space, start: Pose, goal: Goal, margin: number, squeeze: boolean): Limits {
  const beacon = shifted(start, space.car.beaconOffset);
  const inside = Math.min(
    squeeze ? SQUEEZED_EDGE_MARGIN : EDGE_MARGIN,
    space.inside(beacon) - 3,
    space.inside(goal) - 3,
  );
  return {
    clearance: Math.min(
      squeeze ? margin / 2 : margin,
      space.clearance(start) - 1,
      Math.max(0, space.distanceAt(goal.x, goal.y) - space.car.length / 2 - 8),
    ),
    inside,
    insideOutward: Math.min(OUTWARD.margin, space.inside(goal) - 3),
    fromUnseen: goal.wary ? Math.min(WARY.least, space.ifUnseenIsBlocked.clearance(start) - 1) : undefined,
    squeezed: squeeze,
    emptyField: goal.emptyField,
    race: goal.race,
    mayReverseBlind: goal.reverse || goal.mayReverseBlind,
  };
}

/** A path counts as blocked only once it has this many cm less room than it was planned with. */
const ROOM_SLACK = 4;

export function eased(limits: Limits): Limits {
  const { clearance, inside, insideOutward, fromUnseen } = limits;
  return {
    ...limits,
    clearance: clearance - ROOM_SLACK,
    inside: inside - ROOM_SLACK,
    insideOutward: insideOutward - ROOM_SLACK,
    fromUnseen: fromUnseen === undefined ? undefined : fromUnseen - ROOM_SLACK,
  };
}

/** A lower bound of `costOf`. `direction` is that of the car before these arcs, or 0 if it stands. */
export function baseCost(arcs: readonly Arc[], direction: number): number {
  let cost = 0;
  for (const { length } of arcs) {
    if (Math.abs(length) < 1e-6) continue;
    cost += (length > 0 ? length : -length * REVERSING) + (length * direction < 0 ? CUSP : 0);
    direction = Math.sign(length);
  }
  return cost;
}

function usualBlindCost(space: Space, pose: Frame, { length, curvature }: Arc): number {
  if (length < 0) return space.isSeenAt(pose, -1) ? 0 : REVERSING_BLIND;
  const [{ wheelbase, width }, { x, y, cos, sin }] = [space.car, pose];
  const [ahead, left] = [wheelbase / 2, Math.sign(curvature) * (width / 2 + BESIDE_THE_TURN)];
  return space.mayHide({ x: x + ahead * cos - left * sin, y: y + ahead * sin + left * cos }) ? TURNING_BLIND : 0;
}

/** Per cm. */
function costOfUnseenGround(
  space: Space,
  { fromUnseen, squeezed, mayReverseBlind, emptyField, blindCost = usualBlindCost }: Limits,
  pose: Frame,
  arc: Arc,
): number {
  const { length, curvature } = arc;
  if (looksAhead(length, curvature)) return 0;
  if (fromUnseen === undefined) return (length > 0 ? emptyField : mayReverseBlind) ? 0 : blindCost(space, pose, arc);
  const room = space.ifUnseenIsBlocked.clearanceAt(pose, WARY.room);
  if (room < fromUnseen && !(squeezed && length > 0)) return Infinity;
  return WARY.cost * clamp(1 - room / WARY.room, 0, 2) ** 2;
}

/** Moves `pose` along an arc, and gives the cm that it reverses over ground that was neither seen nor driven. It stops past `most`. */
export function blindReversing(space: Space, pose: Frame, { length, curvature }: Arc, most: number): number {
  const steps = length < 0 ? Math.ceil(-length / CHECK_EVERY) : 1;
  let blind = 0;
  pose.aim(length / steps, curvature);
  for (let step = 0; step < steps && blind <= most; step++) {
    pose.step();
    if (length < 0 && !space.isSeenAt(pose, -1)) blind -= length / steps;
  }
  return blind;
}

function beaconInside(space: Space, { x, y, cos, sin }: Frame): number {
  const { beaconOffset } = space.car;
  return space.inside({ x: x + beaconOffset * cos, y: y + beaconOffset * sin });
}

const walker = new Frame();

/** Tests a few of the poses that `costOf` does, which is enough to turn down most long paths. */
export function isPlainlyBlocked(space: Space, limits: Limits, from: Pose, arcs: readonly Arc[]): boolean {
  const pose = walker.moveTo(from);
  for (const arc of arcs) {
    const steps = Math.ceil(Math.abs(arc.length) / CHECK_EVERY);
    for (let left = steps; left > 0; left -= SPOT_CHECK_EVERY) {
      if (left === steps || left < SPOT_CHECK_EVERY)
        pose.aim((Math.min(left, SPOT_CHECK_EVERY) * arc.length) / steps, arc.curvature);
      pose.step();
      if (
        beaconInside(space, pose) < limits.inside ||
        space.clearanceAt(pose, limits.clearance) < limits.clearance ||
        costOfUnseenGround(space, limits, pose, arc) === Infinity
      )
        return true;
    }
  }
  return false;
}

/** Infinity where the limits are broken. */
export function costOf(space: Space, limits: Limits, from: Pose, arcs: readonly Arc[], direction: number): number {
  const nearObstacle = NEAR_OBSTACLE[limits.race ? 'racing' : 'careful'];
  const pose = walker.moveTo(from);
  let cost = baseCost(arcs, direction);
  let before = beaconInside(space, pose);
  for (const arc of arcs) {
    const { length, curvature } = arc;
    const steps = Math.ceil(Math.abs(length) / CHECK_EVERY);
    pose.aim(length / steps, curvature);
    for (let step = 0; step < steps; step++) {
      pose.step();
      const inside = beaconInside(space, pose);
      const clearance = space.clearanceAt(pose);
      const isOutward = before - inside > (OUTWARD.sine * Math.abs(length)) / steps;
      const tooNear = isOutward ? Math.max(0, limits.insideOutward - inside) : 0;
      if (inside < limits.inside || clearance < limits.clearance || (tooNear > 0 && !limits.squeezed)) return Infinity;
      before = inside;
      const blind = costOfUnseenGround(space, limits, pose, arc);
      if (blind === Infinity) return Infinity;
      const risk = nearObstacle * (1 - clearance / AMPLE) ** 2 + NEAR_EDGE * Math.max(0, 1 - inside / EDGE_ZONE) ** 2;
      cost += ((blind + risk + OUTWARD.cost * tooNear) * Math.abs(length)) / steps;
    }
  }
  return cost;
}
