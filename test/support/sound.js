import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { resample } from '#host/dsp/resample.js';
import { distance3, speedOfSound } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { Pipeline } from '#host/locate/pipeline.js';

const FINE = 8;

export function silence(config, seconds, { rate = 48_000, noise = 1e-4, seed = 1 } = {}) {
  const { channels } = config.audio;
  const random = new Random(seed);
  const samples = new Float32Array(Math.round(seconds * rate) * channels);
  for (let index = 0; index < samples.length; index++) samples[index] = random.between(-noise, noise);
  return { rate, channels, samples };
}

/** Adds one pulse from `place` at `time`, with `echoes` per microphone that may be stronger than the direct sound. */
export function addPulse(recording, config, place, time, { beacon = config.beacon, echoes = 0, seed = 1, sound } = {}) {
  const { rate, channels, samples } = recording;
  const random = new Random(seed);
  const coarse = sound ?? synthesizePulse(beacon, rate);
  const fine = resampled(coarse, rate);
  for (const microphone of config.microphones) {
    const range = distance3(microphone, { ...place, z: config.beacon.height });
    const paths = [
      [0, 1],
      ...Array.from({ length: echoes }, () => [random.between(0.0015, 0.025), random.between(-1.4, 1.4)]),
    ];
    for (const [lag, gain] of paths) {
      const start = (time + range / speedOfSound(config.field.temperature) + lag) * rate - MARGIN;
      for (let frame = Math.ceil(start); frame < start + fine.length / FINE - 1; frame++) {
        const at = (frame - start) * FINE;
        const value = fine[at | 0] + (at % 1) * (fine[(at | 0) + 1] - fine[at | 0]);
        samples[frame * channels + microphone.channel - 1] += (value * gain * 5) / (range + 50);
      }
    }
  }
  return recording;
}

/** A second of the beacon standing at `place`, which can be played in a loop. */
export function standingAt(config, place) {
  const recording = silence(config, 1);
  for (let pulse = 0; pulse < 10; pulse++) addPulse(recording, config, place, 0.02 + 0.1 * pulse);
  return recording;
}

/** Room for the interpolation's lead-in and tail. */
const MARGIN = 8;

function resampled(sound, rate) {
  const padded = new Float32Array(sound.length + 2 * MARGIN);
  padded.set(sound, MARGIN);
  return resample(padded, rate, rate * FINE);
}

export function clap(rate, seed) {
  const random = new Random(seed);
  return Float32Array.from({ length: 0.02 * rate }, (_, index) => random.normal() * Math.exp(-index / (0.004 * rate)));
}

export function mapChannel(recording, channel, change) {
  const { samples, channels } = recording;
  const changed = samples.slice();
  for (let index = channel - 1; index < changed.length; index += channels) changed[index] = change(changed[index]);
  return { ...recording, samples: changed };
}

export function pulsesIn(recording, config, options) {
  const pipeline = new Pipeline(config, recording, options);
  return [...pipeline.push(recording.samples), ...pipeline.finish()];
}
