import { distance, type Point } from '../base/geometry.js';

/** Over longer gaps, in seconds, the car's own swerves would count. */
const LONGEST_SPAN = 0.35;
/** In cm: how far full braking takes a fix off the line between its neighbours. */
const BY_DRIVING = 3;
/** In cm. A larger zigzag counts as this, so that one wild fix does not make the next ones worthless. */
const LARGEST = 12;
/** The weight of the last fix in the running variance. */
const RATE = 0.25;

/**
 * How much the fixes zigzag. Near a corner an echo can pass for the direct sound now and then, and the fixes jump by
 * more than their own covariance says. This needs no model of the car, so a badly learnt one cannot hide it.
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
    const excess = Math.max(0, Math.min(bend, LARGEST) ** 2 - BY_DRIVING ** 2);
    this.variance += RATE * (excess - this.variance);
  }
}
