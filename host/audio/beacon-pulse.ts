import { sum } from '../base/numbers.js';
import { resample } from './resample.js';

export interface PulseSettings {
  code: number;
  carrier: number;
  bitRate: number;
}

export const CODE_BITS = 32;
const OVERSAMPLING = 8;

/** The code sounds least significant bit first, so its low zeros are silence before the pulse. */
export function leadingSilentBits(code: number): number {
  return 31 - Math.clz32(code & -code);
}

/** Whether the code resembles a shifted copy of itself enough to give false peaks. Random codes reach about 0.3. */
export function isPeriodic(code: number): boolean {
  const signs = Array.from({ length: CODE_BITS }, (_, bit) => ((code >>> bit) & 1) * 2 - 1);
  const sideLobes = signs.map((_, lag) => Math.abs(sum(signs.map((sign, bit) => sign * (signs[bit + lag + 1] ?? 0)))));
  return Math.max(...sideLobes) / CODE_BITS > 0.45;
}

/** The beacon's drive signal from its first sounding bit to its last: a 0/1 square wave, keyed by the code. */
export function synthesizePulse({ code, carrier, bitRate }: PulseSettings, rate: number): Float32Array {
  const fineRate = rate * OVERSAMPLING;
  const [firstBit, endBit] = [leadingSilentBits(code), CODE_BITS - Math.clz32(code)];
  const timeHigh = (cycles: number): number => Math.floor(cycles) / 2 + Math.min(cycles % 1, 0.5);
  const cyclesPerSample = carrier / fineRate;
  const fine = Float32Array.from({ length: Math.ceil(((endBit - firstBit) / bitRate) * fineRate) }, (_, index) => {
    const bits = firstBit + (index * bitRate) / fineRate;
    const cycles = (bits * carrier) / bitRate;
    return (((code >>> bits) & 1) * (timeHigh(cycles + cyclesPerSample) - timeHigh(cycles))) / cyclesPerSample;
  });
  return resample(fine, fineRate, rate);
}
