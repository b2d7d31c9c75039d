import type { StreamFormat } from '../audio/source.js';
import { speedOfSound } from '../base/geometry.js';
import { minBy, nextPowerOfTwo } from '../base/numbers.js';
import type { Config } from '../config/schema.js';
import { knownPulses } from '../locate/pipeline.js';
import type { Pulse } from '../locate/pulse.js';
import type { LocalizerInput } from './types.js';

const LEAD_SECONDS = 0.005;
/** Room beyond one period for the blocks and the pulses that are under way. */
const SPARE_SECONDS = 2;
/** With no code, so much of the loudest microphone's sound is the reference. */
const BORROWED_SECONDS = 0.008;

function firstArrival({ microphones, time }: Pulse): number {
  const arrivals = microphones.flatMap(({ state, arrival }) => (state === 'used' ? (arrival ?? []) : []));
  return arrivals.length > 0 ? Math.min(...arrivals) : time;
}

/** Keeps the recent sound of a stream, and cuts one beacon period out of it for each pulse. */
export class PeriodCutter {
  readonly #config: Config;
  readonly #format: StreamFormat;
  readonly #length: number;
  readonly #reference?: Float32Array;
  readonly #rings: Float32Array[];
  #frames: number;

  /** The stream is `frames` long already. */
  constructor(config: Config, format: StreamFormat, mostSeconds: number, frames = 0) {
    const { beacon, microphones } = config;
    this.#config = config;
    this.#format = format;
    this.#frames = frames;
    this.#length = Math.round(Math.min(mostSeconds, beacon.repetition / beacon.bitRate) * format.rate);
    this.#reference = knownPulses(config, format.rate)[0];
    this.#rings = microphones.map(() => new Float32Array(nextPowerOfTwo(this.#length + SPARE_SECONDS * format.rate)));
  }

  push(block: Float32Array): void {
    const { channels } = this.#format;
    const frames = block.length / channels;
    this.#config.microphones.forEach(({ channel }, index) => {
      const ring = this.#rings[index]!;
      for (let frame = 0, slot = this.#frames % ring.length; frame < frames; frame++)
        ring[(slot + frame) & (ring.length - 1)] = block[frame * channels + channel - 1]! || 0;
    });
    this.#frames += frames;
  }

  hasPeriodOf(pulse: Pulse): boolean {
    return this.#startOf(pulse) + this.#length <= this.#frames;
  }

  /** What lies outside the stream is silence. */
  cut(pulse: Pulse): LocalizerInput {
    const [{ microphones, field, beacon }, { rate }, start] = [this.#config, this.#format, this.#startOf(pulse)];
    const channels = this.#rings.map((ring) => {
      const period = new Float32Array(this.#length);
      for (let frame = Math.max(0, start); frame < Math.min(this.#frames, start + period.length); frame++)
        period[frame - start] = ring[frame % ring.length]!;
      return period;
    });
    const loudest = minBy(pulse.microphones.keys(), (index) => -pulse.microphones[index]!.level)!;
    const onset = Math.round((pulse.microphones[loudest]!.arrival ?? firstArrival(pulse)) * rate) - start;
    return {
      channels,
      rate,
      microphones: microphones.map(({ x, y, z }) => ({ x, y, z })),
      speedOfSound: speedOfSound(field.temperature),
      reference: this.#reference ?? channels[loudest]!.slice(onset, onset + Math.round(BORROWED_SECONDS * rate)),
      height: beacon.height,
    };
  }

  #startOf(pulse: Pulse): number {
    return Math.round((firstArrival(pulse) - LEAD_SECONDS) * this.#format.rate);
  }
}
