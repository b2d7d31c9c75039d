import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { distance3, speedOfSound } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';

const CODE = 0xea28b7c5;
export const SETTINGS = { beacon: { code: CODE.toString(16) } };
export const config = parseConfig(SETTINGS);
export const { rate, channels } = config.audio;
export const pulse = synthesizePulse({ ...config.beacon, code: CODE }, rate);
export const PLACE = { x: 130, y: 310, z: config.beacon.height };

/** A tenth of a second with one pulse and its echoes, which can be repeated without a seam. */
export function onePeriod(): Float32Array {
  const random = new Random(1);
  const samples = Float32Array.from({ length: (rate / 10) * channels }, () => random.normal(1e-4));
  for (const microphone of config.microphones) {
    const direct = Math.round((0.025 + distance3(microphone, PLACE) / speedOfSound(20)) * rate);
    for (let path = 0; path < 30; path++) {
      const lag = path === 0 ? 0 : Math.round(random.between(100, 2500));
      const gain = path === 0 ? 0.02 : random.normal(0.01 * Math.exp(-lag / 1000));
      pulse.forEach(
        (value, index) => (samples[(direct + lag + index) * channels + microphone.channel - 1]! += gain * value),
      );
    }
  }
  return samples;
}
