import { distance, type Point } from '../base/geometry.js';

/** In seconds, for three fixes. Over a longer time, the car's own turns would count as jitter. */
const LONGEST_SPAN = 0.35;
/** In cm: how far full braking takes a fix off the line between its neighbours. */
const BEND_BY_BRAKING = 3;
/** In cm. A larger zigzag counts as this, so that one wild fix does not make the next ones worthless. */
const LARGEST = 12;
/** The weight of the last fix in the running variance. */
const RATE = 0.25;

/**
 * How much the fixes zigzag. Near a corner an echo can pass for the direct sound now and then, and the fixes jump by
 * more than their own covariance says. The tracker adds this variance to R. It comes from the fixes alone, not from the model.
 */
export class Jitter {
  /** Per axis, in cm². */
  variance = 0;
  #recent: (Point & { time: number })[] = [];

  add(fix: Point & { time: number }): void {
    const [first, middle] = this.#recent;
    this.#recent = [...this.#recent.slice(-1), fix];
    if (!first || !middle || fix.time - first.time > LONGEST_SPAN) return;
    const share = (middle.time - first.time) / (fix.time - first.time);
    const bend = distance(middle, { x: first.x + share * (fix.x - first.x), y: first.y + share * (fix.y - first.y) });
    const excess = Math.max(0, Math.min(bend, LARGEST) ** 2 - BEND_BY_BRAKING ** 2);
    this.variance += RATE * (excess - this.variance);
  }
}
