import { depthInside, type Point, type Pose } from '../base/geometry.js';
import type { CarProfile } from '../config/car-profile.js';
import type { Field } from '../config/schema.js';
import { Frame } from './frame.js';
import type { Grid } from './grid.js';
import type { Occupancy } from './occupancy.js';

/** Beyond this many cm a clearance is not worth knowing exactly. */
export const AMPLE = 40;
/** As a radius, in cm. */
const SMALLEST_OBSTACLE = 11;
/** The outline is tested at its corners and at points this many to a side between them. */
const POINTS_PER_SIDE = 4;

/** From the edges of the blocked cells, not from their centres. */
function signedDistances(grid: Grid, blocked: Uint8Array): Float32Array {
  const [distances, depths, half] = [grid.distancesTo(blocked, 1), grid.distancesTo(blocked, 0), grid.cell / 2];
  for (let index = 0; index < distances.length; index++)
    distances[index] = blocked[index] === 0 ? distances[index]! - half : half - depths[index]!;
  return distances;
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
  readonly #frame = new Frame();
  #worstCase?: { sweptCells: number; space: Space };

  constructor(field: Field, car: CarProfile, occupancy: Occupancy, blocked: Uint8Array) {
    const { grid } = occupancy;
    this.field = field;
    this.car = car;
    this.isEmpty = !blocked.includes(1);
    this.#occupancy = occupancy;
    this.#grid = grid;
    this.#distances = this.isEmpty ? grid.distancesTo(blocked, 1) : signedDistances(grid, blocked);
    this.#reach = (1.08 * Math.hypot(car.length, car.width)) / 2 + Math.SQRT2 * grid.cell;
    const steps = Array.from({ length: POINTS_PER_SIDE }, (_, step) => (2 * step) / POINTS_PER_SIDE - 1);
    this.#outline = steps
      .flatMap(
        (along) =>
          [
            [along, 1],
            [1, -along],
            [-along, -1],
            [-1, along],
          ] as const,
      )
      .map(([ahead, left]) => ({ x: (car.wheelbase + ahead * car.length) / 2, y: (left * car.width) / 2 }));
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
  clearanceAt({ x, y, cos, sin }: Frame, enough = AMPLE): number {
    if (this.isEmpty) return enough;
    const { wheelbase, width } = this.car;
    const fromMiddle = this.distanceAt(x + (cos * wheelbase) / 2, y + (sin * wheelbase) / 2);
    if (fromMiddle > enough + this.#reach) return enough;
    // The middle counts too, or an obstacle smaller than the car could lie wholly inside the outline.
    let least = Math.min(enough, fromMiddle - width / 2);
    for (let index = 0, outline = this.#outline; index < outline.length; index++) {
      const point = outline[index]!;
      const room = this.distanceAt(x + point.x * cos - point.y * sin, y + point.x * sin + point.y * cos);
      if (room < least) least = room;
    }
    return least;
  }

  /** The room that is left if all unseen ground that could hide an obstacle does. */
  get ifUnseenIsBlocked(): Space {
    const { sweptCells } = this.#occupancy;
    if (this.#worstCase?.sweptCells !== sweptCells)
      this.#worstCase = { sweptCells, space: new Space(this.field, this.car, this.#occupancy, this.#hidingPlaces()) };
    return this.#worstCase.space;
  }

  /** A morphological opening: the unseen ground that discs of an obstacle's size can cover. */
  #hidingPlaces(): Uint8Array {
    const grid = this.#grid;
    const centres = new Uint8Array(grid.size);
    const depths = grid.distancesTo(this.#occupancy.unswept(), 0);
    const { onField } = grid;
    for (let index = 0; index < depths.length; index++)
      if (depths[index]! >= SMALLEST_OBSTACLE) centres[index] = onField[index]!;
    const away = grid.distancesTo(centres, 1);
    for (let index = 0; index < away.length; index++) if (away[index]! < SMALLEST_OBSTACLE) centres[index] = 1;
    return centres;
  }

  /** How far a point is inside the field's edge. */
  inside(point: Point): number {
    return depthInside(this.field, point);
  }

  /**
   * Whether a bin could stand here without having given an echo; it would reach into the cells around.
   * With `inDoubt`, only the core of a beam counts, as the heading may have been a few degrees off.
   */
  mayHideBin({ x, y }: Point, inDoubt = false): boolean {
    const { cell } = this.#grid;
    const isSeen = (dx: number, dy: number): boolean => this.#occupancy.isSeen({ x: x + dx, y: y + dy }, inDoubt);
    return !(isSeen(cell, 0) || isSeen(-cell, 0) || isSeen(0, cell) || isSeen(0, -cell));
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
