import { distance } from '../../base/geometry.js';
import type { Fix, Pulse, Refusal } from '../pulse.js';

/** Two fixes this close are of one beacon, since two beacons cannot be closer than a car is wide. */
const SAME_SOURCE_CM = 40;
/** Walls and ceiling return separate echoes for this long; later ones merge into reverberation, which triggers nothing. */
const ECHO_SECONDS = 0.06;

/** One sound triggers many times. This keeps one verdict for each. Positions count samples of the stream. */
export class Deduplicator {
  readonly #soundLength: number;
  readonly #kept: Pulse[] = [];
  #held?: { refusal: Refusal; until: number };
  #lastFix?: Fix;
  #lastTime = -Infinity;

  /** `soundLength` is how long a pulse takes to pass all microphones. */
  constructor(soundLength: number) {
    this.#soundLength = soundLength;
  }

  /** Whether a sound just before this trigger was refused. */
  isHolding(trigger: number): boolean {
    return this.#held !== undefined && trigger <= this.#held.until;
  }

  add(pulse: Pulse, trigger: number): void {
    if (this.#isEcho(pulse)) return;
    if (!pulse.ok) {
      // A noise just before a pulse spoils the first look at it, so a refusal waits for the later looks.
      this.#held ??= { refusal: pulse, until: trigger + this.#soundLength };
      if (pulse.stranger && !this.#held.refusal.stranger) this.#held.refusal = pulse;
      return;
    }
    const stranger = this.#held?.refusal.stranger;
    if (stranger && distance(stranger, pulse) > SAME_SOURCE_CM) this.advance(Infinity);
    this.#held = undefined;
    this.#lastFix = pulse;
    this.#keep(pulse);
  }

  /** Says that no trigger before `position` is still to come. */
  advance(position: number): void {
    if (!this.#held || position <= this.#held.until) return;
    this.#keep(this.#held.refusal);
    this.#held = undefined;
  }

  take(): Pulse[] {
    return this.#kept.splice(0);
  }

  #keep(pulse: Pulse): void {
    this.#kept.push(pulse);
    this.#lastTime = pulse.time;
  }

  #isEcho(pulse: Pulse): boolean {
    if (!pulse.ok) return !pulse.stranger && pulse.time - this.#lastTime < ECHO_SECONDS;
    const last = this.#lastFix;
    return last !== undefined && pulse.time - last.time < ECHO_SECONDS && distance(last, pulse) > SAME_SOURCE_CM;
  }
}
