import { FEWEST_MICROPHONES } from '../../config/limits.js';
import type { Core, CoreArray } from '../../dsp/core.js';
import type { Intake } from './intake.js';
import type { Spans } from './spans.js';

/** −6 dB, of the last pulse's energy. A car that leaves some microphones nears others, so most hear its next pulse louder. */
const FAINT = 0.25;
/** A pulse's level is trusted for this many seconds, which spans the slowest usual repetition. */
const MEMORY_SECONDS = 1.1;

/**
 * Most triggers are echoes or noise. This passes over them by the frames' energies alone, before a window is cut.
 * A sound that begins suddenly always passes, since it may be another beacon, or ours turned down.
 */
export class LevelGate {
  readonly #spans: Spans;
  readonly #microphones: number;
  readonly #knowsPulse: boolean;
  readonly #lastPulse: CoreArray;
  readonly #now: CoreArray;
  #trustedUntil = -Infinity;

  /** Unless it `knowsPulse`, the localizer can find only sudden sounds. */
  constructor(core: Core, spans: Spans, microphones: number, knowsPulse: boolean) {
    this.#spans = spans;
    this.#microphones = microphones;
    this.#knowsPulse = knowsPulse;
    // The kernel writes four values at a time.
    this.#lastPulse = core.floats(microphones + 3);
    this.#now = core.floats(microphones + 3);
  }

  /** Notes the level of a pulse of ours, between two positions of the stream. */
  remember(intake: Intake, from: number, to: number): void {
    intake.measureLoudness(from, to, this.#lastPulse);
    this.#trustedUntil = from + MEMORY_SECONDS * this.#spans.rate;
  }

  passes(intake: Intake, trigger: number): boolean {
    const { slack, spread, fade } = this.#spans;
    const [from, to] = [trigger - slack, trigger + spread + slack + fade];
    if (intake.haveRisen(from, to, FEWEST_MICROPHONES - 1, true)) return true;
    if (intake.haveRisen(from, to, this.#microphones, false)) return true;
    if (!this.#knowsPulse) return false;
    if (trigger > this.#trustedUntil) return true;
    intake.measureLoudness(from, to, this.#now);
    const [now, lastPulse] = [this.#now.values, this.#lastPulse.values];
    let loud = 0;
    for (let index = 0; index < this.#microphones; index++) if (now[index]! >= FAINT * lastPulse[index]!) loud++;
    return 2 * loud > this.#microphones;
  }
}
