import { SampleClock } from '../../audio/sample-clock.js';
import { gapBlock, type SoundSource } from '../../audio/source.js';
import { type Cancel, type Clock, every } from '../../base/clock.js';
import { messageOf } from '../../base/errors.js';
import { Emitter } from '../../base/events.js';
import type { Config } from '../../config/schema.js';
import { checkFormat } from '../format.js';
import type { Fix, Pulse } from '../pulse.js';
import { findRhythm, RHYTHM_MEMORY } from '../detection/rhythm.js';
import { asStray } from '../detection/strays.js';
import type { OpenStream, Stream } from './stream.js';

export interface ListenerEvents {
  /** Its times are on the station's clock. */
  pulse: Pulse;
  notice: string;
}

/** In seconds. A fix that waits longer for a slow worker is of no use to a moving car. */
const MOST_BACKLOG = 0.5;
/** In seconds: how often the source is checked. */
const WATCH_PERIOD = 0.25;
/** In seconds without blocks, and with only zeros. A working source never pauses that long. */
const [STALLED_AFTER, MUTE_AFTER] = [1, 3];

/** Keeps a live source flowing into the localizer. */
export class Listener extends Emitter<ListenerEvents> {
  readonly source: SoundSource;
  /** Blocks that the localizer was too slow for. */
  dropped = 0;
  /** What is wrong with the source at present. */
  trouble?: string;

  readonly #clock: Clock;
  readonly #openStream: OpenStream;
  #config: Config;
  #stream?: Stream;
  #sampleClock = new SampleClock();
  /** In seconds of the current stream. */
  #pushed = 0;
  #processed = 0;
  #gapEnd = 0;
  #lastBlock = 0;
  #lastSound = 0;
  #stalledChecks = 0;
  #recentFixes: Fix[] = [];
  #reviving = false;
  #closed = false;
  #stopWatching?: Cancel;

  constructor(source: SoundSource, clock: Clock, config: Config, openStream: OpenStream) {
    super();
    checkFormat(source.name, source.format, config);
    this.source = source;
    this.#clock = clock;
    this.#config = config;
    this.#openStream = openStream;
    source.on('block', (block) => this.#take(block));
    source.on('gap', () => this.#markGap());
    source.on('crash', () => this.#revive());
  }

  async start(): Promise<void> {
    await this.configure(this.#config);
    // The car may have failed to connect meanwhile.
    if (!this.#closed) await this.source.start();
    if (this.#closed) return;
    this.#lastBlock = this.#lastSound = this.#clock.now();
    this.#stopWatching = every(this.#clock, WATCH_PERIOD, () => this.#watch());
  }

  /** Starts a new localizer, for other beacon settings. */
  async configure(config: Config): Promise<void> {
    if (this.#closed) return;
    this.#config = config;
    this.#stream?.close();
    const stream = (this.#stream = this.#openStream(config, this.source.format));
    this.#pushed = this.#processed = this.#gapEnd = 0;
    this.#sampleClock = new SampleClock();
    await this.#clock.hold(stream.push(new Float32Array())).catch((error: unknown) => {
      if (stream !== this.#stream) return;
      this.#stream = undefined;
      throw error;
    });
  }

  close(): void {
    this.#closed = true;
    this.#stopWatching?.();
    this.#stream?.close();
    this.#stream = undefined;
    this.source.close();
  }

  #take(block: Float32Array): void {
    const now = (this.#lastBlock = this.#clock.now());
    if (block.some(Boolean)) this.#lastSound = now;
    if (this.#pushed - this.#processed > MOST_BACKLOG) {
      this.dropped++;
      return this.#markGap();
    }
    this.#push(block);
    this.#sampleClock.observe(this.#pushed, now);
  }

  #markGap(): void {
    if (this.#gapEnd === this.#pushed) return;
    this.#push(gapBlock(this.source.format));
    this.#gapEnd = this.#pushed;
    this.#sampleClock = new SampleClock();
  }

  #push(block: Float32Array): void {
    const stream = this.#stream;
    if (!stream) return;
    const end = (this.#pushed += block.length / this.source.format.channels / this.source.format.rate);
    this.#clock.hold(stream.push(block)).then(
      (pulses) => {
        if (stream !== this.#stream) return;
        this.#processed = Math.max(this.#processed, end);
        // What came before a gap can no longer be timed.
        for (const pulse of pulses)
          if (pulse.time >= this.#gapEnd) this.emit('pulse', this.#onClock(this.#unlessStray(pulse)));
      },
      (error: unknown) => {
        if (stream !== this.#stream) return;
        this.emit('notice', `${messageOf(error)} Starting a new one.`);
        this.configure(this.#config).catch((again: unknown) => this.emit('notice', messageOf(again)));
      },
    );
  }

  /** With no code, a clap gives a fix too. So a fix counts only once two before it have kept the beat. */
  #unlessStray(pulse: Pulse): Pulse {
    if (!pulse.ok) return pulse;
    const earlier = this.#recentFixes;
    this.#recentFixes = [...earlier.slice(1 - RHYTHM_MEMORY), pulse];
    return pulse.recognized || findRhythm(earlier, pulse) ? pulse : asStray(pulse);
  }

  #onClock(pulse: Pulse): Pulse {
    const offset = this.#sampleClock.toClock(0);
    const microphones = pulse.microphones.map((each) =>
      each.arrival === undefined ? each : { ...each, arrival: each.arrival + offset },
    );
    const onClock = { ...pulse, time: pulse.time + offset, microphones };
    if (pulse.responses) onClock.responses = { ...pulse.responses, start: pulse.responses.start + offset };
    return onClock;
  }

  #watch(): void {
    const now = this.#clock.now();
    // This counts checks and not seconds. If this thread was busy, one check runs before the blocks that waited for it.
    this.#stalledChecks = now - this.#lastBlock > WATCH_PERIOD ? this.#stalledChecks + 1 : 0;
    if (this.#stalledChecks > 0 && this.#stalledChecks * WATCH_PERIOD < STALLED_AFTER && !this.trouble) return;

    const { name } = this.source;
    let trouble: string | undefined;
    if (this.#stalledChecks > 0)
      trouble = `No sound arrives from ${name}; reopening it. Check its cable, or the program that feeds it.`;
    else if (now - this.#lastSound > MUTE_AFTER)
      trouble = `${name} gives only digital silence. Check that it is the right input, and that the terminal may use it.`;
    if (trouble !== this.trouble) this.emit('notice', trouble ?? `Sound from ${name} is back.`);
    this.trouble = trouble;
    if (this.#stalledChecks * WATCH_PERIOD >= STALLED_AFTER) this.#revive();
  }

  #revive(): void {
    if (this.#reviving) return;
    this.#reviving = true;
    // A failure shows as more silence, which brings the next attempt.
    void Promise.allSettled([this.source.revive?.()]).then(() => {
      this.#reviving = false;
      this.#stalledChecks = 0;
    });
  }
}
