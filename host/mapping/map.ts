import { depthInside, type Disc, distance, distanceToWall, type Point, type Pose, shifted } from '../base/geometry.js';
import type { Range } from '../car/ranges.js';
import { bodyOffset, GHOSTS, halfBeam, sensorOn } from '../car/sensors.js';
import type { CarProfile } from '../config/car-profile.js';
import type { KnownMap } from '../config/map-file.js';
import type { Config, Field } from '../config/schema.js';
import { BEHIND_FACE, type Cluster, Occupancy } from './occupancy.js';
import { Space } from './space.js';
import { Strangers } from './strangers.js';

export interface Obstacle extends Disc {
  kind: 'obstacle' | 'car';
  /** Present if it was only glimpsed, and may be a ghost echo. */
  doubtful?: true;
}

/** The sensors see only an obstacle's near side. The rest may fill the unexplored ground of a disc of this many cm behind each echo. */
const HIDDEN_RADIUS = 16;
/** In cm. A find up to this radius is saved as one circle, and a larger one cell by cell. */
const LARGEST_ROUND = 45;
/** In cm: the radius of a bin. The sensors see only its face, which looks smaller. */
const SMALLEST_ROUND = 18;
/** From afar a real thing fills the beam's arc. A smaller speck is where two ghosts crossed. */
const FEWEST_DISTANT_CELLS = 10;
/** In cm: how far the errors of the pose and of the tape put an echo from the thing on the map that gave it. */
const ECHO_ERROR = 10;
/** A sound this close to our own beacon is a damaged pulse of our own. */
const OWN_SOUND = 45;

const BLANK: KnownMap = { walls: [], obstacles: [] };

/** All that is known to stand on the field. */
export class FieldMap {
  readonly occupancy: Occupancy;
  /** What a map file said. */
  known = BLANK;
  #given?: KnownMap;
  readonly #strangers = new Strangers();
  readonly #field: Field;
  readonly #car: CarProfile;
  #knownCells: Uint8Array;
  #space?: { version: number; space: Space };

  constructor({ field, car }: Pick<Config, 'field' | 'car'>) {
    this.occupancy = new Occupancy(field, halfBeam(car));
    this.#knownCells = new Uint8Array(this.occupancy.grid.size);
    this.#field = field;
    this.#car = car;
  }

  get version(): number {
    return this.occupancy.version + this.#strangers.version;
  }

  /** The room that the obstacles leave, as it is now. */
  get space(): Space {
    if (this.#space?.version !== this.version) {
      this.#space = {
        version: this.version,
        space: new Space(this.#field, this.#car, this.occupancy, this.#blockedCells()),
      };
    }
    return this.#space.space;
  }

  /** Takes a map as given. It outlasts `clear`, and no reading removes anything from it. */
  load(known: KnownMap): void {
    this.#given = known;
    this.#draw(known);
  }

  /** Uses a script's own map, or none, unless one was given. */
  borrow(known = BLANK): void {
    if (!this.#given) this.#draw(known);
  }

  get isBlank(): boolean {
    return this.known.walls.length + this.known.obstacles.length === 0;
  }

  #draw(known: KnownMap): void {
    const { grid } = this.occupancy;
    const cells = (this.#knownCells = new Uint8Array(grid.size));
    this.known = known;
    // A wall has no thickness, so it takes every cell that it may cross.
    const reach = grid.cell * Math.SQRT1_2;
    for (const wall of known.walls)
      grid.around(
        [wall.from, wall.to],
        reach,
        (index, x, y) => (cells[index]! |= Number(distanceToWall(wall, { x, y }) <= reach)),
      );
    for (const disc of known.obstacles) {
      const radius = Math.max(disc.radius, reach);
      grid.around([disc], radius, (index, x, y) => (cells[index]! |= Number(distance(disc, { x, y }) <= radius)));
    }
    this.clear();
  }

  /** The given map with what has been found since. A long find, such as a wall, becomes a row of small obstacles. */
  toKnown(): KnownMap {
    const { grid } = this.occupancy;
    const found = this.found().flatMap(({ x, y, radius, cells }): Disc[] =>
      radius <= LARGEST_ROUND
        ? [{ x, y, radius: Math.max(radius, SMALLEST_ROUND) }]
        : cells.map((cell) => ({ ...cell, radius: grid.cell })),
    );
    const rounded = [...this.otherCars(), ...found].map(({ x, y, radius }) => ({
      x: Math.round(x),
      y: Math.round(y),
      radius: Math.ceil(radius),
    }));
    return { walls: this.known.walls, obstacles: [...this.known.obstacles, ...rounded] };
  }

  clear(): void {
    this.occupancy.clear();
    this.#strangers.clear();
  }

  /** `beacon` is the car's pose at the reading. An echo that is `accountedFor` clears the ground before it, and marks nothing. */
  addRange({ side, distance: range }: Range, beacon: Pose, { accountedFor = false, isReal = false } = {}): void {
    const { length, width } = this.#car;
    this.occupancy.addFootprint(shifted(beacon, bodyOffset(this.#car)), length, width);
    const [cars, { grid }] = [this.otherCars(), this.occupancy];
    const isKnown = (index: number): boolean =>
      accountedFor ||
      this.#isNearKnown(grid.centre(index)) ||
      cars.some((car) => distance(car, grid.centre(index)) <= car.radius + grid.cell);
    this.occupancy.addReading(sensorOn(this.#car, beacon, side), side, range, { isKnown, isReal });
  }

  addForeignSound(place: Point, time: number, own?: Point): void {
    if (!own || distance(place, own) > OWN_SOUND) this.#strangers.hear(place, time);
  }

  obstacles(): Obstacle[] {
    const as =
      (kind: Obstacle['kind']) =>
      ({ x, y, radius, isDoubtful }: Disc & Partial<Cluster>): Obstacle => ({
        x,
        y,
        radius,
        kind,
        ...(isDoubtful && { doubtful: true }),
      });
    return [...this.otherCars().map(as('car')), ...[...this.known.obstacles, ...this.found()].map(as('obstacle'))];
  }

  /** What the sensors have found on the field, other cars aside. */
  found(): Cluster[] {
    const cars = this.otherCars();
    const onField = (disc: Disc): boolean => depthInside(this.#field, disc) > -disc.radius;
    return this.occupancy
      .clusters()
      .filter(({ cells, seenFrom }) => seenFrom < GHOSTS.nearest || cells.length >= FEWEST_DISTANT_CELLS)
      .filter((disc) => onField(disc) && !cars.some((car) => distance(car, disc) < car.radius + disc.radius));
  }

  /** Sound tells nothing of a car's heading, so it may reach half its diagonal in any direction. */
  otherCars(): Disc[] {
    return this.#strangers.cars.map(({ x, y }) => ({
      x,
      y,
      radius: Math.hypot(this.#car.length, this.#car.width) / 2,
    }));
  }

  #isNearKnown(point: Point): boolean {
    const { walls, obstacles } = this.known;
    return (
      walls.some((wall) => distanceToWall(wall, point) <= ECHO_ERROR) ||
      obstacles.some((disc) => distance(disc, point) <= disc.radius + ECHO_ERROR)
    );
  }

  #blockedCells(): Uint8Array {
    const { occupancy } = this;
    const { grid } = occupancy;
    const blocked = this.#knownCells.slice();
    const block = (disc: Disc, admits: (index: number) => boolean): void =>
      grid.around([disc], disc.radius, (index, x, y) => {
        if ((x - disc.x) ** 2 + (y - disc.y) ** 2 <= disc.radius ** 2 && admits(index)) blocked[index] = 1;
      });
    // A car's corner may lie right on its circle, so that takes every cell that it may cross.
    for (const car of this.otherCars()) block({ ...car, radius: car.radius + grid.cell * Math.SQRT1_2 }, () => true);
    for (let index = 0; index < grid.size; index++) {
      if (!occupancy.isOccupied(index)) continue;
      const { x, y } = shifted(occupancy.echoAt(index), BEHIND_FACE);
      block({ x, y, radius: HIDDEN_RADIUS }, (other) => !occupancy.isFree(other));
    }
    return blocked;
  }
}
