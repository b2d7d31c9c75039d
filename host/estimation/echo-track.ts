// Tells real echoes from false ones. The distance to a real obstacle shrinks by just what the car drives. A ghost echo's
// distance wanders, and a stuck sensor repeats its last value.

import type { Range } from '../car/ranges.js';
import { READS_LONG_BELOW, SENSORS, type Side } from '../car/sensors.js';
import { STANDING } from '../model/motion.js';
import type { Tracker } from './tracker.js';

/** A reading, with the car's speed at its time. */
export interface Echo extends Range {
  speed: number;
}

/** An echo that is followed from reading to reading. */
interface Track extends Echo {
  /** How many readings in a row have closed in as the car drove. */
  matches: number;
  /** By how many cm the last was further away than expected. */
  innovation?: number;
}

/** In cm, and as a share of the way driven: readings are rounded, and their time is known only roughly. */
const READING_ERROR = { cm: 2.5, share: 0.15 };
/** A reading may be off by this many standard deviations of the tracker's speed. */
const GATE = 2.5;
/** Without fixes the speed comes from the profile alone, and its standard deviation is at least this share of it. */
const MODEL_ERROR = 0.3;
/** A ghost matches about one time in five by chance, so one in a hundred matches this often in a row. */
const MATCHES_TO_BE_REAL = 3;
/** A real echo is remembered for this many seconds while failed readings or a nearer ghost hide it. */
const LONGEST_MASKING = 1.5;
/** A reading that has stayed the same over this many cm of driving is stuck. */
const STUCK_AFTER = 5;

/** Follows the readings of one distance sensor. */
export class EchoTrack {
  readonly side: Side;
  /** The last reading that was a measurement: neither failed nor stuck. */
  latest?: Echo;
  /** The last reading of an echo that is known to be real, while it is still ahead. */
  real?: Track;

  #candidate?: Track;
  #drivenUnchanged = 0;
  #lastReading = -Infinity;

  constructor(side: Side) {
    this.side = side;
  }

  /** The reading that `add` was last given showed a real echo. */
  get isReal(): boolean {
    return this.real?.time === this.#lastReading;
  }

  /** Returns whether the reading is a new measurement. While the motor runs, a repeated value is taken for the old one. */
  add(range: Range, tracker: Tracker): boolean {
    const echo = { speed: tracker.at(range.time - SENSORS.lag).speed, ...range };
    const isRepeat = range.distance === this.latest?.distance && range.distance < Infinity;
    const driven = Math.abs(echo.speed) > STANDING ? Math.abs(echo.speed) * (range.time - this.#lastReading) : 0;
    this.#drivenUnchanged = isRepeat ? this.#drivenUnchanged + driven : 0;
    this.#lastReading = range.time;
    if (this.#drivenUnchanged > STUCK_AFTER) {
      this.real = this.#candidate = undefined;
      return false;
    }
    this.latest = echo;
    if (isRepeat && tracker.motorOffAt > range.time) return false;
    this.#follow(echo, tracker);
    return true;
  }

  #follow(echo: Echo, tracker: Tracker): void {
    if (this.real && echo.time - this.real.time > LONGEST_MASKING) this.real = undefined;
    if (this.real) {
      const { innovation, tolerance } = compare(this.real, echo, tracker);
      if (Math.abs(innovation) <= tolerance) return this.#believe(this.real, { matches: Infinity, ...echo }, tracker);
      // A reading from further away shows that the obstacle has left the beam. A nearer one may only be hiding it.
      if (innovation > 0) this.real = undefined;
    }
    const before = this.#candidate;
    this.#candidate = { matches: 0, ...echo };
    if (!before) return;
    const { innovation, tolerance, readingError } = compare(before, echo, tracker);
    if (!(Math.abs(innovation) <= tolerance)) return;
    // The tracker's speed may be well off, but then by the same amount at each reading.
    const isSteady = Math.abs(innovation - (before.innovation ?? innovation)) <= readingError;
    this.#candidate = { matches: isSteady ? before.matches + 1 : 1, innovation, ...echo };
    if (this.#candidate.matches >= MATCHES_TO_BE_REAL) this.#believe(before, this.#candidate, tracker);
  }

  /** How fast a real echo closes in is the car's speed, which a tracker without fixes has no other way to know. */
  #believe(before: Echo, track: Track, tracker: Tracker): void {
    [this.real, this.#candidate] = [track, undefined];
    if (track.distance < READS_LONG_BELOW) return;
    const seconds = track.time - before.time;
    const speed = (before.distance - track.distance) / seconds;
    const error = (READING_ERROR.cm / 2 + READING_ERROR.share * Math.abs(speed) * SENSORS.renewal) / seconds;
    if (tracker.addSpeed(track.time - SENSORS.lag - seconds / 2, speed, error))
      track.speed = tracker.at(track.time - SENSORS.lag).speed;
  }
}

/** How much further away `echo` is than if it came from the same thing as `before`, and how much of that may be error. */
function compare(
  before: Echo,
  echo: Echo,
  tracker: Tracker,
): Record<'innovation' | 'readingError' | 'tolerance', number> {
  const seconds = echo.time - before.time;
  const driven = tracker.at(echo.time - SENSORS.lag - seconds / 2).speed * seconds;
  const readingError = READING_ERROR.cm + READING_ERROR.share * Math.abs(driven);
  const unmeasured = tracker.hasFreshFix(echo.time) ? 0 : MODEL_ERROR * Math.abs(driven);
  return {
    innovation: echo.distance - (before.distance - driven),
    readingError,
    tolerance: readingError + GATE * Math.max(tracker.deviation('speed') * seconds, unmeasured),
  };
}
