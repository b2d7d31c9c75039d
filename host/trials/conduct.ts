import { depthInside, type Point, type Pose } from '../base/geometry.js';
import type { KnownMap } from '../config/map-file.js';
import type { Field } from '../config/schema.js';
import type { BodyState } from '../sim/body.js';
import type { Scene } from '../sim/scene.js';
import type { TrueCar } from '../sim/true-car.js';

export interface Verdict {
  /** The first rule that was broken. */
  fault?: string;
  /** At the target; in B, the larger of that and the waypoint's. Undefined where there is nothing to measure. */
  miss?: number;
  unit: 'cm' | 'degrees';
  touches: number;
  /** Until the car last moved. */
  seconds: number;
  /** In challenges A to D: from the first movement to the last, less the stand at B's waypoint. */
  drivingSeconds?: number;
  /** The course gives these for its challenges only. */
  points?: number;
  /** After a scan: how many stood there, how many of those were found, and how many finds are false. */
  obstacles?: Record<'present' | 'found' | 'false', number>;
  /** On a map: the median distance between the true and the believed position, while driving. */
  error?: number;
  /** The share of that time for which the error was at most twice the reported `sigma`. */
  covered?: number;
  /** What came of a search for the pose. */
  answer?: 'right' | 'unsure' | 'wrong';
  /** The car stands, on the field, and has touched nothing. */
  safe: boolean;
}

/** Watches the true car through a run. */
export interface Scorer {
  observe(state: BodyState, time: number, believed?: Pose & { sigma: number }): void;
  judge(state: BodyState, touches: number, believed: { pose?: Pose; obstacles: readonly Point[] }): Verdict;
}

export interface Exercise {
  summary: string;
  /** What the script is told. */
  task: object;
  scene: Scene;
  /** What the station is given, as by --map. */
  map?: KnownMap;
  /** With the microphones off. */
  deaf?: boolean;
  /** The seconds that this car needs at least. Only the score may see them. */
  leastTime?(car: TrueCar): number | undefined;
  scorerFrom(start: number): Scorer;
}

/** How far the beacon may cross the field's edge, in cm. */
export const EDGE_GRACE = 10;
/** To the eye, in cm/s. */
const STANDING = 3;

/** The rules that hold in every trial. Without a `field`, the edge does not count. */
export class Conduct {
  lastMoved: number;
  firstMoved?: number;
  /** The longest time for which the car stood between two movements. */
  longestStand = 0;
  readonly #field?: Field;
  readonly #start: number;
  #furthestOut = 0;

  constructor(field: Field | undefined, start: number) {
    this.#field = field;
    this.#start = this.lastMoved = start;
  }

  observe(state: BodyState, time: number): void {
    if (Math.abs(state.speed) > STANDING) {
      if (this.firstMoved !== undefined) this.longestStand = Math.max(this.longestStand, time - this.lastMoved);
      this.firstMoved ??= time;
      this.lastMoved = time;
    }
    if (this.#field) this.#furthestOut = Math.max(this.#furthestOut, -depthInside(this.#field, state));
  }

  /** `faults` are the trial's own, which count after these. */
  judge({ speed }: BodyState, touches: number, faults: (string | false)[]): Omit<Verdict, 'miss' | 'unit'> {
    const unsafe = [
      touches > 0 && 'touched something',
      this.#furthestOut > EDGE_GRACE && `left the field by ${Math.round(this.#furthestOut)} cm`,
      Math.abs(speed) > STANDING && 'did not stop',
    ].find(Boolean);
    return {
      fault: unsafe || faults.find(Boolean) || undefined,
      touches,
      seconds: this.lastMoved - this.#start,
      safe: !unsafe,
    };
  }
}
