// How far along a path the sensors can vouch that nothing stands on it. The beams are straight, and a turn bends out of them.

import { type Point, type Pose, shifted } from '../base/geometry.js';
import type { CarProfile } from '../config/car-profile.js';
import { halfBeam, SENSORS } from '../car/sensors.js';
import type { Waypoint } from '../model/path.js';
import type { Space } from './space.js';

/** In cm. A race is never so fast that it needs to see further. */
const LONGEST_SIGHT = 260;
/** In a turn, the speed allows for an obstacle that reaches to within this many cm of the path from the inside. */
const INNER_REACH = 10;

/** Gives the test of whether a point lies between the outer edges of the beams, from this pose of the rear axle. */
function beamsAt(car: CarProfile, axle: Pose): (point: Point) => boolean {
  const [cos, sin, slope] = [Math.cos(axle.heading), Math.sin(axle.heading), Math.tan(halfBeam(car))];
  const sensorAhead = (car.wheelbase + car.length) / 2 - SENSORS.behindBumper;
  return ({ x, y }) => {
    const ahead = (x - axle.x) * cos + (y - axle.y) * sin - sensorAhead;
    const aside = Math.abs((y - axle.y) * cos - (x - axle.x) * sin);
    return ahead > 0 && ahead < LONGEST_SIGHT && aside < SENSORS.aside + slope * ahead;
  };
}

/** The places on a forward path where an obstacle may still hide. Each has the `along` at which the bumper would touch it. */
export class HidingPlaces {
  readonly #car: CarProfile;
  readonly #places: (Point & { along: number })[] = [];

  constructor(space: Space, points: readonly Waypoint[]) {
    const { wheelbase, length } = (this.#car = space.car);
    const reach = (wheelbase + length) / 2;
    const [first, last] = [points[0]!, points.at(-1)!];
    const add = (place: Point, along: number): void => {
      if (along - reach >= first.along && space.mayHide(place))
        this.#places.push({ x: place.x, y: place.y, along: along - reach });
    };
    for (const point of points) add(shifted(point, 0, Math.sign(point.curvature) * INNER_REACH), point.along);
    for (const beyond of [0.25, 0.5, 0.75, 1]) add(shifted(last, beyond * reach), last.along + beyond * reach);
  }

  get nearest(): (Point & { along: number }) | undefined {
    return this.#places[0];
  }

  /** The room that is sure from a point of the path, once the beams have looked from there. */
  sightFrom(point: Waypoint): number {
    let covers: ReturnType<typeof beamsAt> | undefined;
    for (const place of this.#places)
      if (place.along >= point.along && !(covers ??= beamsAt(this.#car, point))(place))
        return place.along - point.along;
    return Infinity;
  }
}
