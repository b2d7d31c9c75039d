// A code leaves its ripple in the power spectrum, whatever the room does to the waveform.
// Comparing ripples recognizes a periodic code, which deconvolves too poorly to be recognized by its edge.

import { BLOCK } from './fft';
import { allocate, at, get, put } from './memory';
import { realFft, RealFftPlan } from './real-fft';
import { add, mul, squaredNorm, sub, sumLanes } from './vector';

const FROM_HZ: f32 = 800;
const TO_HZ: f32 = 10000;
/** Ripple is power relative to its mean over this many Hz to either side, which removes the loudspeaker's colouring. */
const REACH_HZ: f32 = 400;

export class Likeness {
  readonly firstBin: i32;
  readonly count: i32;
  readonly reach: i32;
  readonly segment: usize;
  readonly spectrum: usize;
  readonly power: usize;
  readonly ripple: usize;
  readonly expected: usize;

  constructor(
    readonly plan: RealFftPlan,
    rate: f32,
  ) {
    const binsPerHertz = <f32>plan.size / rate;
    this.reach = <i32>Mathf.round(REACH_HZ * binsPerHertz);
    this.firstBin = <i32>(FROM_HZ * binsPerHertz);
    this.count = (<i32>((min(TO_HZ, rate * 0.45) - FROM_HZ) * binsPerHertz)) & ~3;
    this.segment = allocate(plan.size * 4);
    this.spectrum = allocate(plan.size * 4);
    this.power = allocate(plan.size * 2);
    this.ripple = allocate(plan.size * 2);
    this.expected = allocate(plan.size * 2);
  }
}

export function planLikeness(plan: RealFftPlan, rate: f32): Likeness {
  return new Likeness(plan, rate);
}

export function expectRipple(likeness: Likeness, pulse: usize, length: i32): void {
  findRipple(likeness, pulse, length, 0, likeness.expected);
}

/** The correlation, from −1 to 1, of the pulse's ripple with that of `length` samples whose last `fade` are faded out. */
export function compareRipple(likeness: Likeness, samples: usize, length: i32, fade: i32): f32 {
  const found = likeness.ripple,
    expected = likeness.expected;
  findRipple(likeness, samples, length, fade, found);
  const count = likeness.count;
  return dot(found, expected, count) / (sqrt(dot(found, found, count) * dot(expected, expected, count)) + 1e-20);
}

function dot(a: usize, b: usize, count: i32): f32 {
  let sum = f32x4.splat(0);
  for (let index = 0; index < count; index += 4) sum = add(sum, mul(v128.load(at(a, index)), v128.load(at(b, index))));
  return sumLanes(sum);
}

/** Writes the ripple as amplitudes with a mean of zero. */
function findRipple(likeness: Likeness, samples: usize, length: i32, fade: i32, ripple: usize): void {
  const segment = likeness.segment,
    power = likeness.power;
  const count = likeness.count,
    reach = likeness.reach;
  memory.copy(segment, samples, length * 4);
  memory.fill(at(segment, length), 0, (likeness.plan.size - length) * 4);
  for (let left = 1; left <= fade; left++)
    put(segment, length - left, (get(segment, length - left) * <f32>left) / <f32>fade);
  realFft(likeness.plan, segment, likeness.spectrum);
  for (let bin = 0, block = likeness.spectrum; bin < likeness.firstBin + count + reach; bin += 4, block += BLOCK) {
    v128.store(at(power, bin), squaredNorm(v128.load(block), v128.load(block, 16)));
  }

  let total = f32x4.splat(0);
  for (let index = 0; index < count; index += 4) {
    const bin = likeness.firstBin + index;
    let nearby = f32x4.splat(1e-30);
    for (let other = bin - reach; other <= bin + reach; other++) nearby = add(nearby, v128.load(at(power, other)));
    const amplitude = f32x4.sqrt(f32x4.div(v128.load(at(power, bin)), nearby));
    v128.store(at(ripple, index), amplitude);
    total = add(total, amplitude);
  }
  const mean = f32x4.splat(sumLanes(total) / <f32>count);
  for (let index = 0; index < count; index += 4) v128.store(at(ripple, index), sub(v128.load(at(ripple, index)), mean));
}
