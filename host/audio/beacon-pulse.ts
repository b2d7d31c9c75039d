import { sum } from '../base/numbers.js';
import { resample } from '../dsp/resample.js';

export interface PulseSettings {
  code: number;
  carrier: number;
  bitRate: number;
}

export interface BeaconSettings extends PulseSettings {
  /** The period, in bits. */
  repetition: number;
}

export const CODE_BITS = 32;
/** The beacon's loudspeaker gives nothing below this, and the room gives hum. */
export const LOW_CUT_HZ = 1000;
const OVERSAMPLING = 8;
/** The phase, in cycles, of a pulse that begins with a rising edge. */
const ABOUT_TO_RISE = 1 - 1e-6;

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

export function onesIn(code: number): number {
  return code.toString(2).replaceAll('0', '').length;
}

/** The carrier stands still between pulses too, so each begins at the phase where the last one ended. */
export function nextPhase({ code, carrier, bitRate }: PulseSettings, phase: number): number {
  return (phase + ((onesIn(code) * carrier) % bitRate) / bitRate) % 1;
}

/**
 * Start phases that between them resemble every pulse of these settings. Half a cycle only turns a pulse upside down, and
 * where a bit holds a whole number of half cycles, the phase only shifts it in time. Three are enough to compare codes by.
 */
export function distinctPhases({ carrier, bitRate }: PulseSettings, most = 3): number[] {
  const count = (2 * carrier) % bitRate === 0 ? 1 : most;
  return Array.from({ length: count }, (_, index) => ABOUT_TO_RISE - index / (2 * count));
}

/**
 * The beacon's drive signal from its first sounding bit to its last: a 0/1 square wave whose carrier advances only during
 * 1 bits, and otherwise keeps its level. It is high while the fraction of `phase` + carrier × (time in 1 bits) is under ½.
 */
export function synthesizePulse(
  { code, carrier, bitRate }: PulseSettings,
  rate: number,
  phase = ABOUT_TO_RISE,
): Float32Array {
  const fineRate = rate * OVERSAMPLING;
  const [firstBit, endBit] = [leadingSilentBits(code), CODE_BITS - Math.clz32(code)];
  const onesBefore = Array.from({ length: CODE_BITS + 1 }, (_, bit) => onesIn(code % 2 ** bit));
  const cyclesAt = (bit: number, share: number): number =>
    phase + ((onesBefore[bit]! + ((code >>> bit) & 1) * share) * carrier) / bitRate;
  const fractionOf = (value: number): number => value - Math.trunc(value);
  const levelAt = (cycles: number): number => Number(fractionOf(cycles) < 0.5);
  const timeHigh = (cycles: number): number => Math.floor(cycles) / 2 + Math.min(fractionOf(cycles), 0.5);
  const [before, after] = [levelAt(phase), levelAt(cyclesAt(endBit, 0))];
  const [step, length] = [carrier / fineRate, Math.ceil(((endBit - firstBit) / bitRate) * fineRate)];
  const fine = new Float32Array(length);
  for (let index = 0; index < length; index++) {
    const bits = firstBit + (index * bitRate) / fineRate;
    const cycles = cyclesAt(Math.floor(bits), fractionOf(bits));
    const level = (code >>> bits) & 1 ? (timeHigh(cycles + step) - timeHigh(cycles)) / step : levelAt(cycles);
    // A steady level makes no sound. Taking it out along a slope adds no edge at either end.
    fine[index] = level - before - ((after - before) * index) / length;
  }
  return resample(fine, fineRate, rate);
}

/**
 * The drive signal's change from sample to sample, from its first sounding bit on. Each edge is shared between the two
 * nearest samples, which is rougher than `synthesizePulse` but quick enough to try thousands of codes.
 */
export function pulseSteps({ code, carrier, bitRate }: PulseSettings, rate: number, phase: number): Float32Array {
  const [firstBit, endBit] = [leadingSilentBits(code), CODE_BITS - Math.clz32(code)];
  const steps = new Float32Array(Math.ceil(((endBit - firstBit) / bitRate) * rate) + 2);
  const edgesPerBit = (2 * carrier) / bitRate;
  for (let bit = firstBit, passed = 2 * phase, edge = Math.floor(passed) + 1; bit < endBit; bit++) {
    if (((code >>> bit) & 1) === 0) continue;
    for (; edge <= passed + edgesPerBit; edge++) {
      const time = ((bit - firstBit + (edge - passed) / edgesPerBit) / bitRate) * rate;
      const [sample, sign] = [Math.floor(time), edge % 2 === 0 ? 1 : -1];
      steps[sample]! += sign * (sample + 1 - time);
      steps[sample + 1]! += sign * (time - sample);
    }
    passed += edgesPerBit;
  }
  return steps;
}
