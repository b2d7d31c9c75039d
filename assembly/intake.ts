// Takes in interleaved samples: filters them, keeps their recent past, and marks where a channel grows louder.
// The four lanes of a vector are four microphones, since a recursive filter cannot be vectorized along time.

import { allocate, at } from './memory';
import { add, mul, sub } from './vector';

/** The band in which a pulse stands out most: reverberation dies fastest there, and hum and voices lie below it. */
const HIGH_PASS_HZ = 4000.0;
const LOW_PASS_HZ = 14000.0;
/** A rise is the last 2 frames against the 8 before them (STA/LTA). */
const RECENT_FRAMES = 2;
const BACKGROUND_FRAMES = 8;
const ENERGY_SLOTS = 16;
/** 4 dB: low enough for a pulse in the echoes of the last one. Later stages weed out false alarms. */
const RISE: f32 = 2.5;
/** Keeps the filters' state away from denormal numbers, which are slow, in digital silence. */
const DITHER: f32 = 1e-12;
const SILENT_ENERGY: f32 = 1e-18;
/** Anything larger, or not a number, is a broken sample and counts as zero. */
const LARGEST_SAMPLE: f32 = 1e10;
/** Per group of four microphones: four filter states, the open frame's energy, and past energies. */
const GROUP_BYTES = 16 * (5 + ENERGY_SLOTS);

/** Rings a power of two apart would all fall into one set of the cache. */
const RING_GAP = 16;

/** Second-order Butterworth section: gain·(1 + middle·z⁻¹ + z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²). */
class Section {
  readonly gain: f32;
  readonly a1: f32;
  readonly a2: f32;

  constructor(cutoff: f64, highPass: bool) {
    const k = Math.tan(Math.PI * cutoff);
    const norm = 1 / (1 + Math.SQRT2 * k + k * k);
    this.gain = <f32>(highPass ? norm : k * k * norm);
    this.a1 = <f32>(2 * (k * k - 1) * norm);
    this.a2 = <f32>((1 - Math.SQRT2 * k + k * k) * norm);
  }
}

export class Intake {
  readonly groups: i32;
  readonly low: Section;
  readonly high: Section;
  /** One ring of `ringSize` samples per microphone, before and after filtering. */
  readonly ringStride: i32;
  readonly raw: usize;
  readonly filtered: usize;
  /** A ring of `ringSize` frames; bit m is set where microphone m rose. */
  readonly rises: usize;
  readonly state: usize;
  position: i32 = 0;
  frame: i32 = 0;
  frameFill: i32 = 0;

  constructor(
    readonly microphones: i32,
    readonly columns: usize,
    rate: f64,
    readonly frameLength: i32,
    readonly ringSize: i32,
  ) {
    const groups = (microphones + 3) >> 2;
    this.groups = groups;
    this.low = new Section(min(LOW_PASS_HZ / rate, 0.45), false);
    this.high = new Section(min(HIGH_PASS_HZ / rate, 0.15), true);
    this.ringStride = ringSize + RING_GAP;
    this.raw = allocate(groups * 4 * (ringSize + RING_GAP) * 4);
    this.filtered = allocate(groups * 4 * (ringSize + RING_GAP) * 4);
    this.rises = allocate(ringSize * 4);
    this.state = allocate(groups * GROUP_BYTES);
  }
}

/** `columns` gives each microphone's place in a frame of input, as i32 padded to a multiple of 4. `ringSize` is a power of two. */
export function openIntake(microphones: i32, columns: usize, rate: f64, frameLength: i32, ringSize: i32): Intake {
  return new Intake(microphones, columns, rate, frameLength, ringSize);
}

export function takeSamples(intake: Intake, input: usize, count: i32, channels: i32): void {
  while (count > 0) {
    const run = min(count, min(intake.frameLength - intake.frameFill, intake.ringSize - intake.position));
    for (let group = 0; group < intake.groups; group++) filterGroup(intake, group, input, run, channels);
    input = at(input, run * channels);
    count -= run;
    intake.position = (intake.position + run) & (intake.ringSize - 1);
    intake.frameFill += run;
    if (intake.frameFill == intake.frameLength) closeFrame(intake);
  }
}

function filterGroup(intake: Intake, group: i32, input: usize, count: i32, channels: i32): void {
  const state = intake.state + group * GROUP_BYTES;
  const columns = at(intake.columns, group * 4);
  const column0 = <usize>load<i32>(columns) * 4,
    column1 = <usize>load<i32>(columns, 4) * 4;
  const column2 = <usize>load<i32>(columns, 8) * 4,
    column3 = <usize>load<i32>(columns, 12) * 4;
  const lowGain = f32x4.splat(intake.low.gain),
    lowA1 = f32x4.splat(intake.low.a1),
    lowA2 = f32x4.splat(intake.low.a2);
  const highGain = f32x4.splat(intake.high.gain),
    highA1 = f32x4.splat(intake.high.a1),
    highA2 = f32x4.splat(intake.high.a2);
  const largest = f32x4.splat(LARGEST_SAMPLE),
    dither = f32x4.splat(DITHER);
  const ringBytes = <usize>intake.ringStride * 4;
  let raw = at(intake.raw, group * 4 * intake.ringStride + intake.position);
  let filtered = at(intake.filtered, group * 4 * intake.ringStride + intake.position);
  let low1 = v128.load(state),
    low2 = v128.load(state, 16),
    high1 = v128.load(state, 32),
    high2 = v128.load(state, 48);
  let energy = v128.load(state, 64);

  for (let index = 0; index < count; index++, input = at(input, channels), raw += 4, filtered += 4) {
    let sample = v128.load32_zero(input + column0);
    sample = v128.load32_lane(input + column1, sample, 1);
    sample = v128.load32_lane(input + column2, sample, 2);
    sample = v128.load32_lane(input + column3, sample, 3);
    sample = v128.and(sample, f32x4.lt(f32x4.abs(sample), largest));

    // Transposed direct form II, twice.
    const lowIn = mul(lowGain, add(sample, dither));
    const lowOut = add(lowIn, low1);
    low1 = sub(add(add(lowIn, lowIn), low2), mul(lowA1, lowOut));
    low2 = sub(lowIn, mul(lowA2, lowOut));
    const highIn = mul(highGain, lowOut);
    const highOut = add(highIn, high1);
    high1 = sub(sub(high2, add(highIn, highIn)), mul(highA1, highOut));
    high2 = sub(highIn, mul(highA2, highOut));

    const audible = add(highOut, dither);
    energy = add(energy, mul(audible, audible));
    Lanes.scatter(raw, ringBytes, sample);
    Lanes.scatter(filtered, ringBytes, audible);
  }
  v128.store(state, low1);
  v128.store(state, low2, 16);
  v128.store(state, high1, 32);
  v128.store(state, high2, 48);
  v128.store(state, energy, 64);
}

class Lanes {
  @inline
  static scatter(to: usize, stride: usize, lanes: v128): void {
    v128.store32_lane(to, lanes, 0);
    v128.store32_lane(to + stride, lanes, 1);
    v128.store32_lane(to + 2 * stride, lanes, 2);
    v128.store32_lane(to + 3 * stride, lanes, 3);
  }
}

function closeFrame(intake: Intake): void {
  let risen = 0;
  for (let group = 0; group < intake.groups; group++) {
    const open = intake.state + group * GROUP_BYTES + 64;
    const past = open + 16;
    v128.store(past + (intake.frame & (ENERGY_SLOTS - 1)) * 16, v128.load(open));
    v128.store(open, f32x4.splat(0));
    let recent = f32x4.splat(0),
      background = f32x4.splat(SILENT_ENERGY);
    for (let age = 0; age < RECENT_FRAMES + BACKGROUND_FRAMES; age++) {
      const energy = v128.load(past + ((intake.frame - age) & (ENERGY_SLOTS - 1)) * 16);
      if (age < RECENT_FRAMES) recent = add(recent, energy);
      else background = add(background, energy);
    }
    const threshold = mul(background, f32x4.splat((RISE * <f32>RECENT_FRAMES) / <f32>BACKGROUND_FRAMES));
    risen |= i32x4.bitmask(f32x4.gt(recent, threshold)) << (group * 4);
  }
  store<i32>(at(intake.rises, intake.frame), risen & ((1 << intake.microphones) - 1));
  intake.frame = (intake.frame + 1) & (intake.ringSize - 1);
  intake.frameFill = 0;
}

/**
 * Looks through `count` frames from ring position `first` for a rise that a second microphone shares within
 * `spread` frames; a click on one channel is no pulse. Returns its offset from `first`, or −1.
 */
export function findTrigger(intake: Intake, first: i32, count: i32, spread: i32): i32 {
  const mask = intake.ringSize - 1;
  for (let offset = 0; offset < count; offset++) {
    let risen = load<i32>(at(intake.rises, (first + offset) & mask));
    if (risen == 0) continue;
    for (let later = 1; later <= spread; later++) risen |= load<i32>(at(intake.rises, (first + offset + later) & mask));
    if (popcnt(risen) >= 2) return offset;
  }
  return -1;
}

/** Copies `count` samples of one microphone, from ring position `first` on. */
export function copyRecent(intake: Intake, microphone: i32, filtered: bool, first: i32, count: i32, to: usize): void {
  const ring = at(filtered ? intake.filtered : intake.raw, microphone * intake.ringStride);
  const beforeWrap = min(count, intake.ringSize - first);
  memory.copy(to, at(ring, first), beforeWrap * 4);
  memory.copy(at(to, beforeWrap), ring, (count - beforeWrap) * 4);
}

/** How many frames after ring position `first` this many microphones have risen, or −1 if not within `count` frames. */
export function findRise(intake: Intake, first: i32, count: i32, microphones: i32): i32 {
  let risen = 0;
  for (let offset = 0; offset < count; offset++) {
    risen |= load<i32>(at(intake.rises, (first + offset) & (intake.ringSize - 1)));
    if (popcnt(risen) >= microphones) return offset;
  }
  return -1;
}
