import { depthInside, type Point, type Pose } from '../base/geometry.js';
import type { CarProfile } from '../config/car-profile.js';
import type { Field } from '../config/schema.js';
import { signedChamfer } from '../dsp/chamfer.js';
import { Frame } from './frame.js';
import type { Grid } from './grid.js';
import type { Occupancy } from './occupancy.js';

/** Beyond this many cm a clearance is not worth knowing exactly. */
export const AMPLE = 40;
/** The outline is tested at its corners and at points this many to a side between them. */
const POINTS_PER_SIDE = 4;

function outlineOf({ wheelbase, length, width }: CarProfile, cell: number): Float64Array {
  const outline = new Float64Array(8 * POINTS_PER_SIDE);
  for (let step = 0; step < POINTS_PER_SIDE; step++) {
    const along = (2 * step) / POINTS_PER_SIDE - 1;
    [along, 1, 1, -along, -along, -1, -1, along].forEach((share, index) => {
      outline[8 * step + index] = (index % 2 === 0 ? wheelbase + share * length : share * width) / 2 / cell;
    });
  }
  return outline;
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
  /** Ahead of the axle and to the left by turns, in cells. */
  readonly #outline: Float64Array;
  /** How much nearer to an obstacle the outline can be than the middle, with the error of the grid's distances. */
  readonly #reach: number;
  readonly #frame = new Frame();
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
    this.#outline = outlineOf(car, grid.cell);
  }

  distanceAt(x: number, y: number): number {
    const index = this.#grid.indexOf(x, y);
    return index < 0 ? Infinity : this.#distances[index]!;
  }

  /** From the car's outline to the nearest obstacle, up to `AMPLE`. */
  clearance(pose: Pose): number {
    return this.clearanceAt(this.#frame.moveTo(pose));
  }

  /** Up to what is `enough`. The less that is, the more often one look at the car's middle settles it. */
  clearanceAt(frame: Frame, enough = AMPLE): number {
    if (this.isEmpty) return enough;
    const { x, y, cos, sin } = frame;
    const { wheelbase, width } = this.car;
    const fromMiddle = this.distanceAt(x + (cos * wheelbase) / 2, y + (sin * wheelbase) / 2);
    if (fromMiddle > enough + this.#reach) return enough;
    // The middle counts too, or an obstacle smaller than the car could lie wholly inside the outline.
    return Math.min(enough, fromMiddle - width / 2, this.#grid.leastUnder(this.#outline, frame, this.#distances));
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

  /** Whether an obstacle could reach this point without having given an echo. */
  mayHide({ x, y }: Point): boolean {
    return this.#occupancy.hidingPlaces[this.#grid.indexOf(x, y)] === 1;
  }

  /** Whether the sensors or the car itself have covered the ground at its leading end. */
  isSeen(pose: Pose, direction: number): boolean {
    return this.isSeenAt(this.#frame.moveTo(pose), direction);
  }

  isSeenAt({ x, y, cos, sin }: Frame, direction: number): boolean {
    const { wheelbase, length, width } = this.car;
    const ahead = (wheelbase + direction * length) / 2;
    for (let left = width / 2, side = 0; side < 2; side++, left = -left)
      if (!this.#occupancy.isSeen({ x: x + ahead * cos - left * sin, y: y + ahead * sin + left * cos })) return false;
    return true;
  }
}
