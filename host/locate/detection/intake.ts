import { nextPowerOfTwo } from '../../base/numbers.js';
import type { Microphone } from '../../config/schema.js';
import type { Core, CoreArray, Kernels, Pointer } from '../../dsp/core.js';
import type { Spans } from './spans.js';

/** One `take` accepts at most this many frames. */
export const TAKE_FRAMES = 2048;
/** The SIMD kernels take this many frames at a time. */
const STEP = 4;

/** A chance to look at a pulse before its whole window is there. */
export interface EarlyLook {
  trigger: number;
  /** Of the window so far. */
  length: number;
}

/**
 * Step 1 of docs/localization.md: band-pass filters the stream, keeps its recent past in a ring buffer, and finds the triggers.
 * A trigger is a rise of the short-term over the long-term power (STA/LTA). Positions count samples from the stream's start.
 */
export class Intake {
  /** Where the sound ends and padding begins. */
  end = Infinity;

  readonly #kernels: Kernels;
  readonly #spans: Spans;
  readonly #channels: number;
  readonly #scale: number;
  readonly #microphones: number;
  readonly #input: CoreArray;
  readonly #ringSize: number;
  readonly #intake: Pointer;
  #taken = 0;
  /** How many samples at the start of the input wait to make up a step. */
  #leftover = 0;
  #nextFrame = 0;

  constructor(core: Core, spans: Spans, microphones: readonly Microphone[], channels: number, scale = 1) {
    this.#kernels = core.kernels;
    this.#spans = spans;
    this.#channels = channels;
    this.#scale = scale;
    this.#microphones = microphones.length;
    this.#input = core.floats((TAKE_FRAMES + STEP) * channels);
    this.#ringSize = nextPowerOfTwo(spans.window + spans.frame + TAKE_FRAMES);
    const columns = core.integers(microphones.length);
    columns.values.set(microphones.map(({ channel }) => channel - 1));
    const { rate, frame } = spans;
    this.#intake = core.kernels.openIntake(microphones.length, columns.pointer, rate, frame, this.#ringSize);
  }

  /** Every trigger before this position has been handed out. */
  get searched(): number {
    return this.#nextFrame * this.#spans.frame;
  }

  take(samples: Float32Array): void {
    const { pointer, values } = this.#input;
    const count = this.#leftover + samples.length;
    const frames = STEP * Math.floor(count / (STEP * this.#channels));
    values.set(samples, this.#leftover);
    this.#kernels.takeSamples(this.#intake, pointer, frames, this.#channels, this.#scale);
    this.#leftover = count - frames * this.#channels;
    if (this.#leftover > 0) values.copyWithin(0, count - this.#leftover, count);
    this.#taken += frames;
  }

  /** The next trigger whose whole window has been taken. It comes again unless `skipTo` moves past it. */
  nextTrigger(): number | undefined {
    const { frame, spread, window, trigger } = this.#spans;
    const count = Math.floor((this.#taken - (window - trigger)) / frame) + 1 - this.#nextFrame;
    if (count <= 0) return undefined;
    const first = this.#nextFrame % this.#ringSize;
    const offset = this.#kernels.findTrigger(this.#intake, first, count, Math.ceil(spread / frame));
    this.#nextFrame += offset < 0 ? count : offset;
    return offset < 0 ? undefined : this.#nextFrame * frame;
  }

  /**
   * The next trigger, as soon as its pulse has passed the last microphone. That is sooner than its whole window, which allows
   * for the longest delay on the field. With `steep`, only rises of 10 dB count, which skips a faint noise just before a pulse.
   */
  earlyLook(steep: boolean): EarlyLook | undefined {
    const { frame, spread, pulse, shortFade, window, trigger } = this.#spans;
    const complete = Math.floor(this.#taken / frame);
    const skipped = this.#findRise(this.#nextFrame, complete - this.#nextFrame, 1, steep);
    if (skipped < 0) return undefined;
    const first = this.#nextFrame + skipped;
    const reach = Math.min(complete - first, Math.ceil(spread / frame) + 1);
    const last = this.#findRise(first, reach, this.#microphones, steep);
    // The fade may begin in the pulse's last millisecond.
    const length = trigger + last * frame + pulse + shortFade - frame;
    const isThere = last >= 0 && length < window && first * frame - trigger + length <= this.#taken;
    return isThere ? { trigger: first * frame, length } : undefined;
  }

  /** Whether so many microphones rose between two positions. */
  haveRisen(from: number, to: number, microphones: number, steep: boolean): boolean {
    const { frame } = this.#spans;
    const first = Math.max(0, Math.floor(from / frame));
    return this.#findRise(first, Math.floor(to / frame) - first, microphones, steep) >= 0;
  }

  /** Writes the energy of each microphone's loudest frame between two positions. */
  measureLoudness(from: number, to: number, loudness: CoreArray): void {
    const { frame } = this.#spans;
    const first = Math.max(0, Math.floor(from / frame));
    this.#kernels.loudestFrames(this.#intake, first % this.#ringSize, Math.floor(to / frame) - first, loudness.pointer);
  }

  #findRise(firstFrame: number, frames: number, microphones: number, steep: boolean): number {
    return this.#kernels.findRise(this.#intake, firstFrame % this.#ringSize, frames, microphones, steep);
  }

  markEnd(): void {
    this.end = this.#taken;
    this.#leftover = 0;
  }

  skipTo(position: number): void {
    this.#nextFrame = Math.ceil(position / this.#spans.frame);
  }

  /** One window of one microphone, until the next `take`. Before the start of the stream there are zeros. */
  window(microphone: number, signal: 'raw' | 'filtered', start: number): Pointer {
    const first = (start + this.#ringSize) % this.#ringSize;
    return this.#kernels.recentSamples(this.#intake, microphone, signal === 'filtered', first, this.#spans.window);
  }
}
