import { depthInside, type Point, type Pose, shifted } from '../base/geometry.js';
import type { CarProfile } from '../config/car-profile.js';
import type { Field } from '../config/schema.js';
import { signedChamfer } from '../dsp/chamfer.js';
import type { Grid } from './grid.js';
import type { Occupancy } from './occupancy.js';

/** Beyond this many cm a clearance is not worth knowing exactly. */
export const AMPLE = 40;
/** A car whose way points inwards by more than this sine cannot roll over the edge. */
export const LEAVING_THE_EDGE = 0.3;
/** The outline is tested at its corners and at points this many to a side between them. */
const POINTS_PER_SIDE = 4;

/** As seen from the rear axle: x ahead, y to the left. */
function outlineOf({ wheelbase, length, width }: CarProfile): Point[] {
  return Array.from({ length: POINTS_PER_SIDE }, (_, step) => (2 * step) / POINTS_PER_SIDE - 1)
    .flatMap((along) => [
      { x: along, y: 1 },
      { x: 1, y: -along },
      { x: -along, y: -1 },
      { x: -1, y: along },
    ])
    .map(({ x, y }) => ({ x: (wheelbase + x * length) / 2, y: (y * width) / 2 }));
}

/** How much room the car has at any pose. Poses are the rear axle's. */
export class Space {
  readonly field: Field;
  readonly car: CarProfile;
  readonly isEmpty: boolean;
  readonly #occupancy: Occupancy;
  readonly #grid: Grid;
  /** To the nearest obstacle; negative inside one. */
  readonly #distances: Float32Array;
  readonly #outline: Point[];
  /** How much nearer to an obstacle the outline can be than the middle, with the error of the grid's distances. */
  readonly #reach: number;
  #worstCase?: { blocked: Uint8Array; space: Space };

  constructor(field: Field, car: CarProfile, occupancy: Occupancy, blocked: Uint8Array) {
    const { grid } = occupancy;
    this.field = field;
    this.car = car;
    this.isEmpty = !blocked.includes(1);
    this.#occupancy = occupancy;
    this.#grid = grid;
    this.#distances = signedChamfer(grid, blocked);
    this.#reach = (1.08 * Math.hypot(car.length, car.width)) / 2 + Math.SQRT2 * grid.cell;
    this.#outline = outlineOf(car);
  }

  distanceAt(x: number, y: number): number {
    const index = this.#grid.indexOf(x, y);
    return index < 0 ? Infinity : this.#distances[index]!;
  }

  /** From the car's outline to the nearest obstacle, up to what is `enough`. */
  clearance({ x, y, heading }: Pose, enough = AMPLE): number {
    if (this.isEmpty) return enough;
    const { wheelbase, width } = this.car;
    const cos = Math.cos(heading);
    const sin = Math.sin(heading);
    const fromMiddle = this.distanceAt(x + (cos * wheelbase) / 2, y + (sin * wheelbase) / 2);
    if (fromMiddle > enough + this.#reach) return enough;
    // The middle counts too, or an obstacle smaller than the car could lie wholly inside the outline.
    let least = Math.min(enough, fromMiddle - width / 2);
    for (const { x: ahead, y: left } of this.#outline)
      least = Math.min(least, this.distanceAt(x + ahead * cos - left * sin, y + ahead * sin + left * cos));
    return least;
  }

  /** The room that is left if all unseen ground that could hide an obstacle does. */
  get ifUnseenIsBlocked(): Space {
    const blocked = this.#occupancy.hidingPlaces;
    if (this.#worstCase?.blocked !== blocked)
      this.#worstCase = { blocked, space: new Space(this.field, this.car, this.#occupancy, blocked) };
    return this.#worstCase.space;
  }

  /** How far a point is inside the field's edge. */
  inside(point: Point): number {
    return depthInside(this.field, point);
  }

  /** The sine of the angle at which a beacon leaves the edge, over the next so many cm; those are negative in reverse. */
  inwards(beacon: Pose, cm: number): number {
    return (this.inside(shifted(beacon, cm)) - this.inside(beacon)) / Math.abs(cm);
  }

  /** Whether an obstacle could reach this point without having given an echo. */
  mayHide({ x, y }: Point): boolean {
    return this.#occupancy.hidingPlaces[this.#grid.indexOf(x, y)] === 1;
  }

  /** Whether the sensors or the car itself have covered the ground at its leading end. */
  isSeen(pose: Pose, direction: number): boolean {
    const { wheelbase, length, width } = this.car;
    const ahead = (wheelbase + direction * length) / 2;
    const occupancy = this.#occupancy;
    return occupancy.isSeen(shifted(pose, ahead, width / 2)) && occupancy.isSeen(shifted(pose, ahead, -width / 2));
  }
}
