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

/** What the default settings give. */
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

function end(look?: EarlyLook): number {
  return look ? look.trigger + look.length : Infinity;
}

/** Blocks of samples in, pulses out. Every decision goes by stream position, so the cut of the blocks has no effect. */
export class Pipeline {
  readonly #channels: number;
  readonly #spans: Spans;
  readonly #intake: Intake;
  readonly #gate: LevelGate;
  readonly #detector: PulseDetector;
  readonly #deduplicator: Deduplicator;
  readonly #live: boolean;
  /** The triggers of the last early looks at a steep rise, and at any. */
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

  /** Takes the look whose sound was there first. Returns whether there was one. */
  #lookOnce(): boolean {
    const trigger = this.#intake.nextTrigger();
    if (this.#live && this.#examineEarly((trigger ?? Infinity) + this.#spans.window)) return true;
    if (trigger === undefined) return false;
    const { slack, window } = this.#spans;
    if (!this.#gate.passes(this.#intake, trigger)) this.#intake.skipTo(trigger + slack);
    else
      this.#settle(
        this.#detector.examine(this.#intake, trigger, this.#deduplicator.isHolding(trigger)),
        trigger,
        window,
      );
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
