import { clamp, decibels } from '../../base/numbers.js';
import type { Arrival, Edge } from './arrivals.js';
import type { Core, CoreArray, Kernels, Pointer } from '../../dsp/core.js';
import type { Spans } from '../detection/spans.js';

/** A known pulse, prepared for the core. */
export interface Template {
  inverse: Pointer;
  /** For an early look, which only a pulse that is known beforehand gets. */
  shortInverse?: Pointer;
  likeness: Pointer;
}

/** In dB, for the impulse response and for the sound itself. In pure noise the strongest edge of a window reaches about 5. */
const LEAST_RESPONSE_CONTRAST = 6;
const LEAST_ONSET_CONTRAST = 5;
/** An echo off the ceiling or a wall may trail the direct sound by this long. */
const ECHO_MILLISECONDS = 12;
/** In dB. This may be so low, since the other microphones must then bear the earlier onset out. */
const LEAST_EARLIER_CONTRAST = 3.5;
/** Where the power just before an arrival has not grown by this factor, there is nothing to look for. */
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
/** With this share of its energy anywhere in its history, an edge is an echo. */
const ECHO_SHARE = 0.5;
/** Unclipped sound reaches its peak level once or twice in a window, and clipped sound at least this often. */
const CLIPPED_SAMPLES = 6;
/** As a share of full scale. Below it, equal peaks come from coarse quantization. */
const LOWEST_CLIPPING_LEVEL = 0.001;

/** One microphone's window of sound, and the two ways to time an arrival in it. Envelopes run at half rate. */
export class Channel {
  raw: Pointer = 0;
  filtered: Pointer = 0;

  readonly #core: Core;
  readonly #kernels: Kernels;
  readonly #spans: Spans;
  readonly #millisecond: number;
  readonly #guard: number;
  readonly #spectrum: CoreArray;
  readonly #sound: Trace;
  /** It is known from sample `start` up to `end` of the window. */
  readonly #response: Trace & { power: CoreArray; start: number; end: number };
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
    return (this.#level = {
      peak,
      clipped: atPeak >= CLIPPED_SAMPLES && atPeak < window / 2 && peak > LOWEST_CLIPPING_LEVEL,
    });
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

  /** Nothing was recorded before sample `known`. */
  measure(known: number): void {
    const after = 2 * this.#millisecond;
    this.#known = Math.ceil(known / 2);
    this.#aim(this.#sound, 0, this.#length);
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
    this.#aim(this.#response, start, end);
  }

  /**
   * Times a known pulse by whichever stands out more: after quiet its onset, in reverberation the first peak of its
   * impulse response. `transform` comes first.
   */
  findArrival(inverse: Pointer, likeness: Pointer, onset: Edge | undefined): Arrival | undefined {
    const { power, sums, start, end, from, to } = this.#response;
    this.#kernels.deconvolve(inverse, this.#spectrum.pointer, power.pointer + 2 * start, (end - start) / 2);
    this.#kernels.runningSum(power.pointer + 2 * start, sums.pointer + 2 * start, (end - start) / 2);
    this.#findEdges(this.#response, this.#millisecond, this.#spans.lead / 2);
    const best = this.#responseEdge(from, to);

    if (onset && onset.contrast > best.contrast) {
      const centre = clamp(onset.position >> 1, from + this.#guard, to - 4 * this.#guard);
      const { index, contrast } = this.#responseEdge(centre - this.#guard, centre + 2 * this.#guard);
      const position = this.#firstPeak(index);
      const clearlyLater =
        best.contrast >= CLEAR_RESPONSE && position - onset.position > LONGEST_LAG * this.#spans.rate;
      if (contrast > best.contrast - OTHER_SOUND_MARGIN && !clearlyLater) {
        return {
          position,
          contrast,
          likeness: this.#likeness(likeness, onset.position),
          clipped: this.level.clipped,
          onset,
        };
      }
    }
    if (best.contrast < LEAST_RESPONSE_CONTRAST || this.#isEcho(best.index)) return undefined;
    const position = this.#firstPeak(best.index);
    return {
      position,
      contrast: best.contrast,
      likeness: this.#likeness(likeness, position),
      clipped: this.level.clipped,
    };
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
    const earlier = this.#kernels.loudestStretch(
      this.#response.sums.pointer,
      edge - history / 2,
      edge - lead / 2,
      this.#millisecond,
    );
    return earlier > ECHO_SHARE * this.#energyAfter(edge);
  }

  #firstPeak(edge: number): number {
    const { power, contrast } = this.#response;
    const noise = this.#energyAfter(edge) / this.#millisecond / (contrast.values[edge]! || 1);
    const [from, to] = [edge - this.#guard, edge + this.#millisecond];
    return 2 * this.#kernels.firstPeak(power.pointer, from, to, FIRST_PEAK_SHARE, FIRST_PEAK_OVER_NOISE * noise);
  }

  #likeness(likeness: Pointer, position: number): number {
    const { pulse, fade, window } = this.#spans;
    const start = Math.min(Math.round(position) - 2 * this.#guard, window - pulse - fade);
    const length = Math.min(pulse + fade, this.#length - start);
    return this.#kernels.compareRipple(likeness, this.filtered + 4 * start, length, Math.max(0, length - pulse));
  }

  /** Sets where to look for edges, if the window is known from sample `start` up to `end`. An edge needs sound on both sides. */
  #aim(trace: Trace, start: number, end: number): void {
    const { trigger, spread, slack, frame } = this.#spans;
    trace.from = (start + trigger - slack) / 2;
    trace.to = Math.min(trigger + spread + slack, end - 3 * frame) / 2;
  }

  #findEdges({ sums, contrast, from, to }: Trace, after: number, before: number): void {
    const least = 2 * this.#guard;
    this.#kernels.edgeContrast(
      sums.pointer,
      contrast.pointer,
      from,
      to,
      after,
      before,
      this.#guard,
      this.#known,
      least,
    );
  }
}

interface Level {
  peak: number;
  clipped: boolean;
}

interface Trace {
  sums: CoreArray;
  contrast: CoreArray;
  /** The stretch in which edges are looked for. */
  from: number;
  to: number;
}
