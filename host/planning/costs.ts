import { alongArc, type Pose, shifted } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import type { Arc, Goal } from '../model/path.js';
import { looksAhead } from '../car/sensors.js';
import { AMPLE, type Space } from '../mapping/space.js';

/** Costs are in cm of forward driving. A cusp takes about as long as a metre. */
const CUSP = 110;
/** Per cm in reverse, where the car drives more slowly. */
const REVERSING = 1.6;
/**
 * Per cm of a turn beside unseen ground, which the beams miss. At this price, a blind quarter turn gives way to a three-
 * point turn on seen ground.
 */
const TURNING_BLIND = 8;
/** Per cm of a turn in reverse that swings the bumper over unseen ground. That strip is narrower. */
const SWINGING_BLIND = 2;
/** Per cm in reverse over unseen ground, of which the car then covers three times as much. */
const REVERSING_BLIND = 24;
/** A race pays this share of those prices, and so accepts more risk to save a three-point turn. */
const RACING_BLIND = 0.75;
/** A turn counts as blind unless the ground this many cm beside the bumper has been seen, since neither map nor steering is exact. */
const BESIDE_THE_TURN = 13;
/** A scan keeps the `least` cm from unseen ground. Within `room` cm of it, a cm of path costs up to `cost` more. */
const SCANNING = { least: 4, room: 15, cost: 6 };
/** A scan that can only go on by swerving onto unseen ground pays this many times the usual price, since it has time to spare. */
const SCANNING_BLIND = 10;
/** Per cm of path right against an obstacle. It fades out at `AMPLE` cm from it. */
const NEAR_OBSTACLE = { careful: 5, racing: 2.5 };
/** Per cm of path on the edge. */
const NEAR_EDGE = 3;
/** In cm from the edge: where that cost ends. */
const EDGE_ZONE = 28;
/** The beacon stays this far inside the field, to leave room for steering errors. */
const EDGE_MARGIN = 6;
const SQUEEZED_EDGE_MARGIN = 0;
/**
 * A car heads for the edge if the sine of its angle to it is over `sine`. It then keeps `margin` cm, in case the link stalls
 * before the stop. A car with no other way may come nearer, and pays `cost` per cm of path and per cm too near.
 */
const OUTWARD = { sine: 0.4, margin: 18, cost: 5 };
/** In cm. A car is four times as long, so nothing fits between two poses that are checked. */
export const CHECK_EVERY = 10;

/** What one cm of this arc costs at this pose, for the unseen ground that it covers. */
export type BlindCost = (space: Space, pose: Pose, arc: Arc) => number;

/** The least room that a path must leave, in cm. */
export interface Limits {
  clearance: number;
  inside: number;
  /** The same, where the car is heading for the edge. */
  insideOutward: number;
  /** For a scan: from unseen ground, unless the sensors point at it. */
  fromUnseen?: number;
  /** With no other way, it may head for the edge, and a scan may swerve onto unseen ground. */
  squeezed?: boolean;
  mayReverseBlind?: boolean;
  emptyField?: boolean;
  race?: boolean;
  /** In place of the usual one. */
  blindCost?: BlindCost;
}

/** In cm: how much less room than the start and the goal themselves have a path may take, so that it can turn there. */
const LEEWAY = { edge: 3, start: 1, goal: 8 };

/** The usual limits, lowered to what the start and the goal themselves have. */
export function limitsFor(space: Space, start: Pose, goal: Goal, margin: number, squeeze: boolean): Limits {
  const beacon = shifted(start, space.car.beaconOffset);
  const inside = Math.min(
    squeeze ? SQUEEZED_EDGE_MARGIN : EDGE_MARGIN,
    space.inside(beacon) - LEEWAY.edge,
    space.inside(goal) - LEEWAY.edge,
  );
  return {
    clearance: Math.min(
      squeeze ? margin / 2 : margin,
      space.clearance(start) - LEEWAY.start,
      Math.max(0, space.distanceAt(goal.x, goal.y) - space.car.length / 2 - LEEWAY.goal),
    ),
    inside,
    insideOutward: Math.min(OUTWARD.margin, space.inside(goal) - LEEWAY.edge),
    fromUnseen: goal.onSeenGround
      ? Math.min(SCANNING.least, space.ifUnseenIsBlocked.clearance(start) - LEEWAY.start)
      : undefined,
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

function usualBlindCost(space: Space, pose: Pose, { length, curvature }: Arc): number {
  if (length < 0 && !space.isSeen(pose, -1)) return REVERSING_BLIND;
  // Forwards, the beams miss the inside of the turn. In reverse, the bumper swings to its outside.
  const [side, { car }] = [Math.sign(curvature * length), space];
  const corner = shifted(pose, (car.wheelbase + car.length) / 2, side * (car.width / 2 + BESIDE_THE_TURN));
  if (side === 0 || !space.mayHide(corner)) return 0;
  return length > 0 ? TURNING_BLIND : SWINGING_BLIND;
}

/** Per cm. */
function costOfUnseenGround(
  space: Space,
  { fromUnseen, squeezed, mayReverseBlind, emptyField, race, blindCost = usualBlindCost }: Limits,
  pose: Pose,
  arc: Arc,
): number {
  const { length, curvature } = arc;
  if (looksAhead(length, curvature)) return 0;
  if (fromUnseen === undefined) {
    const isFree = length > 0 ? emptyField : mayReverseBlind;
    return isFree ? 0 : (race ? RACING_BLIND : 1) * blindCost(space, pose, arc);
  }
  const room = space.ifUnseenIsBlocked.clearance(pose, SCANNING.room);
  const nearness = SCANNING.cost * clamp(1 - room / SCANNING.room, 0, 2) ** 2;
  if (room >= fromUnseen) return nearness;
  return squeezed && length > 0 ? nearness + SCANNING_BLIND * blindCost(space, pose, arc) : Infinity;
}

/** g for these arcs, in cm. Infinity where the limits are broken, or as soon as it is over what is `affordable`. */
export function costOf(
  space: Space,
  limits: Limits,
  from: Pose,
  arcs: readonly Arc[],
  direction: number,
  affordable = Infinity,
): number {
  const nearObstacle = NEAR_OBSTACLE[limits.race ? 'racing' : 'careful'];
  const beaconInside = (axle: Pose): number => space.inside(shifted(axle, space.car.beaconOffset));
  let cost = baseCost(arcs, direction);
  let pose = from;
  let insideBefore = beaconInside(pose);
  for (const arc of arcs) {
    const steps = Math.ceil(Math.abs(arc.length) / CHECK_EVERY);
    const ds = Math.abs(arc.length) / steps;
    for (let step = 0; step < steps; step++) {
      pose = alongArc(pose, arc.length / steps, arc.curvature);
      const inside = beaconInside(pose);
      const clearance = space.clearance(pose);
      const isOutward = insideBefore - inside > OUTWARD.sine * ds;
      const tooNear = isOutward ? Math.max(0, limits.insideOutward - inside) : 0;
      if (inside < limits.inside || clearance < limits.clearance || (tooNear > 0 && !limits.squeezed)) return Infinity;
      const unseen = costOfUnseenGround(space, limits, pose, arc);
      if (unseen === Infinity) return Infinity;
      const risk = nearObstacle * (1 - clearance / AMPLE) ** 2 + NEAR_EDGE * Math.max(0, 1 - inside / EDGE_ZONE) ** 2;
      cost += (risk + unseen + OUTWARD.cost * tooNear) * ds;
      if (cost > affordable) return Infinity;
      insideBefore = inside;
    }
  }
  return cost;
}
