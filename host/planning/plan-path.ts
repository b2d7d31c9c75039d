// Puts a car, a map and a goal to Hybrid A*: its motions, cells, heuristic, costs and analytic expansions.

import { distance, type Pose, shifted, wrapAngle } from '../base/geometry.js';
import { Grid } from '../mapping/grid.js';
import type { Space } from '../mapping/space.js';
import type { Arc, Goal, Path } from '../model/path.js';
import { analyticExpansions, type Turning } from './analytic-expansions.js';
import { BlindReversing } from './blind-reversing.js';
import { baseCost, type BlindCost, costOf, type Limits, limitsFor } from './costs.js';
import { detours } from './detours.js';
import { hybridAStar, type Node, type SearchProblem, type Solution } from './hybrid-a-star.js';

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
  /** There is time to look long for a better path than the first. */
  isThorough?: boolean;
  blindCost?: BlindCost;
}

export interface Plan extends Path {
  cost: number;
  limits: Limits;
}

/** The length of an arc and the side of a cell, in cm, and how many headings are told apart. */
const ROOMY = { step: 20, cell: 12, headings: 36 };
const SQUEEZED = { step: 10, cell: 7, headings: 72 };
const MOST_EXPANSIONS = 30_000;
/** A turn in many points costs less than a blind one, but a short search does not find it. */
const EXPANSIONS_TO_IMPROVE = { quick: 120, thorough: 1500 };
/** A scan has other places to look at, so it gives up on one sooner. */
const MOST_SCAN_EXPANSIONS = 2500;
/** After so many nodes without a path, a scan's nodes lie close to earlier ones, so only some get an analytic expansion. */
const FRUITLESS_SCAN = { after: 40, every: 4 };
/** How many of a node's formulas are checked against the map, the shortest first. The start's are the likeliest to win. */
const FORMULAS_CHECKED = { atStart: 40, elsewhere: 4 };
/** About a millisecond of work, after which the control loop gets its turn. */
const EXPANSIONS_PER_SLICE = 5;

/** Yields between slices of work. Returns undefined if there is no way. */
export function* planPath(problem: Problem): Generator<void, Plan | undefined> {
  const { space, start, goal, margin, squeeze = false, blindCost } = problem;
  const limits = { ...limitsFor(space, start, goal, margin, squeeze), blindCost };
  yield;
  const search = hybridAStar(new CarProblem(problem, limits));
  yield;
  for (let expansions = 1; ; expansions++) {
    const { done, value } = search.next();
    if (done) return value && { start, ...value, limits };
    if (expansions % EXPANSIONS_PER_SLICE === 0) yield;
  }
}

class CarProblem implements SearchProblem {
  readonly start: Node;
  readonly motions: Arc[];
  readonly mostExpansions: number;
  readonly expansionsToImprove: number;
  readonly #problem: Problem;
  readonly #limits: Limits;
  readonly #grid: Grid;
  readonly #headings: number;
  readonly #detours?: Float32Array;
  readonly #blindReversing?: BlindReversing;
  #expansions = 0;

  constructor(problem: Problem, limits: Limits) {
    const { space, start, direction, goal, turning, squeeze } = problem;
    const { step, cell, headings } = squeeze ? SQUEEZED : ROOMY;
    this.start = { pose: start, direction, cost: 0 };
    this.motions = [step, -step].flatMap((length) =>
      [0, 1, -1].map((side) => ({ length, curvature: side / turning.radius })),
    );
    this.mostExpansions = goal.onSeenGround ? MOST_SCAN_EXPANSIONS : MOST_EXPANSIONS;
    this.expansionsToImprove = EXPANSIONS_TO_IMPROVE[problem.isThorough ? 'thorough' : 'quick'];
    this.#problem = problem;
    this.#limits = limits;
    this.#grid = new Grid(space.field, cell);
    this.#headings = headings;
    this.#detours = detours(space, this.#grid, goal, limits);
    this.#blindReversing = limits.mayReverseBlind ? undefined : new BlindReversing(space, turning.radius);
  }

  /** One number for each combination of place, heading and the three directions. */
  cellOf({ x, y, heading }: Pose, direction: number): number {
    const sector = Math.round((wrapAngle(heading) / (2 * Math.PI) + 1) * this.#headings) % this.#headings;
    return (this.#grid.indexOf(x, y) * this.#headings + sector) * 3 + direction;
  }

  heuristic(pose: Pose): number {
    const { goal, turning } = this.#problem;
    const { heading = pose.heading, within = 0 } = goal;
    const beacon = shifted(pose, turning.beaconOffset);
    const straight = distance(beacon, goal) - within;
    const around = (this.#detours?.[this.#grid.indexOf(beacon.x, beacon.y)] ?? 0) - within;
    const turn = turning.radius * Math.abs(wrapAngle(heading - pose.heading));
    return Math.max(straight, around, turn);
  }

  costOf(node: Node, arc: Arc): number {
    return this.#allows(node, [arc]) ? this.#costAlong(node, [arc]) : Infinity;
  }

  analyticExpansion(node: Node, toBeat: number): Solution | undefined {
    const { goal, turning } = this.#problem;
    const expansions = this.#expansions++;
    const isFruitless = goal.onSeenGround && toBeat === Infinity && expansions >= FRUITLESS_SCAN.after;
    if (isFruitless && expansions % FRUITLESS_SCAN.every !== 0) return undefined;

    const formulas = analyticExpansions(node.pose, goal, turning)
      .map((arcs) => ({ arcs, leastCost: node.cost + baseCost(arcs, node.direction) }))
      .sort((a, b) => a.leastCost - b.leastCost);
    let best: Solution | undefined;
    let checksLeft = node.via ? FORMULAS_CHECKED.elsewhere : FORMULAS_CHECKED.atStart;
    for (const { arcs, leastCost } of formulas) {
      if (checksLeft === 0 || leastCost >= toBeat) break;
      if (!this.#allows(node, arcs, goal.heading === undefined)) continue;
      checksLeft--;
      const cost = node.cost + this.#costAlong(node, arcs, toBeat - node.cost);
      if (cost < toBeat) [best, toBeat] = [{ arcs, cost }, cost];
    }
    return best;
  }

  #costAlong({ pose, direction }: Node, arcs: readonly Arc[], affordable?: number): number {
    return costOf(this.#problem.space, this.#limits, pose, arcs, direction, affordable);
  }

  #allows(node: Node, arcs: readonly Arc[], endsAtPoint = false): boolean {
    if (this.#problem.mustBackOff && node === this.start && arcs[0]!.length >= 0) return false;
    const rule = this.#blindReversing;
    return !rule || (endsAtPoint ? rule.allowsToEnd(node, arcs) : rule.allows(node, arcs));
  }
}
