// Reads a code off one microphone's sound, for a given carrier and bit rate: a beam search over the bits.

import { CODE_BITS } from '../../audio/beacon-pulse.js';

/** How many of the best partial codes are carried on to the next bit. */
const BEAM_WIDTH = 4;
/** The pulse's start is not known exactly, so this many are tried within each bit's length. */
const STARTS_PER_BIT = 3;

export interface Demodulated {
  code: number;
  /** The energy of the sound that a pulse with this code explains. */
  energy: number;
}

/** A code up to some bit, and the complex sum (`re`, `im`) of the baseband over its 1 bits. */
interface Candidate extends Demodulated {
  ones: number;
  re: number;
  im: number;
}

/** Puts a candidate into a beam that is sorted by energy, and drops the weakest if the beam is then too wide. */
function insert(beam: Candidate[], candidate: Candidate): void {
  let place = beam.length;
  for (; place > 0 && beam[place - 1]!.energy < candidate.energy; place--) beam[place] = beam[place - 1]!;
  beam[place] = candidate;
  if (beam.length > BEAM_WIDTH) beam.pop();
}

/** The sound, mixed down by the carrier to complex baseband. It is kept as a running sum, so any bit's sum is one subtraction. */
export class Baseband {
  readonly #re: Float64Array;
  readonly #im: Float64Array;
  readonly #carrier: number;
  readonly #rate: number;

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
    // The carrier pauses during each 0 bit, so the phase of the bits after it must be advanced by this angle.
    const turn = (2 * Math.PI * this.#carrier) / bitRate;
    const turns = new Float64Array(2 * CODE_BITS);
    for (let zeros = 0; zeros < CODE_BITS; zeros++) {
      turns[2 * zeros] = Math.cos(zeros * turn);
      turns[2 * zeros + 1] = Math.sin(zeros * turn);
    }
    let best = { code: 0, energy: 0 };
    for (let start = from; start <= to; start += samplesPerBit / STARTS_PER_BIT) {
      const found = this.#readFrom(start, samplesPerBit, turns);
      if (found.energy > best.energy) best = found;
    }
    return best;
  }

  #readFrom(start: number, samplesPerBit: number, turns: Float64Array): Demodulated {
    const boundary = (bit: number): number => Math.min(this.#re.length - 1, Math.round(start + bit * samplesPerBit));
    let beam: Candidate[] = [{ code: 0, ones: 0, re: 0, im: 0, energy: 0 }];
    for (let bit = 0; bit < CODE_BITS; bit++) {
      const bitRe = this.#re[boundary(bit + 1)]! - this.#re[boundary(bit)]!;
      const bitIm = this.#im[boundary(bit + 1)]! - this.#im[boundary(bit)]!;
      const next: Candidate[] = [];
      for (const before of beam) {
        const ones = before.ones + 1;
        const zeros = bit - before.ones;
        const re = before.re + bitRe * turns[2 * zeros]! - bitIm * turns[2 * zeros + 1]!;
        const im = before.im + bitRe * turns[2 * zeros + 1]! + bitIm * turns[2 * zeros]!;
        insert(next, { code: before.code + ((1 << bit) >>> 0), ones, re, im, energy: (re * re + im * im) / ones });
        // A 0 bit adds nothing. The first bit is a 1, since leading zeros are silent.
        if (bit > 0) insert(next, before);
      }
      beam = next;
    }
    return { code: beam[0]!.code, energy: beam[0]!.energy / samplesPerBit };
  }
}
