import { type Disc, distance, type Point, type Pose, radians, shifted, wrapAngle } from '../base/geometry.js';
import { clamp, sum } from '../base/numbers.js';
import { GHOSTS, type Side } from '../car/sensors.js';
import type { Field } from '../config/schema.js';
import { opening } from '../dsp/chamfer.js';
import { Grid } from './grid.js';

/** In cm: about the error of a fix. */
const CELL = 5;
/** An echo may come from anywhere in the beam. Only its core proves ground free, since the heading may be a little off. */
const BEYOND_BEAM = { echo: radians(1), free: radians(-2) };
/** In cm and radians. The tracked pose of a standing car wavers by less than this. */
const SAME_POSE = { distance: 15, heading: radians(2) };
/** An obstacle is too wide to hide within this many cm of the beam. */
const SEEN_BESIDE = 7;
/** As a radius, in cm. */
const SMALLEST_OBSTACLE = 11;
/** Further off the beam is too wide to place anything. */
const LONGEST_RANGE = 260;
/** The ground just short of an echo is left undecided, for the error in range and time. */
const SLACK = 7;
/** An echo far enough to be a ghost counts only once a sensor of each side has had it, or from two distances this far apart. */
const OTHER_DISTANCE = 45;

/** The middle of an obstacle such as a bin lies this many cm behind the cells that echo. */
export const BEHIND_FACE = 12;

/** From this many cm the beam is as wide as a bin, and a closer look tells no more. */
const SHARPEST_RANGE = 100;

/** What a reading adds to a cell's log odds. An echo from where ghosts occur says less than a near one. */
const LOG_ODDS = { nearEcho: 1.3, farEcho: 0.6, free: -0.7 };
/** The log odds from which a cell is occupied. */
const OCCUPIED = 1;
/** Of the log odds, so that a few readings can forget an obstacle that was moved, and find a new one. */
const BOUNDS = { lowest: -1.5, highest: 3.5 };
/** Where part of the beam's arc is unexplored, the echo most likely came from there and not from ground seen to be free. */
const EXPLAINED_ELSEWHERE = 0.25;
/** A cell has been beside a beam, where a whole obstacle cannot hide. */
const GLIMPSED = 1;
/** It has been in the core of a beam, or under the car. */
const SWEPT = 2;
/** Which sensors have had an echo from a cell. */
const SIDE_BITS = { left: 1, right: 2 };
/** Both bits. */
const CONFIRMED = 3;

/** What else is known about a reading. */
export interface Evidence {
  /** An echo that such a cell explains adds nothing. */
  isKnown: (index: number) => boolean;
  /** The echo has closed in as the car drove, which a ghost does not. */
  isReal: boolean;
}

export interface Cluster extends Disc {
  cells: Point[];
  /** The shortest range at which it gave an echo. */
  seenFrom: number;
  /** Only one sensor has had it, and too briefly to tell it from a ghost. */
  isDoubtful: boolean;
}

/** What the distance sensors have found out about each cell. */
export class Occupancy {
  readonly grid: Grid;
  /** Rises whenever a cell becomes occupied or stops being so. */
  version = 0;
  /** While the rules promise an empty field, only a real echo marks a cell on it. */
  expectsEmptyField = false;

  readonly #odds: Float32Array;
  readonly #seen: Uint8Array;
  readonly #witnesses: Uint8Array;
  /** The sensors that have had an echo from each cell, at any range. A real echo counts as both. */
  readonly #sensors: Uint8Array;
  readonly #firstRange: Float32Array;
  readonly #leastRange: Float32Array;
  readonly #bearing: Float32Array;
  #hidingPlaces?: Uint8Array;
  readonly #slopes: Record<keyof typeof BEYOND_BEAM, number>;

  /** `halfBeam` is in radians. */
  constructor(field: Field, halfBeam: number) {
    this.#slopes = { echo: Math.tan(halfBeam + BEYOND_BEAM.echo), free: Math.tan(halfBeam + BEYOND_BEAM.free) };
    this.grid = new Grid(field, CELL);
    const { size } = this.grid;
    [this.#odds, this.#bearing] = [new Float32Array(size), new Float32Array(size)];
    [this.#firstRange, this.#leastRange] = [new Float32Array(size), new Float32Array(size)];
    [this.#seen, this.#witnesses, this.#sensors] = [new Uint8Array(size), new Uint8Array(size), new Uint8Array(size)];
  }

  isOccupied(index: number): boolean {
    return this.#odds[index]! >= OCCUPIED && this.#witnesses[index] === CONFIRMED;
  }

  isFree(index: number): boolean {
    return this.#odds[index]! < 0;
  }

  /** A cell's centre, facing away from the sensor that last had an echo there. */
  echoAt(index: number): Pose {
    const { x, y } = this.grid.centre(index);
    return { x, y, heading: this.#bearing[index]! };
  }

  /** Ground beyond the grid counts as seen. */
  isSeen({ x, y }: Point): boolean {
    const index = this.grid.indexOf(x, y);
    return index < 0 || this.#seen[index]! >= GLIMPSED;
  }

  /** 1 for the ground that an obstacle could cover, where neither the core of a beam nor the car has been. */
  get hidingPlaces(): Uint8Array {
    return (this.#hidingPlaces ??= opening(this.grid, this.#seen, SWEPT, SMALLEST_OBSTACLE, this.grid.offField));
  }

  clear(): void {
    for (const layer of [this.#odds, this.#seen, this.#witnesses, this.#sensors]) layer.fill(0);
    this.#hidingPlaces = undefined;
    this.version++;
  }

  /**
   * Forgets what may have been a ghost, and what was seen only from afar, where the wide beam smears an obstacle. That ground
   * is then unseen, so a real obstacle on it is found again in good time.
   */
  forgetDoubtful(): void {
    const indexOf = ({ x, y }: Point): number => this.grid.indexOf(x, y);
    const doubtful = this.clusters().flatMap(({ cells, isDoubtful }) =>
      cells.map(indexOf).filter((index) => isDoubtful || this.#leastRange[index]! > SHARPEST_RANGE),
    );
    for (const index of doubtful) {
      this.#odds[index] = this.#witnesses[index] = this.#sensors[index] = this.#seen[index] = 0;
      this.#hidingPlaces = undefined;
      this.version++;
    }
  }

  /** `range` is Infinity for no echo. */
  addReading(sensor: Pose, side: Side, range: number, { isKnown, isReal }: Evidence): void {
    const reach = Math.min(range, LONGEST_RANGE);
    const [cos, sin, { cell }] = [Math.cos(sensor.heading), Math.sin(sensor.heading), this.grid];
    const { echo: echoSlope, free: freeSlope } = this.#slopes;
    const arc: number[] = [];
    const ends = [0, reach + 1.5 * cell].flatMap((ahead) =>
      [1, -1].map((side) => shifted(sensor, ahead, side * (ahead * echoSlope + SEEN_BESIDE))),
    );
    this.grid.around(ends, 0, (index, x, y) => {
      const ahead = (x - sensor.x) * cos + (y - sensor.y) * sin;
      const aside = Math.abs((y - sensor.y) * cos - (x - sensor.x) * sin);
      if (ahead < 0 || aside > ahead * echoSlope + SEEN_BESIDE) return;
      const away = Math.sqrt(ahead * ahead + aside * aside);
      const isInBeam = aside <= ahead * echoSlope + cell / 2;
      const isInCore = aside <= ahead * freeSlope + cell / 2;
      if (away < reach - SLACK) {
        this.#seen[index] ||= GLIMPSED;
        if (isInCore) this.#sweep(index);
        if (isInCore || (isInBeam && this.#hasEchoedTo(sensor, away, index))) this.#shift(index, LOG_ODDS.free);
      } else if (range <= LONGEST_RANGE && isInBeam && Math.abs(away - range - cell / 2) <= cell) {
        arc.push(index);
      }
    });

    if (arc.some(isKnown)) return;
    const unexplored = arc.some((index) => !this.isFree(index));
    for (const index of arc) {
      if (this.expectsEmptyField && !isReal && !this.grid.offField[index]) continue;
      const weight = unexplored && this.isFree(index) ? EXPLAINED_ELSEWHERE : 1;
      const wasOccupied = this.isOccupied(index);
      if (this.#witnesses[index] === 0) this.#firstRange[index] = this.#leastRange[index] = range;
      this.#bearing[index] = sensor.heading;
      this.#sensors[index]! |= isReal ? CONFIRMED : SIDE_BITS[side];
      this.#leastRange[index] = Math.min(this.#leastRange[index]!, range);
      const sure = range < GHOSTS.nearest || Math.abs(range - this.#firstRange[index]!) > OTHER_DISTANCE;
      this.#witnesses[index]! |= sure ? CONFIRMED : SIDE_BITS[side];
      this.#shift(index, weight * (range < GHOSTS.nearest ? LOG_ODDS.nearEcho : LOG_ODDS.farEcho), wasOccupied);
    }
  }

  /** Where the car stands, nothing else does. */
  addFootprint(centre: Pose, length: number, width: number): void {
    const [cos, sin] = [Math.cos(centre.heading), Math.sin(centre.heading)];
    this.grid.around([centre], Math.hypot(length, width) / 2 + CELL, (index, x, y) => {
      const ahead = (x - centre.x) * cos + (y - centre.y) * sin;
      const aside = (y - centre.y) * cos - (x - centre.x) * sin;
      const inside = Math.min(length / 2 - Math.abs(ahead), width / 2 - Math.abs(aside));
      if (inside > -CELL / 2) this.#sweep(index);
      if (inside >= CELL) this.#shift(index, -Infinity);
    });
  }

  /** The groups of occupied cells, each as the circle around what was seen of it. */
  clusters(): Cluster[] {
    const { grid } = this;
    const left = new Set(Array.from(this.#odds.keys()).filter((index) => this.isOccupied(index)));
    const discs: Cluster[] = [];
    for (const first of left) {
      left.delete(first);
      const cells = [grid.centre(first)];
      for (const cell of cells)
        grid.around([cell], 3.5 * grid.cell, (index, x, y) => left.delete(index) && cells.push({ x, y }));
      const ranges = cells.map(({ x, y }) => this.#leastRange[grid.indexOf(x, y)]!);
      // The beam widens with the range, so echoes from nearby place it best.
      const weights = ranges.map((range) => 1 / Math.max(range, SHARPEST_RANGE) ** 2);
      const middle = (points: Point[]): Point => {
        const [x, y] = (['x', 'y'] as const).map(
          (axis) => sum(points.map((point, at) => point[axis] * weights[at]!)) / sum(weights),
        );
        return { x: x!, y: y! };
      };
      const face = middle(cells);
      discs.push({
        cells,
        ...middle(cells.map(({ x, y }) => shifted(this.echoAt(grid.indexOf(x, y)), BEHIND_FACE))),
        seenFrom: Math.min(...ranges),
        isDoubtful: cells.every(({ x, y }) => this.#sensors[grid.indexOf(x, y)] !== CONFIRMED),
        radius: Math.max(...cells.map((cell) => distance(cell, face))) + grid.cell / 2,
      });
    }
    return discs;
  }

  /** Whether a cell had its echo from this same pose. A reading that passes it now refutes that echo, even at the beam's rim. */
  #hasEchoedTo({ heading }: Pose, away: number, index: number): boolean {
    const turned = Math.abs(wrapAngle(heading - this.#bearing[index]!));
    const moved = Math.abs(away - this.#leastRange[index]!);
    return this.#witnesses[index] !== 0 && turned < SAME_POSE.heading && moved < SAME_POSE.distance;
  }

  #sweep(index: number): void {
    if (this.#seen[index] !== SWEPT) this.#hidingPlaces = undefined;
    this.#seen[index] = SWEPT;
  }

  #shift(index: number, change: number, wasOccupied = this.isOccupied(index)): void {
    const odds = clamp(this.#odds[index]! + change, BOUNDS.lowest, BOUNDS.highest);
    this.#odds[index] = odds;
    if (odds < 0 && change < 0) this.#witnesses[index] = this.#sensors[index] = 0;
    if (this.isOccupied(index) !== wasOccupied) this.version++;
  }
}
