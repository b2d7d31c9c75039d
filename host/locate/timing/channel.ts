import { clamp, decibels } from '../../base/numbers.js';
import type { Arrival, Edge } from './arrivals.js';
import type { Core, CoreArray, Kernels, Pointer } from '../../dsp/core.js';
import type { Spans } from '../detection/spans.js';

/** A known pulse, prepared for the core. */
export interface Template {
  /** The regularized inverse filter. */
  inverse: Pointer;
  /** The same for the smaller FFT of an early look. */
  shortInverse?: Pointer;
  /** The ripple that the code gives to a spectrum. */
  ripple: Pointer;
}

/** In dB, for the impulse response and for the sound itself. In pure noise the strongest edge of a window reaches about 5. */
const LEAST_RESPONSE_CONTRAST = 6;
const LEAST_ONSET_CONTRAST = 5;
/** An echo off the ceiling or a wall may trail the direct sound by this long. */
const ECHO_MILLISECONDS = 12;
/** In dB, of an onset before an arrival. It may be this low because the other microphones must confirm it. */
const LEAST_EARLIER_CONTRAST = 3.5;
/** An earlier onset is looked for only if the power just before the arrival is this many times that 12 ms before it. */
const LEAST_RISE = 1.6;
/** In dB. If the response has an edge elsewhere that is this much stronger, the onset belongs to another sound. */
const OTHER_SOUND_MARGIN = 3;
/** In dB. A response this clear is trusted over an onset that comes well before it. */
const CLEAR_RESPONSE = 13;
/** In seconds: how far a pulse's first peak can trail its own onset. */
const LONGEST_LAG = 0.0004;
/** The direct sound's peak may be this much weaker in power than the floor's and the car's echoes just behind it. */
const FIRST_PEAK_SHARE = 0.15;
/** Noise exceeds this multiple of its mean power in one sample of 400. */
const FIRST_PEAK_OVER_NOISE = 6;
/** A peak is an echo if any millisecond in the 14 ms before it holds this share of its energy. */
const ECHO_SHARE = 0.5;
/** Unclipped sound reaches its peak level once or twice in a window, and clipped sound at least this often. */
export const CLIPPED_SAMPLES = 6;
/** As a share of full scale. Below it, equal peaks come from coarse quantization. */
const LOWEST_CLIPPING_LEVEL = 0.001;

/**
 * One microphone's window of sound, and the two ways to time an arrival in it. Powers and contrasts have one value for every
 * two samples. So an `edge` or `index` counts pairs, and a `position` counts samples.
 */
export class Channel {
  raw: Pointer = 0;
  filtered: Pointer = 0;

  readonly #core: Core;
  readonly #kernels: Kernels;
  readonly #spans: Spans;
  /** In pairs of samples. */
  readonly #millisecond: number;
  /** 0.2 ms that a contrast leaves out just before an edge, so that the rise itself does not count as background. */
  readonly #guard: number;
  readonly #spectrum: CoreArray;
  readonly #sound: Trace;
  /** It is known from sample `start` up to `end` of the window. */
  readonly #response: Trace & { power: CoreArray; start: number; end: number };
  /** The first pair that was really recorded. */
  #known = 0;
  #level?: Level;
  #length = 0;

  constructor(core: Core, spans: Spans) {
    const trace = (): Trace => ({
      sums: core.floats(spans.window / 2 + 1),
      contrast: core.floats(spans.window / 2),
      from: 0,
      to: 0,
    });
    this.#core = core;
    this.#kernels = core.kernels;
    this.#spans = spans;
    this.#millisecond = Math.round(spans.rate / 2000);
    this.#guard = Math.round(this.#millisecond / 5);
    this.#spectrum = core.floats(spans.fft);
    this.#sound = trace();
    this.#response = { start: 0, end: 0, ...trace(), power: core.floats(spans.window / 2) };
  }

  /** Measured when first asked for, since most windows are given up before that. */
  get level(): Level {
    if (this.#level) return this.#level;
    const { window } = this.#spans;
    const peak = this.#kernels.peakLevel(this.raw, this.#length);
    const atPeak = this.#kernels.countReaching(this.raw, this.#length, peak * (1 - 1e-6));
    const clipped = atPeak >= CLIPPED_SAMPLES && atPeak < window / 2 && peak > LOWEST_CLIPPING_LEVEL;
    return (this.#level = { peak, clipped });
  }

  /** Writes the envelope from sample `from` up to `to`, at half rate and as far as it is known. */
  envelope(of: 'sound' | 'response', from: number, to: number, target: Pointer): void {
    const { power, start, end } = this.#response;
    if (of === 'response') {
      const first = Math.max(from, start);
      const count = ((Math.min(to, end) - first) / 2) & ~7;
      return this.#kernels.envelope(power.pointer + 2 * first, target + 2 * (first - from), count);
    }
    const count = ((to - from) / 2) & ~7;
    const [samples, pairs] = [this.#core.view(this.filtered + 4 * from, 2 * count), this.#core.view(target, count)];
    for (let pair = 0; pair < count; pair++) pairs[pair] = samples[2 * pair]! ** 2 + samples[2 * pair + 1]! ** 2;
    this.#kernels.envelope(target, target, count);
  }

  /** Starts on a new window, of which the first `length` samples hold sound. */
  load(raw: Pointer, filtered: Pointer, length: number): void {
    this.raw = raw;
    this.filtered = filtered;
    this.#length = length;
    this.#level = undefined;
  }

  /** Works out the sound's contrast at every moment. Nothing was recorded before sample `known`. */
  measure(known: number): void {
    const after = 2 * this.#millisecond;
    this.#known = Math.ceil(known / 2);
    this.#setSearchRange(this.#sound, 0, this.#length);
    // Nothing reads the sums beyond the stretch that follows the last edge.
    this.#kernels.pairSums(this.filtered, this.#sound.sums.pointer, 8 * Math.ceil((this.#sound.to + after) / 4));
    this.#findEdges(this.#sound, after, this.#spans.history / 2);
  }

  /** Where the sound grows suddenly louder. */
  findOnset(): Edge | undefined {
    const { pointer, values } = this.#sound.contrast;
    const edge = this.#kernels.strongestEdge(pointer, pointer, this.#sound.from, this.#sound.to);
    const contrast = decibels(values[edge]!);
    if (contrast < LEAST_ONSET_CONTRAST) return undefined;
    // The AIC picker sees the sound from 4 ms before that edge to 3 ms after it, and splits it within 2 ms of the edge.
    const near = (milliseconds: number): number => 2 * Math.max(this.#known, edge + milliseconds * this.#millisecond);
    const start = near(-4);
    const position = this.#kernels.changePoint(this.filtered, start, Math.max(start + 4, near(-2)), near(2), near(3));
    return { position, contrast };
  }

  /** Where a fainter sound began before an arrival, which may then be its echo. */
  findEarlierOnset(arrival: number): Edge | undefined {
    const [sums, millisecond] = [this.#sound.sums.values, 2 * this.#millisecond];
    const end = 2 * Math.floor((arrival - millisecond / 5) / 2);
    const start = Math.max(2 * this.#known, end - ECHO_MILLISECONDS * millisecond - 4 * millisecond);
    const [from, to] = [start + 4 * millisecond, end - millisecond];
    if (from >= to) return undefined;
    const power = (first: number, last: number): number => (sums[last >> 1]! - sums[first >> 1]!) / (last - first);
    if (power(to, end) < LEAST_RISE * power(start, from)) return undefined;
    const position = this.#kernels.changePoint(this.filtered, start, from, to, end);
    const after = power(position, Math.min(end, position + 2 * millisecond));
    const contrast = decibels(after / (power(position - 4 * millisecond, position) + 1e-20));
    return contrast >= LEAST_EARLIER_CONTRAST ? { position, contrast } : undefined;
  }

  /** Takes the spectrum of `padded`, which holds the window from sample `start` up to `end`, both multiples of 8. */
  transform(plan: Pointer, padded: Pointer, start: number, end: number): void {
    this.#kernels.realFft(plan, padded, this.#spectrum.pointer);
    this.#response.start = start;
    this.#response.end = end;
    this.#setSearchRange(this.#response, start, end);
  }

  /**
   * Times a known pulse by whichever stands out more: after quiet its onset, in reverberation the first peak of its
   * impulse response. `transform` comes first.
   */
  findArrival(inverse: Pointer, ripple: Pointer, onset: Edge | undefined): Arrival | undefined {
    const { power, sums, start, end, from, to } = this.#response;
    this.#kernels.deconvolve(inverse, this.#spectrum.pointer, power.pointer + 2 * start, (end - start) / 2);
    this.#kernels.runningSum(power.pointer + 2 * start, sums.pointer + 2 * start, (end - start) / 2);
    this.#findEdges(this.#response, this.#millisecond, this.#spans.lead / 2);
    const best = this.#responseEdge(from, to);
    const arrivalAt = (position: number, contrast: number, onset?: Edge): Arrival => ({
      position,
      contrast,
      correlation: this.#correlation(ripple, onset?.position ?? position),
      clipped: this.level.clipped,
      onset,
    });

    if (onset && onset.contrast > best.contrast) {
      const centre = clamp(onset.position >> 1, from + this.#guard, to - 4 * this.#guard);
      const { index, contrast } = this.#responseEdge(centre - this.#guard, centre + 2 * this.#guard);
      const position = this.#firstPeak(index);
      const isClearlyLater =
        best.contrast >= CLEAR_RESPONSE && position - onset.position > LONGEST_LAG * this.#spans.rate;
      if (contrast > best.contrast - OTHER_SOUND_MARGIN && !isClearlyLater) return arrivalAt(position, contrast, onset);
    }
    if (best.contrast < LEAST_RESPONSE_CONTRAST || this.#isEcho(best.index)) return undefined;
    return arrivalAt(this.#firstPeak(best.index), best.contrast);
  }

  #responseEdge(from: number, to: number): { index: number; contrast: number } {
    const { pointer, values } = this.#response.contrast;
    const index = this.#kernels.strongestEdge(pointer, this.#sound.contrast.pointer, from, to);
    return { index, contrast: decibels(values[index]!) };
  }

  #energyAfter(edge: number): number {
    const sums = this.#response.sums.values;
    return sums[edge + this.#millisecond]! - sums[edge]!;
  }

  #isEcho(edge: number): boolean {
    const { history, lead } = this.#spans;
    const [from, to] = [edge - history / 2, edge - lead / 2];
    const earlier = this.#kernels.loudestStretch(this.#response.sums.pointer, from, to, this.#millisecond);
    return earlier > ECHO_SHARE * this.#energyAfter(edge);
  }

  #firstPeak(edge: number): number {
    const { power, contrast } = this.#response;
    const noise = this.#energyAfter(edge) / this.#millisecond / (contrast.values[edge]! || 1);
    const [from, to] = [edge - this.#guard, edge + this.#millisecond];
    return 2 * this.#kernels.firstPeak(power.pointer, from, to, FIRST_PEAK_SHARE, FIRST_PEAK_OVER_NOISE * noise);
  }

  #correlation(ripple: Pointer, position: number): number {
    const { pulse, fade, window } = this.#spans;
    const start = Math.min(Math.round(position) - 2 * this.#guard, window - pulse - fade);
    const length = Math.min(pulse + fade, this.#length - start);
    return this.#kernels.compareRipple(ripple, this.filtered + 4 * start, length, Math.max(0, length - pulse));
  }

  /** Sets where to look for edges, if the window is known from sample `start` up to `end`. An edge needs sound on both sides. */
  #setSearchRange(trace: Trace, start: number, end: number): void {
    const { trigger, spread, slack, frame } = this.#spans;
    trace.from = (start + trigger - slack) / 2;
    trace.to = Math.min(trigger + spread + slack, end - 3 * frame) / 2;
  }

  #findEdges({ sums, contrast, from, to }: Trace, after: number, before: number): void {
    const [guard, known] = [this.#guard, this.#known];
    // At the start of a recording, an edge needs at least two guards' length of sound before it.
    this.#kernels.edgeContrast(sums.pointer, contrast.pointer, from, to, after, before, guard, known, 2 * guard);
  }
}

interface Level {
  peak: number;
  clipped: boolean;
}

/** The running sums of a power, and the contrast that follows from them. */
interface Trace {
  sums: CoreArray;
  contrast: CoreArray;
  /** The stretch in which edges are looked for. */
  from: number;
  to: number;
}
