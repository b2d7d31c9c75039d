import { nearestSafe } from '../car/protocol.js';
import type { Pulse } from '../locate/pulse.js';

/** Pulses are judged over this many of our own periods. */
const PERIODS_PER_REVIEW = 7;
/**
 * Periods to try in turn, relative to the configured one. Each is far enough from a simple ratio that
 * two beacons with the configured period drift past each other within a pulse or two.
 */
const STRETCHES = [1.27, 0.83, 1.43, 1];

/** Notices when our pulses keep landing on another beacon's, and proposes another period. */
export class CollisionWatch {
  readonly #usual: number;
  #shifts = 0;
  #since?: number;
  #fixes = 0;
  #others = 0;

  constructor(repetition: number) {
    this.#usual = repetition;
  }

  reset(): void {
    this.#since = undefined;
  }

  /** Returns a new repetition if one is called for. `period` is the present one, in seconds. */
  observe(pulse: Pulse, period: number): number | undefined {
    if (this.#since === undefined) [this.#since, this.#fixes, this.#others] = [pulse.time, 0, 0];
    if (pulse.ok) this.#fixes++;
    else this.#others++;
    const expected = (pulse.time - this.#since) / period;
    if (expected < PERIODS_PER_REVIEW) return undefined;
    this.reset();
    if (this.#fixes > 0.6 * expected || this.#others < 2) return undefined;
    const repetition = Math.round(this.#usual * STRETCHES[this.#shifts++ % STRETCHES.length]!);
    return nearestSafe(Math.max(32, Math.min(0xffff, repetition)), 2);
  }
}
