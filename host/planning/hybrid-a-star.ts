// Hybrid A* (Dolgov and others, 2008): a search over short arcs, with an analytic expansion to the goal from every node.

import FlatQueue from 'flatqueue';
import { alongArc, distance, type Pose, shifted, wrapAngle } from '../base/geometry.js';
import { baseCost, type BlindCost, blindReversing, costOf, isPlainlyBlocked, type Limits, limitsFor } from './costs.js';
import { detours } from './detours.js';
import { Frame } from '../mapping/frame.js';
import { Grid } from '../mapping/grid.js';
import { type Arc, endOf, type Goal, type Path } from '../model/path.js';
import { analyticExpansions, type Turning } from './analytic-expansions.js';
import type { Space } from '../mapping/space.js';

export interface Problem {
  space: Space;
  /** The rear axle's. */
  start: Pose;
  /** The car's direction at the start, or 0 if it stands. */
  direction: number;
  goal: Goal;
  turning: Turning;
  margin: number;
  /** Something is too close ahead to set off forwards. */
  mustBackOff?: boolean;
  /** Search in finer steps, and with less room to spare. */
  squeeze?: boolean;
  blindCost?: BlindCost;
}

export interface Plan extends Path {
  cost: number;
  limits: Limits;
}

/** In cm: in all, on arcs that hardly turn, and less what the car has driven forwards since. */
type Blind = Record<'total' | 'straight' | 'last', number>;

interface Node {
  pose: Pose;
  cost: number;
  direction: number;
  /** The cm reversed over unseen ground on the way here. */
  blind: Blind;
  via?: { parent: Node; arc: Arc };
}

/** The length of an arc, and how finely poses are told apart. */
const ROOMY = { step: 20, cell: 12, headings: 36 };
const SQUEEZED = { step: 10, cell: 7, headings: 72 };
/** Weighting the estimate trades a slightly longer path for a much shorter search. */
const HEURISTIC_WEIGHT = 1.4;
/** How long the search goes on for a better path, and for any. */
const [EXPANSIONS_TO_IMPROVE, MOST_EXPANSIONS] = [120, 30_000];
/** A wary car has other places to look at, so it gives up on one sooner. */
const MOST_WARY_EXPANSIONS = 2500;
const EXPANSIONS_PER_SLICE = 5;
/** Only the most promising analytic expansions of a node are checked against the map. */
const [ANALYTIC_AT_START, ANALYTIC_PER_NODE] = [40, 4];
/** A wary search that has long found nothing visits poses close to earlier ones, so only some get analytic expansions. */
const FRUITLESS = { after: 40, analyticEvery: 4 };

/**
 * How far the car may reverse over unseen ground: through this many radians, to turn and then drive on forwards, and
 * otherwise only this many cm, to correct a miss.
 */
const BLIND = { turn: 0.55 * Math.PI, otherwise: 25 };
/** The shortest end of a path that can break that second rule, in whole steps of the check. */
const LAST_STEPS: Arc = { length: -30, curvature: 0 };

/** Yields between slices of work, so that the caller can let the control loop run. Returns undefined if there is no way. */
export function* planPath({
  space,
  start,
  direction,
  goal,
  turning,
  margin,
  mustBackOff,
  squeeze = false,
  blindCost,
}: Problem): Generator<void, Plan | undefined> {
  const { step, cell, headings } = squeeze ? SQUEEZED : ROOMY;
  const limits = { ...limitsFor(space, start, goal, margin, squeeze), blindCost };
  const grid = new Grid(space.field, cell);
  yield;
  const detour = detours(space, grid, goal, limits);
  yield;
  const estimate = (pose: Pose): number => {
    const beacon = shifted(pose, turning.beaconOffset);
    const turn = goal.heading === undefined ? 0 : turning.radius * Math.abs(wrapAngle(goal.heading - pose.heading));
    return Math.max(
      turn,
      Math.max(distance(beacon, goal), detour?.[grid.indexOf(beacon.x, beacon.y)] ?? 0) - (goal.within ?? 0),
    );
  };
  const keyOf = ({ x, y, heading }: Pose, direction: number): number =>
    (grid.indexOf(x, y) * headings + (Math.round((wrapAngle(heading) / (2 * Math.PI) + 1) * headings) % headings)) * 3 +
    direction;

  const walker = new Frame();
  /** Nearly every path that backs up to an unseen goal fails on its last steps, so those are looked at first. */
  const endsBlind = (from: Pose, arcs: Arc[]): boolean => {
    const { length, curvature } = arcs.at(-1)!;
    if (limits.mayReverseBlind || curvature !== 0 || length > LAST_STEPS.length) return false;
    walker.moveTo(endOf(from, arcs)).aim(-LAST_STEPS.length, 0);
    walker.step();
    return blindReversing(space, walker, LAST_STEPS, BLIND.otherwise) > BLIND.otherwise;
  };
  /** Undefined where these arcs reverse further over unseen ground than a turn needs. */
  const blindAfter = ({ pose, blind }: Node, arcs: Arc[], ends: boolean): Blind | undefined => {
    if (limits.mayReverseBlind || (blind.last === 0 && arcs.every(({ length }) => length > 0))) return blind;
    let { total, straight, last } = blind;
    walker.moveTo(pose);
    for (const arc of arcs) {
      const isStraight = Math.abs(arc.curvature) * turning.radius < 0.9;
      const most = Math.min(BLIND.turn * turning.radius - total, isStraight ? BLIND.otherwise - straight : Infinity);
      const length = blindReversing(space, walker, arc, most);
      if (length > most) return undefined;
      total += length;
      if (isStraight) straight += length;
      last = Math.max(0, arc.length > 0 ? last - arc.length : last + length);
    }
    return ends && goal.heading === undefined && last > BLIND.otherwise ? undefined : { total, straight, last };
  };

  const isAllowed = ({ via }: Node, arcs: Arc[]): boolean => !mustBackOff || via !== undefined || arcs[0]!.length < 0;
  /** The analytic expansions that may cost less than `toBeat`, by the least that they can cost. */
  const promisingFrom = (node: Node, toBeat: number): { arcs: Arc[]; least: number }[] => {
    const promising: { arcs: Arc[]; least: number }[] = [];
    for (const arcs of analyticExpansions(node.pose, goal, turning)) {
      const least = node.cost + baseCost(arcs, node.direction);
      if (least >= toBeat || !isAllowed(node, arcs) || endsBlind(node.pose, arcs)) continue;
      // So few are quicker to insert than to sort.
      let rank = promising.length;
      for (; rank > 0 && promising[rank - 1]!.least > least; rank--) promising[rank] = promising[rank - 1]!;
      promising[rank] = { arcs, least };
    }
    return promising;
  };

  const open = new FlatQueue<Node>();
  const closed = new Set<number>();
  let best: Plan | undefined;
  open.push({ pose: start, cost: 0, direction, blind: { total: 0, straight: 0, last: 0 }, via: undefined }, 0);
  for (
    let expansions = 0, limit = goal.wary ? MOST_WARY_EXPANSIONS : MOST_EXPANSIONS;
    expansions < limit && open.peekValue()! < (best?.cost ?? Infinity);
  ) {
    const node = open.pop()!;
    if (closed.size === closed.add(keyOf(node.pose, node.direction)).size) continue;

    const isFruitless = goal.wary && !best && expansions >= FRUITLESS.after;
    const isDue = !isFruitless || expansions % FRUITLESS.analyticEvery === 0;
    const promising = isDue ? promisingFrom(node, best?.cost ?? Infinity) : [];
    let tries = node.via ? ANALYTIC_PER_NODE : ANALYTIC_AT_START;
    for (const { arcs, least } of promising) {
      if (least >= (best?.cost ?? Infinity)) break;
      if (!blindAfter(node, arcs, true)) continue;
      if (tries-- === 0) break;
      if (isPlainlyBlocked(space, limits, node.pose, arcs)) continue;
      const cost = node.cost + costOf(space, limits, node.pose, arcs, node.direction);
      if (cost >= (best?.cost ?? Infinity)) continue;
      best = { start, arcs: [...arcsTo(node), ...arcs], cost, limits };
      limit = Math.min(limit, expansions + EXPANSIONS_TO_IMPROVE);
    }

    for (const length of [step, -step]) {
      for (const side of [0, 1, -1]) {
        const arc = { length, curvature: side / turning.radius };
        const pose = alongArc(node.pose, length, arc.curvature);
        if (closed.has(keyOf(pose, Math.sign(length)))) continue;
        const blind = isAllowed(node, [arc]) && blindAfter(node, [arc], false);
        if (!blind) continue;
        const cost = node.cost + costOf(space, limits, node.pose, [arc], node.direction);
        const priority = cost < Infinity ? cost + HEURISTIC_WEIGHT * estimate(pose) : Infinity;
        if (priority < Infinity)
          open.push({ pose, cost, direction: Math.sign(length), blind, via: { parent: node, arc } }, priority);
      }
    }
    if (++expansions % EXPANSIONS_PER_SLICE === 0) yield;
  }
  return best;
}

function arcsTo(node: Node): Arc[] {
  return node.via ? [...arcsTo(node.via.parent), node.via.arc] : [];
}
