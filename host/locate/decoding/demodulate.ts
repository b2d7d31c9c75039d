// Reads a code off one microphone's sound, for a given carrier and bit rate: a beam search over the bits.

import { CODE_BITS } from '../../audio/beacon-pulse.js';

const BEAM_WIDTH = 4;

export interface Demodulated {
  code: number;
  /** The energy of the sound that a pulse with this code explains. */
  energy: number;
}

function copyEntry(source: Float64Array, from: number, target: Float64Array, to: number): void {
  target[to] = source[from]!;
  target[to + 1] = source[from + 1]!;
  target[to + 2] = source[from + 2]!;
  target[to + 3] = source[from + 3]!;
  target[to + 4] = source[from + 4]!;
}

/** The sound, turned back by the carrier's phase and summed up to each sample, so that any bit's sum takes one step. */
export class Baseband {
  readonly #re: Float64Array;
  readonly #im: Float64Array;
  readonly #carrier: number;
  readonly #rate: number;
  /** Code, number of ones, sum (real and imaginary) and energy of each survivor, and of each one's two children. */
  readonly #beam = new Float64Array(5 * BEAM_WIDTH);
  readonly #children = new Float64Array(10 * BEAM_WIDTH);

  constructor(sound: Float32Array, carrier: number, rate: number) {
    [this.#re, this.#im] = [new Float64Array(sound.length + 1), new Float64Array(sound.length + 1)];
    [this.#carrier, this.#rate] = [carrier, rate];
    const [stepRe, stepIm] = [Math.cos((2 * Math.PI * carrier) / rate), -Math.sin((2 * Math.PI * carrier) / rate)];
    for (let index = 0, re = 1, im = 0; index < sound.length; index++) {
      this.#re[index + 1] = this.#re[index]! + sound[index]! * re;
      this.#im[index + 1] = this.#im[index]! + sound[index]! * im;
      const turned = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = turned;
    }
  }

  /** The best code whose first 1 bit begins between these samples. */
  read(bitRate: number, from: number, to: number): Demodulated {
    const samplesPerBit = this.#rate / bitRate;
    // Each 0 bit holds the carrier back, so the bits after it must be turned forward by this much.
    const turn = (2 * Math.PI * this.#carrier) / bitRate;
    const turns = new Float64Array(2 * CODE_BITS);
    for (let zeros = 0; zeros < CODE_BITS; zeros++) {
      turns[2 * zeros] = Math.cos(zeros * turn);
      turns[2 * zeros + 1] = Math.sin(zeros * turn);
    }
    let best = { code: 0, energy: 0 };
    for (let start = from; start <= to; start += samplesPerBit / 3) {
      const found = this.#readFrom(start, samplesPerBit, turns);
      if (found.energy > best.energy) best = found;
    }
    return best;
  }

  #readFrom(start: number, samplesPerBit: number, turns: Float64Array): Demodulated {
    const beam = this.#beam.fill(0);
    const children = this.#children;
    const last = this.#re.length - 1;
    for (let bit = 0, survivors = 1; bit < CODE_BITS; bit++) {
      const from = Math.min(last, Math.round(start + bit * samplesPerBit));
      const to = Math.min(last, Math.round(start + (bit + 1) * samplesPerBit));
      const bitRe = this.#re[to]! - this.#re[from]!;
      const bitIm = this.#im[to]! - this.#im[from]!;
      let count = 0;
      for (let at = 0; at < 5 * survivors; at += 5) {
        const ones = (beam[at + 1]! + 1) | 0;
        const cos = turns[2 * (bit + 1 - ones)]!;
        const sin = turns[2 * (bit + 1 - ones) + 1]!;
        const re = beam[at + 2]! + bitRe * cos - bitIm * sin;
        const im = beam[at + 3]! + bitRe * sin + bitIm * cos;
        children[count++] = beam[at]! + ((1 << bit) >>> 0);
        children[count++] = ones;
        children[count++] = re;
        children[count++] = im;
        children[count++] = (re * re + im * im) / ones;
        if (bit === 0) continue;
        copyEntry(beam, at, children, count);
        count += 5;
      }
      survivors = Math.min(BEAM_WIDTH, (count / 5) | 0);
      for (let at = 0; at < 5 * survivors; at += 5) {
        let top = 0;
        for (let child = 5, most = children[4]!; child < count; child += 5) {
          const energy = children[child + 4]!;
          if (energy <= most) continue;
          most = energy;
          top = child;
        }
        copyEntry(children, top, beam, at);
        children[top + 4] = -1;
      }
    }
    return { code: beam[0]!, energy: beam[4]! / samplesPerBit };
  }
}
