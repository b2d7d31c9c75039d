// Hybrid A* (Dolgov and others, 2008): A* over short arcs that the car can drive. The steps are those of docs/planning.md.

import FlatQueue from 'flatqueue';
import { alongArc, type Pose } from '../base/geometry.js';
import type { Arc } from '../model/path.js';

export interface Node {
  /** Of the rear axle. It is exact, not the centre of a cell. */
  pose: Pose;
  /** 1 if the car gets here forwards, −1 in reverse, and 0 if it stands here. */
  direction: number;
  /** g: the cost from the start. */
  cost: number;
  via?: { parent: Node; arc: Arc };
}

/** Arcs that end at the goal, and the cost of the whole path from the start. */
export interface Solution {
  arcs: Arc[];
  cost: number;
}

/** All that the search knows of the car, the field and the goal. */
export interface SearchProblem {
  start: Node;
  /** The arcs by which a node is expanded. */
  motions: readonly Arc[];
  /** Poses in one cell count as the same. */
  cellOf(pose: Pose, direction: number): number;
  /** h: an estimate of the cost from a pose to the goal. */
  heuristic(pose: Pose): number;
  /** Of driving an arc from a node. Infinity if that is not allowed. */
  costOf(node: Node, arc: Arc): number;
  /** The cheapest way by a formula from a node to the goal, if the whole path then costs less than `toBeat`. */
  analyticExpansion(node: Node, toBeat: number): Solution | undefined;
  /** A search without a solution must end. */
  mostExpansions: number;
  /** Once there is a path, the search expands at most so many more nodes to find a better one. */
  expansionsToImprove: number;
}

/** Weighting h trades a slightly longer path for a much shorter search. */
const HEURISTIC_WEIGHT = 1.4;

/** Yields after each expansion, so that the caller can do other work. Returns undefined if there is no way. */
export function* hybridAStar(problem: SearchProblem): Generator<void, Solution | undefined> {
  const open = new FlatQueue<Node>();
  const closed = new Set<number>();
  let best: Solution | undefined;
  let expansionsLeft = problem.mostExpansions;
  open.push(problem.start, 0);

  while (open.length > 0 && expansionsLeft > 0) {
    // Stop when no open node can lead to a cheaper path.
    const toBeat = best?.cost ?? Infinity;
    if (open.peekValue()! >= toBeat) break;

    // 1. Take the node with the lowest f, unless its cell has been expanded.
    const node = open.pop()!;
    const cell = problem.cellOf(node.pose, node.direction);
    if (closed.has(cell)) continue;
    closed.add(cell);

    // 2. Try to reach the goal from there by a formula.
    const shortcut = problem.analyticExpansion(node, toBeat);
    if (shortcut) {
      best = { arcs: [...reconstruct(node), ...shortcut.arcs], cost: shortcut.cost };
      expansionsLeft = Math.min(expansionsLeft, problem.expansionsToImprove);
    }

    // 3. Expand it.
    for (const arc of problem.motions) {
      const pose = alongArc(node.pose, arc.length, arc.curvature);
      const direction = Math.sign(arc.length);
      if (closed.has(problem.cellOf(pose, direction))) continue;
      const g = node.cost + problem.costOf(node, arc);
      const f = g + HEURISTIC_WEIGHT * problem.heuristic(pose);
      if (f < Infinity) open.push({ pose, direction, cost: g, via: { parent: node, arc } }, f);
    }
    expansionsLeft--;
    yield;
  }
  return best;
}

/** The arcs from the start to a node. */
function reconstruct({ via }: Node): Arc[] {
  return via ? [...reconstruct(via.parent), via.arc] : [];
}
