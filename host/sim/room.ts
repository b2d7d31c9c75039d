import type { SoundSource, SourceEvents, StreamFormat } from '../audio/source.js';
import { type Cancel, type Clock, every } from '../base/clock.js';
import { Emitter } from '../base/events.js';
import type { Point3, Pose } from '../base/geometry.js';
import { nextPowerOfTwo } from '../base/numbers.js';
import type { Random } from '../base/random.js';
import { Mixer } from '../dsp/mixer.js';
import type { Acoustics } from './acoustics.js';
import { FINE, LEAD_IN, type Voice } from './voice.js';

const BLOCK_SECONDS = 0.02;
/** How far ahead a sound can be written: the longest path and the longest tail. */
const FUTURE_SECONDS = 0.8;
const NOISE_SECONDS = 1;
/** With these, pulses peak at −45 to −30 dBFS and stand 25 to 40 dB over the noise. */
const LOUDNESS = 0.055;
const [HISS, HUM, VOICES] = [7e-5, 2e-4, 4e-4];
/** The tail's pattern changes when the source moves this many cm. */
const TAIL_CELL = 8;

export type Place = Point3 & Pose;

/** The microphones of the simulated lab. Sounds are added ahead of time, and come out in blocks as a sound card gives them. */
export class Room extends Emitter<SourceEvents> implements SoundSource {
  readonly name = 'the simulated room';
  readonly format: StreamFormat;
  /** Channels that give nothing. */
  readonly dead = new Set<number>();

  readonly #clock: Clock;
  readonly #acoustics: Acoustics;
  readonly #future: Mixer;
  readonly #block: Float32Array;
  /** The next frame to come out. Frame 0 is at time 0. */
  #frame = 0;
  #cancel?: Cancel;

  constructor(clock: Clock, format: StreamFormat, acoustics: Acoustics, random: Random) {
    super();
    this.format = format;
    this.#clock = clock;
    this.#acoustics = acoustics;
    const size = nextPowerOfTwo(FUTURE_SECONDS * format.rate);
    this.#future = new Mixer(acoustics.microphones.length, size, backgroundNoise(format.rate, random));
    this.#block = new Float32Array(Math.round(BLOCK_SECONDS * format.rate) * format.channels);
  }

  start(): Promise<void> {
    const { rate, channels } = this.format;
    const frames = this.#block.length / channels;
    this.#frame = Math.floor(this.#clock.now() * rate);
    this.#cancel = every(this.#clock, frames / rate, () => {
      while (this.#frame + frames <= Math.round(this.#clock.now() * rate)) this.#emitBlock(frames);
    });
    return Promise.resolve();
  }

  close(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  /** Sounds `voice` from `time` on. `placeAfter` says where its source is so many seconds later, which gives the Doppler shift. */
  play(voice: Voice, time: number, placeAfter: (seconds: number) => Place): void {
    if (!this.#cancel) return;
    const { rate } = this.format;
    const { microphones, speed, tailGain } = this.#acoustics;
    const seconds = voice.fine.length / FINE / rate;
    const [from, to] = [placeAfter(0), placeAfter(seconds)];
    microphones.forEach((microphone, index) => {
      this.#future.load(voice.fine);
      const paths = this.#acoustics.paths(from, microphone);
      const later = this.#acoustics.paths(to, microphone);
      const level = LOUDNESS * microphone.gain;
      paths.forEach(({ length, gain }, path) => {
        const stretch = 1 + (later[path]!.length - length) / speed / seconds;
        this.#addCopy(index, (time + length / speed) * rate - LEAD_IN, stretch, level * gain);
      });
      const cell = Math.abs(3 * Math.round(from.x / TAIL_CELL) + 5 * Math.round(from.y / TAIL_CELL));
      this.addRecorded(
        index,
        voice.tails[(cell + index) % voice.tails.length]!,
        time + paths[0]!.length / speed,
        level * tailGain,
      );
    });
  }

  /** Adds a sound to one microphone as it is, from the sample nearest to `time`. */
  addRecorded(microphone: number, sound: Float32Array, time: number, gain = 1): void {
    this.#future.load(sound);
    this.#future.add(microphone, Math.round(time * this.format.rate), gain);
  }

  #addCopy(microphone: number, start: number, stretch: number, gain: number): void {
    const step = FINE / stretch;
    const first = Math.max(Math.ceil(start), this.#frame);
    this.#future.addStretched(microphone, first, gain, (first - start) * step, step);
  }

  #emitBlock(frames: number): void {
    const [block, { rate, channels }] = [this.#block, this.format];
    const routes = this.#acoustics.microphones.map(({ channel }, index) => ({
      column: channel - 1,
      gain: this.dead.has(channel) ? 0 : 1,
      noiseOffset: (this.#frame + index * 7919) % Math.round(NOISE_SECONDS * rate),
    }));
    this.#future.drain(this.#frame, block, channels, routes);
    this.#frame += frames;
    this.emit('block', block);
  }
}

/** A loop of hiss, mains hum, and the rumble of voices in syllables. It is stored twice over, so that any stretch is in one piece. */
function backgroundNoise(rate: number, random: Random): Float32Array {
  const length = Math.round(NOISE_SECONDS * rate);
  const noise = new Float32Array(2 * length);
  const smoothing = 2500 / rate;
  const drawLevel = (usual: number): number => usual * random.between(0.7, 1.5) * Math.sqrt(12);
  const [hiss, voices] = [drawLevel(HISS), drawLevel(VOICES)];
  let [low, lower] = [0, 0];
  for (let index = 0; index < length; index++) {
    const turn = (2 * Math.PI * index) / length;
    const syllables = Math.sin(2 * turn) ** 2;
    const hum = HUM * Math.sin(50 * NOISE_SECONDS * turn);
    low += smoothing * ((random.next() - 0.5) * syllables * 8 - low);
    lower += smoothing * (low - lower);
    noise[index] = noise[length + index] = hiss * (random.next() - 0.5) + hum + voices * lower;
  }
  return noise;
}
