import { readFileSync } from 'node:fs';
import { packagePath } from '../base/package.js';

/** An address in the core's memory. */
export type Pointer = number;

/** The exports of assembly/index.ts, which documents them. */
export interface Kernels {
  memory: Pick<WebAssembly.Memory, 'buffer'>;
  allocate(bytes: number): Pointer;

  openIntake(microphones: number, columns: Pointer, rate: number, frameLength: number, ringSize: number): Pointer;
  takeSamples(intake: Pointer, input: Pointer, count: number, channels: number, scale: number): void;
  findTrigger(intake: Pointer, first: number, count: number, spread: number): number;
  findRise(intake: Pointer, first: number, count: number, microphones: number, steep: boolean): number;
  loudestFrames(intake: Pointer, first: number, count: number, to: Pointer): void;
  recentSamples(intake: Pointer, microphone: number, filtered: boolean, first: number, count: number): Pointer;

  peakLevel(samples: Pointer, count: number): number;
  countReaching(samples: Pointer, count: number, level: number): number;
  endOfSilence(samples: Pointer, count: number): number;
  multiply(samples: Pointer, factors: Pointer, to: Pointer, count: number): void;
  envelope(power: Pointer, to: Pointer, count: number): void;
  pairSums(samples: Pointer, sums: Pointer, count: number): void;
  runningSum(values: Pointer, sums: Pointer, count: number): void;
  correlate(sound: Pointer, pattern: Pointer, length: number, lags: number, sums: Pointer): void;

  planRealFft(size: number): Pointer;
  realFft(plan: Pointer, samples: Pointer, spectrum: Pointer): void;
  inverseFft(plan: Pointer, spectrum: Pointer, signal: Pointer): void;
  planInverse(plan: Pointer, rate: number): Pointer;
  designInverse(filter: Pointer, pulse: Pointer): void;
  deconvolve(filter: Pointer, spectrum: Pointer, power: Pointer, count: number): void;
  planLikeness(plan: Pointer, rate: number): Pointer;
  expectRipple(likeness: Pointer, pulse: Pointer, length: number): void;
  compareRipple(likeness: Pointer, samples: Pointer, length: number, fade: number): number;

  edgeContrast(
    sums: Pointer,
    contrast: Pointer,
    from: number,
    to: number,
    after: number,
    before: number,
    guard: number,
    known: number,
    least: number,
  ): void;
  strongestEdge(primary: Pointer, support: Pointer, from: number, to: number): number;
  loudestStretch(sums: Pointer, from: number, to: number, length: number): number;
  firstPeak(power: Pointer, from: number, to: number, share: number, floor: number): number;
  changePoint(samples: Pointer, start: number, from: number, to: number, end: number): number;

  mixInto(mix: Pointer, sound: Pointer, count: number, gain: number): void;
  mixStretched(mix: Pointer, sound: Pointer, count: number, gain: number, first: number, step: number): void;
  drainMix(mix: Pointer, noise: Pointer, count: number, gain: number, to: Pointer, channels: number): void;

  chamfer(
    marks: Pointer,
    mark: number,
    columns: number,
    rows: number,
    cell: number,
    work: Pointer,
    distances: Pointer,
  ): void;
  signDistances(distances: Pointer, depths: Pointer, count: number, cell: number): void;
  markNear(distances: Pointer, count: number, limit: number, otherwise: Pointer, marks: Pointer): void;

  castBeams(
    poses: Pointer,
    count: number,
    ahead: number,
    left: number,
    halfAngle: number,
    reach: number,
    surfaces: Pointer,
    surfaceCount: number,
    ranges: Pointer,
    firsts: Pointer,
  ): void;

  planSearch(microphones: Pointer, count: number, left: number, bottom: number, right: number, top: number): Pointer;
  placeMicrophones(search: Pointer): void;
  solve(search: Pointer, ranges: Pointer, used: number, result: Pointer): void;
}

type ViewType<View> = (new (buffer: ArrayBuffer, offset: number, length: number) => View) & {
  BYTES_PER_ELEMENT: number;
};

/** An array in the core's memory. */
export class CoreArray<View extends Float32Array | Float64Array | Int32Array | Uint8Array = Float32Array> {
  readonly pointer: Pointer;
  readonly #makeView: () => View;
  #view: View;

  constructor(kernels: Kernels, Type: ViewType<View>, length: number) {
    this.pointer = kernels.allocate(length * Type.BYTES_PER_ELEMENT);
    this.#makeView = () => new Type(kernels.memory.buffer, this.pointer, length);
    this.#view = this.#makeView();
  }

  get values(): View {
    // Growing the memory empties every view of it.
    if (this.#view.length === 0) this.#view = this.#makeView();
    return this.#view;
  }
}

let compiled: WebAssembly.Module | undefined;

function instantiate(): Kernels {
  compiled ??= new WebAssembly.Module(readFileSync(packagePath('dist/core.wasm')));
  return new WebAssembly.Instance(compiled).exports as unknown as Kernels;
}

/** One instance of the WASM core, with its own memory. */
export class Core {
  readonly kernels: Kernels;

  constructor(kernels = instantiate()) {
    this.kernels = kernels;
  }

  floats(length: number): CoreArray {
    return new CoreArray<Float32Array>(this.kernels, Float32Array, length);
  }

  /** Floats that the core holds already. The view lasts until the next allocation. */
  view(pointer: Pointer, length: number): Float32Array {
    return new Float32Array(this.kernels.memory.buffer, pointer, length);
  }

  doubles(length: number): CoreArray<Float64Array> {
    return new CoreArray<Float64Array>(this.kernels, Float64Array, length);
  }

  bytes(length: number): CoreArray<Uint8Array> {
    return new CoreArray<Uint8Array>(this.kernels, Uint8Array, length);
  }

  integers(length: number): CoreArray<Int32Array> {
    return new CoreArray<Int32Array>(this.kernels, Int32Array, length);
  }
}
