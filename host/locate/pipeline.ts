import { distinctPhases, synthesizePulse } from '../audio/beacon-pulse.js';
import type { StreamFormat } from '../audio/source.js';
import type { Config } from '../config/schema.js';
import { Core } from '../dsp/core.js';
import { checkFormat } from './format.js';
import { type EarlyLook, Intake, TAKE_FRAMES } from './detection/intake.js';
import { LevelGate } from './detection/level-gate.js';
import { PulseDetector, type Verdict } from './detection/pulse-detector.js';
import type { Pulse } from './pulse.js';
import { loadReference } from './detection/reference.js';
import { Deduplicator } from './detection/deduplicator.js';
import { planSpans, type Spans } from './detection/spans.js';

export interface PipelineOptions {
  /** Adds the channel responses to each pulse. */
  responses?: boolean;
  /** Gives a clear pulse's fix as soon as it has passed all microphones, without the echoes that a whole window would add. */
  live?: boolean;
  /** Every sample is multiplied by this. */
  scale?: number;
  /** The shapes of the pulse, in place of those that the config gives. */
  pulses?: Float32Array[];
  /** Other kernels than the WASM core's, to compare with. */
  core?: Core;
}

/** The length of a pulse with the default settings. It is assumed where the config gives neither code nor reference. */
export const UNKNOWN_PULSE_SECONDS = 0.0064;

/** The pulse's shape depends on the carrier's phase at its start. Fewer shapes miss some real pulses. */
const MOST_SHAPES = 6;

/** The pulse as it is known: from the reference, then in each shape that the settings give. */
export function knownPulses({ beacon, audio }: Config, rate: number): Float32Array[] {
  const { code, reference } = beacon;
  const settings = code === undefined ? undefined : { ...beacon, code };
  const synthesized = settings
    ? distinctPhases(settings, MOST_SHAPES).map((phase) => synthesizePulse(settings, rate, phase))
    : [];
  const seconds = synthesized[0] && synthesized[0].length / rate;
  return reference === undefined ? synthesized : [loadReference(reference, rate, seconds, audio.rate), ...synthesized];
}

/** Orders early looks by when their sound is complete. */
function end(look?: EarlyLook): number {
  return look ? look.trigger + look.length : Infinity;
}

/** The localizer: blocks of samples in, pulses out. Every decision goes by stream position, so the blocks' size has no effect. */
export class Pipeline {
  readonly #channels: number;
  readonly #spans: Spans;
  readonly #intake: Intake;
  readonly #gate: LevelGate;
  readonly #detector: PulseDetector;
  readonly #deduplicator: Deduplicator;
  readonly #live: boolean;
  /** The triggers of the last early look at a rise of 10 dB, and of the last at any rise. No trigger gets two. */
  readonly #lookedEarly = { steep: -1, any: -1 };

  constructor(config: Config, { rate, channels }: StreamFormat, options: PipelineOptions = {}) {
    checkFormat('The sound', { rate, channels }, config);
    const { core = new Core(), live = false, scale = 1, pulses = knownPulses(config, rate) } = options;
    this.#live = live && pulses.length > 0;
    const pulseSeconds = Math.max(0, ...pulses.map(({ length }) => length / rate)) || UNKNOWN_PULSE_SECONDS;
    this.#channels = channels;
    this.#spans = planSpans(config, rate, pulseSeconds);
    this.#intake = new Intake(core, this.#spans, config.microphones, channels, scale);
    this.#gate = new LevelGate(core, this.#spans, config.microphones.length, pulses.length > 0);
    this.#deduplicator = new Deduplicator(this.#spans.spread + this.#spans.pulse);
    this.#detector = new PulseDetector(core, config, this.#spans, pulses, options.responses ?? false);
  }

  /** Takes interleaved samples, and returns the pulses that they complete. */
  push(block: Float32Array): Pulse[] {
    const step = TAKE_FRAMES * this.#channels;
    for (let start = 0; start < block.length; start += step) {
      this.#intake.take(block.length <= step ? block : block.subarray(start, start + step));
      while (this.#lookOnce());
    }
    this.#deduplicator.advance(this.#intake.searched);
    return this.#deduplicator.take();
  }

  /** Examines the next whole window, or an early look if that is complete sooner. Returns whether there was either. */
  #lookOnce(): boolean {
    const trigger = this.#intake.nextTrigger();
    if (this.#live && this.#examineEarly((trigger ?? Infinity) + this.#spans.window)) return true;
    if (trigger === undefined) return false;
    const { slack, window } = this.#spans;
    if (this.#gate.passes(this.#intake, trigger)) {
      const verdict = this.#detector.examine(this.#intake, trigger, this.#deduplicator.isHolding(trigger));
      this.#settle(verdict, trigger, window);
    } else this.#intake.skipTo(trigger + slack);
    return true;
  }

  /** Takes an early look whose trigger and length add up to less than `before`. Returns whether there was one. */
  #examineEarly(before: number): boolean {
    const [steep, any] = [this.#newLook('steep'), this.#newLook('any')];
    const look = end(steep) <= end(any) ? steep : any;
    if (!look || end(look) >= before) return false;
    const { trigger, length } = look;
    if (look === steep) this.#lookedEarly.steep = trigger;
    if (any && end(any) === end(look)) this.#lookedEarly.any = any.trigger;
    const verdict = this.#detector.examineEarly(this.#intake, trigger, length, this.#deduplicator.isHolding(trigger));
    if (verdict) this.#settle(verdict, trigger, length);
    return true;
  }

  #newLook(rise: 'steep' | 'any'): EarlyLook | undefined {
    const look = this.#intake.earlyLook(rise === 'steep');
    return look?.trigger === this.#lookedEarly[rise] ? undefined : look;
  }

  #settle({ pulse, resume }: Verdict, trigger: number, length: number): void {
    this.#intake.skipTo(resume);
    this.#deduplicator.advance(trigger);
    if (pulse) this.#deduplicator.add(pulse, trigger);
    if (pulse?.ok && pulse.recognized)
      this.#gate.remember(this.#intake, trigger, Math.min(resume, trigger - this.#spans.trigger + length));
  }

  /** Ends the stream, and returns the pulses in its last moments. */
  finish(): Pulse[] {
    this.#intake.markEnd();
    const pulses = this.push(new Float32Array((this.#spans.window - this.#spans.trigger) * this.#channels));
    this.#deduplicator.advance(Infinity);
    return [...pulses, ...this.#deduplicator.take()];
  }
}
