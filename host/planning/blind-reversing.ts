// No sensor looks backwards. So a path may reverse over unseen ground to turn the car, but not to get somewhere.

import { alongArc, type Pose } from '../base/geometry.js';
import type { Space } from '../mapping/space.js';
import type { Arc } from '../model/path.js';
import { CHECK_EVERY } from './costs.js';
import type { Node } from './hybrid-a-star.js';

/** In radians: a little over the quarter turn of a three-point turn. */
const MOST_TURN = 0.55 * Math.PI;
/** In cm: enough to correct a miss. */
const MOST_STRAIGHT = 25;
/** An arc with less than this share of the tightest curvature is no turn. */
const TURNING = 0.9;

/** The cm that a path has reversed over unseen ground. */
interface Tally {
  total: number;
  /** On arcs that are no turn. */
  straight: number;
  /** Less what the car has driven forwards since. */
  net: number;
}

export class BlindReversing {
  readonly #space: Space;
  readonly #radius: number;
  readonly #tallies = new Map<Node, Tally>();

  constructor(space: Space, turningRadius: number) {
    this.#space = space;
    this.#radius = turningRadius;
  }

  /** Whether the path to a node may go on by these arcs. */
  allows(node: Node, arcs: readonly Arc[]): boolean {
    return this.#after(node, arcs) !== undefined;
  }

  /** Whether it may also end there, for a goal without a heading. Such a goal gives no reason to end on a turn in reverse. */
  allowsToEnd(node: Node, arcs: readonly Arc[]): boolean {
    return (this.#after(node, arcs)?.net ?? Infinity) <= MOST_STRAIGHT;
  }

  #tallyAt(node: Node): Tally {
    if (!node.via) return { total: 0, straight: 0, net: 0 };
    if (!this.#tallies.has(node)) this.#tallies.set(node, this.#after(node.via.parent, [node.via.arc])!);
    return this.#tallies.get(node)!;
  }

  /** Undefined if the arcs break a limit. */
  #after(node: Node, arcs: readonly Arc[]): Tally | undefined {
    let { total, straight, net } = this.#tallyAt(node);
    let { pose } = node;
    for (const arc of arcs) {
      const isTurn = Math.abs(arc.curvature) * this.#radius >= TURNING;
      const allowed = Math.min(MOST_TURN * this.#radius - total, isTurn ? Infinity : MOST_STRAIGHT - straight);
      const blind = this.#blindLength(pose, arc, allowed);
      if (blind > allowed) return undefined;
      total += blind;
      if (!isTurn) straight += blind;
      net = arc.length > 0 ? Math.max(0, net - arc.length) : net + blind;
      pose = alongArc(pose, arc.length, arc.curvature);
    }
    return { total, straight, net };
  }

  /** The cm that an arc reverses over ground that was neither seen nor driven. It stops counting past `enough`. */
  #blindLength(from: Pose, { length, curvature }: Arc, enough: number): number {
    const steps = Math.ceil(-length / CHECK_EVERY);
    let blind = 0;
    for (let step = 1; step <= steps && blind <= enough; step++)
      if (!this.#space.isSeen(alongArc(from, (length * step) / steps, curvature), -1)) blind -= length / steps;
    return blind;
  }
}
