import { type Pose, shifted } from '../base/geometry.js';
import type { Range } from '../car/ranges.js';
import { bodyOffset, halfBeam, mayBeGhost, READS_LONG_BELOW, sensorOn, SENSORS } from '../car/sensors.js';
import type { MotionModel } from '../model/motion.js';
import { Tracker } from './tracker.js';

/** In cm. A ghost echo stays within this much of one distance, so it can be told from a wall that is this much further away. */
const GHOST_SCATTER = 35;
/** In cm. Readings are whole centimetres. */
const RANGE_ERROR = 0.8;
/** In seconds. A reading's time is known only from the polling. */
const TIME_ERROR = 0.025;
/** After this many rejected readings of one sensor in a row that cannot be ghosts, the filter restarts from them. */
const REJECTIONS_TO_RESET = 2;
/** In seconds. After this long with no accepted reading, even one that may be a ghost can restart the filter. */
const LOST_AFTER = 0.5;
/** An echo is real if both sensors follow it within these seconds at over these cm/s, since a ghost does not close in. */
const CONFIRMATION = { seconds: 0.3, speed: 30 };

/**
 * Follows the car by its distance sensors alone, in the frame of a wall ahead: the wall is the line x = 0, and heading 0
 * is square to it. The difference between the two sensors gives that heading.
 */
export class WallTracker {
  readonly tracker: Tracker;
  /** Whether the echo that is being followed cannot be a ghost. */
  confirmed = false;
  readonly #rejections = { left: 0, right: 0 };
  readonly #latest = { left: 0, right: 0 };
  readonly #ghost = { left: Infinity, right: Infinity };
  readonly #acceptedAt = { left: -Infinity, right: -Infinity };

  constructor(model: MotionModel, first: Range) {
    this.tracker = new Tracker(model, first.time);
    this.#startFrom(first);
  }

  /** Between the middle of the bumper and the wall. */
  gap(beacon: Pose): number {
    const { profile } = this.tracker.model;
    return -shifted(beacon, bodyOffset(profile) + profile.length / 2).x;
  }

  /** Returns whether the reading was believed. */
  add(range: Range): boolean {
    const { side, distance, time } = range;
    if (distance === Infinity) return false;
    this.#latest[side] = distance;
    const { tracker } = this;
    const { profile } = tracker.model;
    const expected = (beacon: Pose): number =>
      -sensorOn(profile, beacon, side).x / Math.cos(Math.max(0, Math.abs(beacon.heading) - halfBeam(profile)));
    const state = tracker.at(time - SENSORS.lag);
    // Up close a sensor reads too long. Such a reading counts only if it puts the wall nearer than expected.
    if (distance < READS_LONG_BELOW && distance >= expected(state)) return false;
    const variance = RANGE_ERROR ** 2 + (TIME_ERROR * state.speed) ** 2;
    if (!this.#isGhost(range, expected(state)) && tracker.addRange(time - SENSORS.lag, distance, variance, expected)) {
      this.#rejections[side] = 0;
      this.#acceptedAt[side] = time;
      const agree =
        Math.abs(this.#acceptedAt.left - this.#acceptedAt.right) < CONFIRMATION.seconds &&
        Math.abs(state.speed) > CONFIRMATION.speed;
      this.confirmed ||= agree || !mayBeGhost(distance);
      return true;
    }
    // An echo further away shows that we were following a ghost. A nearer one is real if it cannot be a ghost,
    // or if it is the furthest there has been for a while.
    const isFurthest = distance >= this.#latest[side === 'left' ? 'right' : 'left'];
    const isLost = time - tracker.lastFixTime > LOST_AFTER && isFurthest;
    const isReal = distance > expected(state) ? !this.confirmed : !mayBeGhost(distance);
    this.#rejections[side] = isReal || isLost ? this.#rejections[side] + 1 : 0;
    if (this.#rejections[side] < REJECTIONS_TO_RESET) return false;
    this.#startFrom(range);
    return true;
  }

  /** Remembers a ghost's distance. Once the wall is that near too, the ghost would pass for it and spoil the heading. */
  #isGhost({ side, distance }: Range, expected: number): boolean {
    const isFarFromWall = distance < expected - GHOST_SCATTER;
    const mayBe = mayBeGhost(distance);
    if (mayBe && isFarFromWall) this.#ghost[side] = distance;
    else if (!mayBe || Math.abs(distance - this.#ghost[side]) > GHOST_SCATTER) this.#ghost[side] = Infinity;
    return this.#ghost[side] < Infinity;
  }

  #startFrom({ distance, time }: Range): void {
    const { tracker } = this;
    const { profile } = tracker.model;
    const { speed, heading } = tracker.at(time);
    const x = -distance - sensorOn(profile, { x: 0, y: 0, heading: 0 }, 'left').x;
    tracker.place(time, { x, y: 0, heading }, speed);
    tracker.lastFixTime = time;
    this.confirmed = false;
    this.#rejections.left = this.#rejections.right = 0;
    this.#ghost.left = this.#ghost.right = Infinity;
  }
}
