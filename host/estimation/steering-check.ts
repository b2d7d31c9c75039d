// Checks that the car turns the way it is steered. Three hypotheses each predict a path: the steering works, does nothing, or
// is mirrored. A Procrustes fit compares each path's shape with the fixes, so the check does not depend on the filter's heading.

import { alongArc, distance, type Point, type Pose } from '../base/geometry.js';
import { clamp, mean } from '../base/numbers.js';
import { procrustesResiduals } from '../base/procrustes.js';

export type SteeringFault = 'opposes' | 'ignores';

/** A fix, with the curvature that was commanded then and the car's direction, 1 or −1. */
export interface SteeredFix extends Point {
  time: number;
  curvature: number;
  direction: number;
}

/** Fixes nearer together than this many cm show noise, not a path. */
const LEAST_STEP = 4;
/** The fixes in one stretch. Fewer show no shape, and over more the model's errors add up. */
const [FEWEST_FIXES, MOST_FIXES] = [6, 30];
/** After a longer gap in seconds or cm, the way between two fixes is unknown, unless the car has `stood` within so many cm. */
const LONGEST_GAP = { seconds: 1.5, cm: 45, stood: 10 };
/** The curvatures in 1/cm that a car may add to its commands: the command that goes straight may be four steps off. */
const TRIMS = [-0.001, -0.0005, 0, 0.0005, 0.001];
/** A car without delay steers up to this many fixes sooner than its profile says. */
const LEADS = [0, 1];
/** A path's shape is never trusted to less than this many cm, nor to less than this share of its length. */
const LEAST_NOISE = { cm: 1.5, share: 0.012 };
/** The bounds of Wald's sequential test for mirrored steering, as twice the log likelihood ratio. `withoutOne` leaves a fix out. */
const MIRROR = { proven: 10, withoutOne: 2, disproven: -85 };
/** The mirrored path must also fit better than a straight one. Those two lie half as far apart, which quarters the evidence. */
const STRAIGHT_WEIGHT = 4;
/** In cm. The steering does nothing if a straight line `fits` within this much while the steered `curve` is this far off. */
const STRAIGHT = { fits: 2.3, curve: 7 };

/** The root of the mean squared distance that is left once one shape is moved and turned onto the other. */
function procrustesError(shape: readonly Point[], target: readonly Point[]): number {
  return Math.sqrt(mean(procrustesResiduals(shape, target).map(({ x, y }) => x ** 2 + y ** 2)));
}

/** How badly each hypothesis fits a path, in cm. */
type Errors = Record<'steered' | 'straight' | 'mirrored', number>;

/** Twice the log likelihood ratio of mirrored steering against the better of the other two hypotheses. */
function mirrorEvidence(path: readonly Point[], { steered, straight, mirrored }: Errors): number {
  if (steered < LEAST_NOISE.cm && mirrored < steered) return 0;
  const noise = Math.max(LEAST_NOISE.cm, LEAST_NOISE.share * distance(path[0]!, path.at(-1)!));
  const against = (error: number): number =>
    (path.length * (error ** 2 - mirrored ** 2)) / Math.max(noise, Math.min(mirrored, error)) ** 2;
  return Math.min(against(steered), STRAIGHT_WEIGHT * against(straight));
}

export class SteeringCheck {
  readonly #beaconOffset: number;
  /** The stretch that is being driven, in one direction. */
  #path: SteeredFix[] = [];
  /** The evidence for mirrored steering, from earlier stretches and from this one. */
  #evidence = { earlier: 0, now: 0 };

  constructor(beaconOffset: number) {
    this.#beaconOffset = beaconOffset;
  }

  /** For a stretch on which the car may have missed its commands. */
  discardStretch(): void {
    this.#path = [];
    this.#evidence.now = 0;
  }

  /** Returns the fault that the path up to this fix proves, if any. */
  add(fix: SteeredFix): SteeringFault | undefined {
    const [last, evidence] = [this.#path.at(-1), this.#evidence];
    const step = last ? distance(last, fix) : Infinity;
    if (step < LEAST_STEP) return undefined;
    const follows =
      fix.direction === last?.direction &&
      step < (fix.time - last.time < LONGEST_GAP.seconds ? LONGEST_GAP.cm : LONGEST_GAP.stood);
    if (!follows || this.#path.length === MOST_FIXES) {
      [evidence.earlier, evidence.now] = [evidence.earlier + evidence.now, 0];
      this.#path = [];
    }
    if (this.#path.push(fix) < FEWEST_FIXES) return undefined;

    // Once mirrored steering is ruled out, only steering that does nothing is left, and a bent path rules that out too.
    if (evidence.earlier === -Infinity && this.#errorIf(this.#path, 0) >= STRAIGHT.fits) return undefined;
    const errors = this.#errorsOf(this.#path);
    const { steered, straight, mirrored } = errors;
    if (straight < STRAIGHT.fits && steered > STRAIGHT.curve && straight < mirrored) return 'ignores';
    evidence.now = mirrorEvidence(this.#path, errors);
    if (evidence.earlier + evidence.now < MIRROR.disproven) evidence.earlier = -Infinity;
    if (evidence.earlier + evidence.now <= MIRROR.proven) return undefined;
    // One stray fix can bend a short path the wrong way, so some of the evidence must outlast leaving any one out.
    const withoutOne = this.#path.map((_, index) => this.#path.toSpliced(index, 1));
    // Only that much is carried over to the next stretch.
    evidence.now = Math.min(...withoutOne.map((path) => mirrorEvidence(path, this.#errorsOf(path))));
    return evidence.earlier + evidence.now > MIRROR.withoutOne ? 'opposes' : undefined;
  }

  #errorsOf(path: readonly SteeredFix[]): Errors {
    return { steered: this.#errorIf(path, 1), straight: this.#errorIf(path, 0), mirrored: this.#errorIf(path, -1) };
  }

  #errorIf(path: readonly SteeredFix[], gain: number): number {
    const shapes = LEADS.flatMap((lead) => TRIMS.map((trim) => this.#steeredPath(path, gain, trim, lead)));
    return Math.min(...shapes.map((shape) => procrustesError(shape, path)));
  }

  /** The beacon's path if the car turned `gain` times as much as it was told to. */
  #steeredPath(path: readonly SteeredFix[], gain: number, trim: number, lead: number): Point[] {
    const commandAt = (index: number): number => path[clamp(index + lead, 0, path.length - 1)]!.curvature;
    let beacon: Pose = { x: 0, y: 0, heading: 0 };
    return path.map((fix, index) => {
      const before = path[index - 1] ?? fix;
      const curvature = gain * ((commandAt(index - 1) + commandAt(index)) / 2 + trim);
      return (beacon = alongArc(beacon, fix.direction * distance(before, fix), curvature, this.#beaconOffset));
    });
  }
}
