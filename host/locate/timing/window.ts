import { clamp, median, minBy, nextPowerOfTwo } from '../../base/numbers.js';
import { type Arrival, type Edge, matchArrivals, type PerMicrophone } from './arrivals.js';
import { Channel, type Template } from './channel.js';
import type { Core, CoreArray, Kernels, Pointer } from '../../dsp/core.js';
import type { Intake } from '../detection/intake.js';
import type { Responses } from '../pulse.js';
import type { Spans } from '../detection/spans.js';

/** Channels that leave digital silence within this many samples of each other were switched on, not reached by sound. */
const TOGETHER = 3;

/** The sound around one trigger, on all microphones. */
export class PulseWindow {
  readonly channels: Channel[];
  /** The stream position of the window's first sample. */
  start = 0;
  /** The window's first sample that was really recorded. */
  known = 0;
  /** Where the recording ends, counted from the window's start. */
  end = Infinity;

  readonly #core: Core;
  readonly #kernels: Kernels;
  readonly #spans: Spans;
  readonly #fft: Pointer;
  readonly #shortFft: Pointer;
  readonly #rippleFft: Pointer;
  readonly #fromSound: Template;
  /** The taper of a whole window (Tukey), and that of the end of a short one. */
  readonly #fades: CoreArray;
  readonly #shortFade: CoreArray;
  readonly #padded: CoreArray;
  readonly #envelopes: CoreArray;
  /** How much of the window holds sound. */
  #length = 0;
  /** How many channels have their spectrum. */
  #transformed = 0;

  constructor(core: Core, spans: Spans, microphones: number) {
    this.#core = core;
    this.#kernels = core.kernels;
    this.#spans = spans;
    this.channels = Array.from({ length: microphones }, () => new Channel(core, spans));
    this.#fft = core.kernels.planRealFft(spans.fft);
    this.#shortFft = spans.shortFft < spans.fft ? core.kernels.planRealFft(spans.shortFft) : this.#fft;
    this.#rippleFft = core.kernels.planRealFft(nextPowerOfTwo(spans.pulse + spans.fade));
    this.#fromSound = this.#newTemplate();
    this.#padded = core.floats(spans.fft);
    this.#envelopes = core.floats((microphones * spans.window) / 2);
    this.#shortFade = core.floats(spans.shortFade);
    this.#shortFade.values.forEach(
      (_, index, fade) => (fade[index] = Math.cos(((index / fade.length) * Math.PI) / 2) ** 2),
    );
    this.#fades = core.floats(spans.window);
    const fades = this.#fades.values;
    for (let index = 0; index < spans.window; index++) {
      const inside = Math.min(1, index / spans.slack, (spans.window - index) / spans.fade);
      fades[index] = Math.sin((inside * Math.PI) / 2) ** 2;
    }
  }

  /** Designs the inverse filters of a known pulse. */
  prepare(pulse: Float32Array): Template {
    const whole = this.#newTemplate();
    const shortInverse = this.#kernels.planInverse(this.#shortFft, this.#spans.rate);
    this.#padded.values.fill(0).set(pulse);
    this.#kernels.designInverse(shortInverse, this.#padded.pointer);
    return { shortInverse, ...this.#design(whole, pulse.length) };
  }

  /** A template for an unknown pulse: the pulse as the clearest channel heard it. It is valid until the next call. */
  templateFromSound(onsets: PerMicrophone<Edge>): Template {
    const { pulse, rate } = this.#spans;
    const clearest = minBy(onsets.keys(), (index) => -(onsets[index]?.contrast ?? 0))!;
    const start = onsets[clearest]!.position;
    const padded = this.#padded.values.fill(0);
    padded.set(this.#core.view(this.channels[clearest]!.filtered + 4 * start, pulse));
    const fade = Math.round(rate / 1000);
    for (let left = 1; left <= fade; left++) padded[pulse - left]! *= left / fade;
    return this.#design(this.#fromSound, pulse);
  }

  #newTemplate(): Template {
    const { rate } = this.#spans;
    return {
      inverse: this.#kernels.planInverse(this.#fft, rate),
      ripple: this.#kernels.planLikeness(this.#rippleFft, rate),
    };
  }

  #design(template: Template, length: number): Template {
    this.#kernels.designInverse(template.inverse, this.#padded.pointer);
    this.#kernels.expectRipple(template.ripple, this.#padded.pointer, length);
    return template;
  }

  /** Starts on the window around a trigger. An early look gives a shorter `length`. */
  load(intake: Intake, trigger: number, length = this.#spans.window): void {
    this.start = trigger - this.#spans.trigger;
    this.end = intake.end - this.start;
    this.#transformed = 0;
    this.#length = length;
    for (const [index, channel] of this.channels.entries())
      channel.load(intake.window(index, 'raw', this.start), intake.window(index, 'filtered', this.start), length);
    this.known = Math.max(0, -this.start, this.#endOfGap(length));
    for (const channel of this.channels) channel.measure(this.known);
  }

  /** Where a recorder's padding with zeros ends, or 0. The step from zeros to sound would pass for a pulse at the field's centre. */
  #endOfGap(length: number): number {
    const { trigger, spread, slack } = this.#spans;
    const searched = Math.min(length, trigger + spread + slack);
    const endIn = ({ raw }: Channel): number => this.#kernels.endOfSilence(raw, searched);
    // A gap shows on all channels but at most one, so there is none if the first two have none.
    if (endIn(this.channels[0]!) < 0 && endIn(this.channels[1]!) < 0) return 0;
    const ends = this.channels.map(endIn);
    const found = ends.filter((end) => end >= 0);
    const typical = median(found);
    const together = found.filter((end) => Math.abs(end - typical) <= TOGETHER);
    return together.length >= Math.max(3, ends.length - 1) ? Math.max(...together) : 0;
  }

  /** One microphone's filtered sound, as far as it was recorded. It is valid until the next window is loaded. */
  soundOf(microphone: number): Float32Array {
    const end = Math.min(this.#length, this.end);
    return this.#core.view(this.channels[microphone]!.filtered, end).subarray(this.known);
  }

  findOnsets(): PerMicrophone<Edge> {
    return this.channels.map((channel) => channel.findOnset());
  }

  /** Undefined if it is not this pulse that sounded, or if fewer than the `needed` microphones heard it. */
  findArrivals(template: Template, onsets: PerMicrophone<Edge>, needed?: number): PerMicrophone<Arrival> | undefined {
    const arrivalAt = (index: number): Arrival | undefined => {
      const channel = this.channels[index]!;
      if (index === this.#transformed) {
        this.#transform(channel, onsets[index]);
        this.#transformed++;
      }
      const inverse = this.#length < this.#spans.window ? template.shortInverse! : template.inverse;
      return channel.findArrival(inverse, template.ripple, onsets[index]);
    };
    return matchArrivals(this.channels.length, arrivalAt, needed);
  }

  /** Gives a channel its spectrum: of a whole window, or in a shorter one of the stretch around its onset. */
  #transform(channel: Channel, onset: Edge | undefined): void {
    const { window, trigger, slack, pulse, shortFade, shortFft, fft } = this.#spans;
    const isShort = this.#length < window;
    const count = isShort ? Math.min(this.#length, shortFft - pulse) : window;
    // A microphone without an onset is most likely a far one.
    const start = clamp(onset ? (onset.position - trigger - slack) & ~7 : Infinity, 0, this.#length - count);
    const { pointer, values } = this.#padded;
    this.#kernels.multiply(channel.filtered + 4 * start, this.#fades.pointer, pointer, count);
    values.fill(0, count, isShort ? shortFft : fft);
    const tail = pointer + 4 * (count - shortFade);
    if (isShort) this.#kernels.multiply(tail, this.#shortFade.pointer, tail, shortFade);
    channel.transform(isShort ? this.#shortFft : this.#fft, pointer, start, start + count);
  }

  /** A copy of the envelopes of the sound, or of its latest deconvolution. */
  responses(of: 'sound' | 'response'): Responses {
    const { rate, trigger, slack, window, fade } = this.#spans;
    const from = trigger - 2 * slack;
    const count = (window - fade - from) / 2;
    const { pointer, values } = this.#envelopes;
    values.fill(0, 0, this.channels.length * count);
    this.channels.forEach((channel, index) => channel.envelope(of, from, window - fade, pointer + 4 * index * count));
    const copy = values.slice(0, this.channels.length * count);
    const envelopes = this.channels.map((_, index) => copy.subarray(index * count, (index + 1) * count));
    return { start: (this.start + from) / rate, step: 2 / rate, envelopes };
  }
}
