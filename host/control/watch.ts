import { JobError } from '../base/errors.js';
import { distance, formatPoint, type Point } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';

/** A car that stays within so many cm for so many seconds is stuck. The weakest car gets further than that. */
const STUCK = { within: 6, seconds: 4 };

/** Throws when a car that should be driving stays where it is. By then the throttle has been raised all the way. */
export class StallWatch {
  #since?: Point & { time: number };
  #steps = { all: 0, withFewFixes: 0 };

  /** For a driver that closes the throttle while fixes are scarce, which is then the cause. */
  noteFixes(areFew: boolean): void {
    this.#steps = { all: this.#steps.all + 1, withFewFixes: this.#steps.withFewFixes + Number(areFew) };
  }

  check(time: number, { x, y }: Point, where = ` at ${formatPoint({ x, y })}`): void {
    if (!this.#since || distance(this.#since, { x, y }) > STUCK.within)
      [this.#since, this.#steps] = [
        { x, y, time },
        { all: 0, withFewFixes: 0 },
      ];
    if (time - this.#since.time < STUCK.seconds) return;
    if (2 * this.#steps.withFewFixes > this.#steps.all)
      throw new JobError(`The fixes come too seldom for the car to get going${where}. Run check().`);
    throw new JobError(
      `The car does not move${where}. Check that nothing blocks it, and that its motor is on and its battery charged.`,
    );
  }
}

/** What can undo a drive's progress, each with the advice that goes with it. */
const SETBACKS = {
  astray: 'The car keeps straying from its path. Run survey() to check the microphones, and calibrate() for the car.',
  blocked: 'Something keeps blocking its way. See obstacles(), and check the sensors with dist().',
  blind: 'The fixes or the link keep dropping out. Run check().',
};
/** The way that is left must shrink by this many cm in this many seconds of driving. */
const PROGRESS = { cm: 20, seconds: 8 };
/** So many setbacks may make the way longer. An obstacle shows bit by bit, and each bit can be one. */
const FORGIVEN: Record<keyof typeof SETBACKS, number> = { astray: 2, blocked: 12, blind: 4 };

/** Throws when a car keeps driving without getting nearer to its goal. */
export class ProgressWatch {
  readonly #goal: Point;
  readonly #setbacks = { astray: 0, blocked: 0, blind: 0 };
  #leastLeft = Infinity;
  #seconds = 0;

  constructor(goal: Point) {
    this.#goal = goal;
  }

  /** For a path that may rightly be longer than the one before. */
  restart(): void {
    this.#leastLeft = Infinity;
  }

  setBack(cause: keyof typeof SETBACKS): void {
    if (++this.#setbacks[cause] <= FORGIVEN[cause]) this.restart();
  }

  /** After `seconds` more of driving, with `left` cm of the path to go. */
  check(left: number, seconds: number): void {
    this.#seconds += seconds;
    if (left < this.#leastLeft - PROGRESS.cm) [this.#leastLeft, this.#seconds] = [left, 0];
    if (this.#seconds < PROGRESS.seconds) return;
    const causes = Object.keys(SETBACKS) as (keyof typeof SETBACKS)[];
    const likeliest = minBy(causes, (cause) => -this.#setbacks[cause] / (1 + FORGIVEN[cause]))!;
    throw new JobError(`The car is getting no nearer to ${formatPoint(this.#goal)}. ${SETBACKS[likeliest]}`);
  }
}
