// A car that drives forwards gives the same fixes as one that faces the other way and reverses. If the filter settles on the
// wrong one of the two, a command to brake would speed the car up.

import { NEUTRAL } from '../base/controls.js';
import { type Point, type Pose, relativeTo } from '../base/geometry.js';
import { slope } from '../base/numbers.js';

/** Over this many fixes, even weak brakes slow a car by far more than a speed's noise. The motor must run for half of them. */
const FIXES = 8;
/** In cm/s. Under this, weak brakes get only gentle pulses, whose effect the noise of the fixes can hide. */
const LEAST_SPEED = 30;

/** Notices a car that seems to move against its motor without slowing down, which no car does. */
export class HeadingCheck {
  /** The way that the motor last pushed, 1 or −1, and when that command was sent. */
  #push = { direction: 0, since: -Infinity };
  #fixes: (Point & { time: number; isPushed: boolean })[] = [];

  command(time: number, motor: number): void {
    const direction = Math.sign(motor - NEUTRAL);
    if (direction !== 0 && direction !== this.#push.direction) this.#push = { direction, since: time };
  }

  /** For fixes that may not be compared with the next. */
  restart(): void {
    this.#fixes = [];
  }

  /** `motor` is the command in effect at this fix. Returns the car's true speed if `pose` faces the wrong way. */
  add({ x, y, time }: Point & { time: number }, pose: Pose, motor: number, deadTime: number): number | undefined {
    const { direction, since } = this.#push;
    const fixes = (this.#fixes = [...this.#fixes.slice(1 - FIXES), { x, y, time, isPushed: motor !== NEUTRAL }]);
    if (fixes.length < FIXES || fixes[0]!.time < since + deadTime) return undefined;
    if (2 * fixes.filter(({ isPushed }) => isPushed).length < FIXES) return undefined;
    const speedAgainst = (half: typeof fixes): number =>
      -direction * slope(half.map((fix) => [fix.time, relativeTo(pose, fix).x]));
    const [earlier, later] = [speedAgainst(fixes.slice(0, FIXES / 2)), speedAgainst(fixes.slice(FIXES / 2))];
    return earlier > LEAST_SPEED / 2 && later > Math.max(earlier, LEAST_SPEED) ? direction * later : undefined;
  }
}
