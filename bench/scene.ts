// The sound that the localizer is timed on.

import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { distance, distance3, speedOfSound } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import type { Config } from '#host/config/schema.js';
import type { Arrival, PerMicrophone } from '#host/locate/timing/arrivals.js';
import type { Core } from '#host/dsp/core.js';
import type { Recording } from '#host/formats/sound.js';
import { Intake, TAKE_FRAMES } from '#host/locate/detection/intake.js';
import { Pipeline } from '#host/locate/pipeline.js';
import type { Fix } from '#host/locate/pulse.js';
import { planSpans } from '#host/locate/detection/spans.js';
import { PulseWindow } from '#host/locate/timing/window.js';

const CODE = 0xea28b7c5;
export const SETTINGS = { beacon: { code: CODE.toString(16) } };
export const config = parseConfig(SETTINGS);
export const { rate, channels } = config.audio;
const pulse = synthesizePulse({ ...config.beacon, code: CODE }, rate);
export const PLACE = { x: 130, y: 310, z: config.beacon.height };

/** One pulse and 30 echoes, which can be repeated without a seam. */
export function onePeriod({ microphones, audio } = config, seconds = 0.1): Float32Array {
  const random = new Random(1);
  const samples = Float32Array.from({ length: seconds * rate * audio.channels }, () => random.normal(1e-4));
  for (const microphone of microphones) {
    const direct = Math.round((0.025 + distance3(microphone, PLACE) / speedOfSound(20)) * rate);
    for (let path = 0; path < 30; path++) {
      const lag = path === 0 ? 0 : Math.round(random.between(100, 2500));
      const gain = path === 0 ? 0.02 : random.normal(0.01 * Math.exp(-lag / 1000));
      pulse.forEach(
        (value, index) => (samples[(direct + lag + index) * audio.channels + microphone.channel - 1]! += gain * value),
      );
    }
  }
  return samples;
}

/** As the sound card is asked for. */
export const BLOCK_SECONDS = 0.01;

/** Each call takes all of the sound through a pipeline as the station runs it live, block by block, and gives its fixes. */
export function listener(settings: Config, sound: Recording, core?: Core): () => Fix[] {
  const pipeline = new Pipeline(settings, sound, { core, live: true, responses: true });
  const size = Math.round(BLOCK_SECONDS * sound.rate) * sound.channels;
  const blocks = Array.from({ length: Math.ceil(sound.samples.length / size) }, (_, index) =>
    sound.samples.subarray(index * size, (index + 1) * size),
  );
  return () => {
    const fixes: Fix[] = [];
    for (const block of blocks) for (const found of pipeline.push(block)) if (found.ok) fixes.push(found);
    return fixes;
  };
}

/** Each call takes in one period, and gives the x and y of its fix. */
export function fixer(settings: Config, core?: Core, seconds?: number): () => number[] {
  const listen = listener(settings, { ...settings.audio, samples: onePeriod(settings, seconds) }, core);
  return () => {
    const [found] = listen();
    if (!found || distance(found, PLACE) > 3) throw new Error('The pulse gave no fix, or a wrong one.');
    return [found.x, found.y];
  };
}

interface Steps extends Record<'takePeriod' | 'load' | 'findOnsets', () => unknown> {
  findArrivals: () => PerMicrophone<Arrival> | undefined;
}

/** The steps of a live fix, each of which can be repeated. */
export function windowOn(core: Core): Steps {
  const [spans, samples] = [planSpans(config, rate, pulse.length / rate), onePeriod()];
  const intake = new Intake(core, spans, config.microphones, channels);
  const window = new PulseWindow(core, spans, channels);
  const template = window.prepare(pulse);
  const takePeriod = (): void => {
    for (let start = 0; start < samples.length; start += TAKE_FRAMES * channels)
      intake.take(samples.subarray(start, start + TAKE_FRAMES * channels));
  };
  takePeriod();
  intake.skipTo(spans.trigger);
  const { trigger, length } = intake.earlyLook(true)!;
  window.load(intake, trigger, length);
  const onsets = window.findOnsets();
  return {
    takePeriod,
    load: () => window.load(intake, trigger, length),
    findOnsets: () => window.findOnsets(),
    findArrivals: () => window.findArrivals(template, onsets),
  };
}
