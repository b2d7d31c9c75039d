// Takes in interleaved samples: separates and filters them, keeps their recent past, and marks where a channel grows louder.

import { BandPass, FILTER_STATE_BYTES, filterFour, filterRun } from './band-pass';
import { allocate, at, put } from './memory';
import { add, laneIndices, mul } from './vector';

/** A rise is the last 2 frames against the 8 before them (STA/LTA). */
const RECENT_FRAMES = 2;
const BACKGROUND_FRAMES = 8;
/** 4 dB: low enough for a pulse in the echoes of the last one. Later stages weed out false alarms. */
const RISE: f32 = 2.5;
/** 10 dB: a pulse after quiet rises by 20 dB or more, and noise or an echo seldom by this much. */
const STEEP_RISE: f32 = 10;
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
  /** The rings of frames reach as far back as those of samples. Their size is a power of two, and this is one less. */
  readonly frameMask: i32;
  /** A ring of frames, each a row of `lanes` energies, so that four microphones are compared at once. */
  readonly energies: usize;
  readonly lanes: i32;
  /** Rings of frames; bit m is set where microphone m rose. */
  readonly rises: usize;
  readonly steepRises: usize;
  position: i32 = 0;
  frame: i32 = 0;
  frameFill: i32 = 0;
  /** How many frames have been closed, as far as a rise looks back. */
  closed: i32 = 0;

  constructor(
    readonly microphones: i32,
    readonly columns: usize,
    rate: f64,
    readonly frameLength: i32,
    readonly ringSize: i32,
  ) {
    const lanes = (microphones + 3) & ~3,
      ringStride = 2 * ringSize + RING_GAP,
      frames = 1 << (32 - clz(ringSize / frameLength + RECENT_FRAMES + BACKGROUND_FRAMES));
    this.filter = new BandPass(rate);
    this.ringStride = ringStride;
    this.raw = allocate(microphones * ringStride * 4);
    this.filtered = allocate(microphones * ringStride * 4);
    this.states = allocate(microphones * FILTER_STATE_BYTES);
    this.lanes = lanes;
    this.frameMask = frames - 1;
    this.energies = allocate(frames * lanes * 4);
    this.rises = allocate(frames * 4);
    this.steepRises = allocate(frames * 4);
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
    const energies = energiesOf(intake, intake.frame);
    for (let microphone = 0; microphone < intake.microphones;) {
      const slot = microphone * intake.ringStride + intake.position;
      const state = intake.states + microphone * FILTER_STATE_BYTES,
        first = at(input, load<i32>(at(intake.columns, microphone))),
        raw = at(intake.raw, slot),
        to = at(intake.filtered, slot);
      if (startsFour(intake, microphone)) {
        const apart = <usize>intake.ringStride * 4;
        const four = filterFour(intake.filter, state, first, channels, scale, raw, to, apart, run, endsFrame);
        v128.store(at(energies, microphone), four);
        microphone += 4;
      } else {
        put(energies, microphone, filterRun(intake.filter, state, first, channels, scale, raw, to, run, endsFrame));
        microphone++;
      }
    }
    input = at(input, run * channels);
    count -= run;
    intake.position = (intake.position + run) & (intake.ringSize - 1);
    intake.frameFill += run;
    if (endsFrame) closeFrame(intake);
  }
}

/** Whether this microphone and the next three lie side by side in the input. */
function startsFour(intake: Intake, microphone: i32): bool {
  if (microphone + 4 > intake.microphones) return false;
  const columns = at(intake.columns, microphone);
  return i32x4.all_true(i32x4.eq(v128.load(columns), laneIndices(load<i32>(columns))));
}

function energiesOf(intake: Intake, frame: i32): usize {
  return at(intake.energies, (frame & intake.frameMask) * intake.lanes);
}

function closeFrame(intake: Intake): void {
  intake.closed = min(intake.closed + 1, RECENT_FRAMES + BACKGROUND_FRAMES);
  // The start of the stream is a rise, since a pulse may be under way. It is no steep one, which would hide the first pulse's.
  const recorded = max(0, intake.closed - RECENT_FRAMES);
  const riseFactor = f32x4.splat((RISE * <f32>RECENT_FRAMES) / <f32>BACKGROUND_FRAMES),
    steepFactor = f32x4.splat((STEEP_RISE * <f32>RECENT_FRAMES) / <f32>recorded);
  let risen = 0,
    steep = 0;
  for (let first = 0; first < intake.microphones; first += 4) {
    let recent = f32x4.splat(0),
      background = f32x4.splat(SILENT_ENERGY);
    for (let age = 0; age < RECENT_FRAMES + BACKGROUND_FRAMES; age++) {
      const energy = v128.load(at(energiesOf(intake, intake.frame - age), first));
      if (age < RECENT_FRAMES) recent = add(recent, energy);
      else background = add(background, energy);
    }
    risen |= i32x4.bitmask(f32x4.gt(recent, mul(background, riseFactor))) << first;
    steep |= i32x4.bitmask(f32x4.gt(recent, mul(background, steepFactor))) << first;
  }
  store<i32>(at(intake.rises, intake.frame), risen);
  store<i32>(at(intake.steepRises, intake.frame), steep);
  intake.frame = (intake.frame + 1) & intake.frameMask;
  intake.frameFill = 0;
}

/**
 * Looks through `count` frames from ring position `first` for a rise that a second microphone shares within
 * `spread` frames; a click on one channel is no pulse. Returns its offset from `first`, or −1.
 */
export function findTrigger(intake: Intake, first: i32, count: i32, spread: i32): i32 {
  const mask = intake.frameMask;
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
export function findRise(intake: Intake, first: i32, count: i32, microphones: i32, steep: bool): i32 {
  const rises = steep ? intake.steepRises : intake.rises,
    mask = intake.frameMask;
  let risen = 0;
  for (let offset = 0; offset < count; offset++) {
    risen |= load<i32>(at(rises, (first + offset) & mask));
    if (popcnt(risen) >= microphones) return offset;
  }
  return -1;
}

/** Writes each microphone's highest energy among `count` frames from ring position `first`. `to` has room for a multiple of 4. */
export function loudestFrames(intake: Intake, first: i32, count: i32, to: usize): void {
  for (let lane = 0; lane < intake.lanes; lane += 4) {
    let loudest = f32x4.splat(0);
    for (let offset = 0; offset < count; offset++)
      loudest = f32x4.pmax(loudest, v128.load(at(energiesOf(intake, first + offset), lane)));
    v128.store(at(to, lane), loudest);
  }
}
