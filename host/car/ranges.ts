import type { Distances } from './replies.js';
import { OUT_OF_RANGE, type Side, SIDES } from './sensors.js';

/** One measurement by one sensor. `distance` is Infinity where nothing is in range. */
export interface Range {
  side: Side;
  distance: number;
  time: number;
}

/** A sensor renews every 200 ms, so a value that has stood this long was measured again. */
const RENEWED_AFTER = 0.22;
/** A change happened since the last poll, but after a stall that says little. */
const LONGEST_GUESS = 0.1;
const HISTORY_LENGTH = 6000;

/** Turns polled values, which mostly repeat, into measurements. */
export class RangeLog {
  /** Echoes in order of time, without repeats. */
  readonly history: Range[] = [];
  readonly latest: Partial<Record<Side, Range>> = {};
  #lastPoll = -Infinity;

  /** Takes the values that the car held at `time`, and returns the measurements that are new. */
  add(distances: Distances, time: number): Range[] {
    const changedAt = time - Math.min(LONGEST_GUESS, (time - this.#lastPoll) / 2);
    this.#lastPoll = time;
    return SIDES.flatMap((side) => {
      if (!(distances[side] > 0)) return [];
      const distance = distances[side] >= OUT_OF_RANGE ? Infinity : distances[side];
      const last = this.latest[side];
      const changed = distance !== last?.distance;
      if (!changed && changedAt - last.time < RENEWED_AFTER) return [];
      const range = { side, distance, time: changedAt };
      this.latest[side] = range;
      if (changed && distance < Infinity && this.history.push(range) > HISTORY_LENGTH) this.history.shift();
      return range;
    });
  }
}
