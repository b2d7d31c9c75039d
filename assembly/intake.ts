// Takes in interleaved samples: separates and filters them, keeps their recent past, and marks where a channel grows louder.

import { BandPass, FILTER_STATE_BYTES, filterRun } from './band-pass';
import { allocate, at, put } from './memory';
import { add, mul } from './vector';

/** A rise is the last 2 frames against the 8 before them (STA/LTA). */
const RECENT_FRAMES = 2;
const BACKGROUND_FRAMES = 8;
const ENERGY_SLOTS = 16;
/** 4 dB: low enough for a pulse in the echoes of the last one. Later stages weed out false alarms. */
const RISE: f32 = 2.5;
const SILENT_ENERGY: f32 = 1e-18;
/** Rings a power of two apart would all fall into one set of the cache. */
const RING_GAP = 16;

export class Intake {
  readonly filter: BandPass;
  /** One ring of `ringSize` samples per microphone, before and after filtering, with as much room behind it. */
  readonly raw: usize;
  readonly filtered: usize;
  readonly ringStride: i32;
  readonly states: usize;
  /** A ring of frames, each a row of `lanes` energies, so that four microphones are compared at once. */
  readonly energies: usize;
  readonly lanes: i32;
  /** A ring of `ringSize` frames; bit m is set where microphone m rose. */
  readonly rises: usize;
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
    const lanes = (microphones + 3) & ~3,
      ringStride = 2 * ringSize + RING_GAP;
    this.filter = new BandPass(rate);
    this.ringStride = ringStride;
    this.raw = allocate(microphones * ringStride * 4);
    this.filtered = allocate(microphones * ringStride * 4);
    this.states = allocate(microphones * FILTER_STATE_BYTES);
    this.lanes = lanes;
    this.energies = allocate(ENERGY_SLOTS * lanes * 4);
    this.rises = allocate(ringSize * 4);
  }
}

/** `columns` gives each microphone's place in a frame of input, as i32. `frameLength` is a multiple of 4, and `ringSize` a power of two. */
export function openIntake(microphones: i32, columns: usize, rate: f64, frameLength: i32, ringSize: i32): Intake {
  return new Intake(microphones, columns, rate, frameLength, ringSize);
}

/** `count` is a multiple of 4. */
export function takeSamples(intake: Intake, input: usize, count: i32, channels: i32, scale: f32): void {
  while (count > 0) {
    const run = min(count, min(intake.frameLength - intake.frameFill, intake.ringSize - intake.position));
    const endsFrame = intake.frameFill + run == intake.frameLength;
    const energies = at(intake.energies, (intake.frame & (ENERGY_SLOTS - 1)) * intake.lanes);
    for (let microphone = 0; microphone < intake.microphones; microphone++) {
      const slot = microphone * intake.ringStride + intake.position;
      const state = intake.states + microphone * FILTER_STATE_BYTES;
      const first = at(input, load<i32>(at(intake.columns, microphone)));
      const energy = filterRun(
        intake.filter,
        state,
        first,
        channels,
        scale,
        at(intake.raw, slot),
        at(intake.filtered, slot),
        run,
        endsFrame,
      );
      put(energies, microphone, energy);
    }
    input = at(input, run * channels);
    count -= run;
    intake.position = (intake.position + run) & (intake.ringSize - 1);
    intake.frameFill += run;
    if (endsFrame) closeFrame(intake);
  }
}

function closeFrame(intake: Intake): void {
  let risen = 0;
  for (let first = 0; first < intake.microphones; first += 4) {
    let recent = f32x4.splat(0),
      background = f32x4.splat(SILENT_ENERGY);
    for (let age = 0; age < RECENT_FRAMES + BACKGROUND_FRAMES; age++) {
      const energy = v128.load(at(intake.energies, ((intake.frame - age) & (ENERGY_SLOTS - 1)) * intake.lanes + first));
      if (age < RECENT_FRAMES) recent = add(recent, energy);
      else background = add(background, energy);
    }
    const threshold = mul(background, f32x4.splat((RISE * <f32>RECENT_FRAMES) / <f32>BACKGROUND_FRAMES));
    risen |= i32x4.bitmask(f32x4.gt(recent, threshold)) << first;
  }
  store<i32>(at(intake.rises, intake.frame), risen);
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

/**
 * Where `count` samples of one microphone lie in one piece, from ring position `first` on, until more are taken.
 * Only those that wrap round are copied, to the room behind the ring.
 */
export function recentSamples(intake: Intake, microphone: i32, filtered: bool, first: i32, count: i32): usize {
  const ring = at(filtered ? intake.filtered : intake.raw, microphone * intake.ringStride);
  const wrapped = first + count - intake.ringSize;
  if (wrapped > 0) memory.copy(at(ring, intake.ringSize), ring, wrapped * 4);
  return at(ring, first);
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
