import type { Disc, Point, Pose, Wall } from '../../base/geometry.js';
import { halfBeam, LONGEST_ECHO, sensorOn, type Side } from '../../car/sensors.js';
import type { CarProfile } from '../../config/car-profile.js';

export type Surface = Wall | Disc;

/** A sensor's beam, as seen from the beacon. */
export function beamOf(car: CarProfile, side: Side): Beam {
  const { x, y } = sensorOn(car, { x: 0, y: 0, heading: 0 }, side);
  return new Beam(halfBeam(car), { x, y });
}

/** The wedge in front of a sensor. It echoes from the nearest point that lies in it. A search moves one beam about. */
export class Beam {
  #x = 0;
  #y = 0;
  #cos = 1;
  #sin = 0;
  readonly #slope: number;
  /** Where the sensor sits, as seen from the poses that it is given. */
  readonly mount: Point;
  readonly halfAngle: number;

  constructor(halfAngle: number, mount: Point = { x: 0, y: 0 }) {
    this.halfAngle = halfAngle;
    this.mount = mount;
    this.#slope = Math.tan(halfAngle);
  }

  turnTo(heading: number): this {
    this.#cos = Math.cos(heading);
    this.#sin = Math.sin(heading);
    return this;
  }

  /** Follows `turnTo`. */
  moveTo(x: number, y: number): this {
    const { x: ahead, y: left } = this.mount;
    this.#x = x + ahead * this.#cos - left * this.#sin;
    this.#y = y + ahead * this.#sin + left * this.#cos;
    return this;
  }

  from({ x, y, heading }: Pose): this {
    return this.turnTo(heading).moveTo(x, y);
  }

  /** Infinity where the beam misses it. */
  rangeTo(surface: Surface): number {
    return 'radius' in surface ? this.#rangeToDisc(surface) : this.#rangeToWall(surface);
  }

  /** The surface that echoes, if any does. */
  firstOf(surfaces: readonly Surface[]): { surface?: Surface; range: number } {
    let first: Surface | undefined;
    let least = LONGEST_ECHO;
    for (const surface of surfaces) {
      const range = this.rangeTo(surface);
      if (range >= least) continue;
      first = surface;
      least = range;
    }
    return { surface: first, range: first ? least : Infinity };
  }

  #rangeToDisc({ x, y, radius }: Disc): number {
    const ahead = (x - this.#x) * this.#cos + (y - this.#y) * this.#sin;
    const aside = Math.abs((y - this.#y) * this.#cos - (x - this.#x) * this.#sin);
    if (aside <= ahead * this.#slope) return Math.max(0, Math.sqrt(ahead * ahead + aside * aside) - radius);
    const scale = 1 / Math.sqrt(1 + this.#slope ** 2);
    const alongEdge = (ahead + aside * this.#slope) * scale;
    const offEdge = (aside - ahead * this.#slope) * scale;
    return alongEdge > 0 && offEdge <= radius
      ? Math.max(0, alongEdge - Math.sqrt(radius ** 2 - offEdge ** 2))
      : Infinity;
  }

  /** Cuts the wall back to both edges of the wedge, then takes the nearest point of what is left. */
  #rangeToWall({ from, to }: Wall): number {
    const ahead = (from.x - this.#x) * this.#cos + (from.y - this.#y) * this.#sin;
    const left = (from.y - this.#y) * this.#cos - (from.x - this.#x) * this.#sin;
    const runAhead = (to.x - from.x) * this.#cos + (to.y - from.y) * this.#sin;
    const runLeft = (to.y - from.y) * this.#cos - (to.x - from.x) * this.#sin;
    // How far the wall's ends lie inside the wedge's right edge, and inside its left edge.
    const fromRight = ahead * this.#slope + left;
    const toRight = fromRight + runAhead * this.#slope + runLeft;
    const fromLeft = ahead * this.#slope - left;
    const toLeft = fromLeft + runAhead * this.#slope - runLeft;
    if ((fromRight < 0 && toRight < 0) || (fromLeft < 0 && toLeft < 0)) return Infinity;
    let first = 0;
    let last = 1;
    if (fromRight < 0) first = fromRight / (fromRight - toRight);
    else if (toRight < 0) last = fromRight / (fromRight - toRight);
    if (fromLeft < 0) first = Math.max(first, fromLeft / (fromLeft - toLeft));
    else if (toLeft < 0) last = Math.min(last, fromLeft / (fromLeft - toLeft));
    if (first > last) return Infinity;
    const foot = -(ahead * runAhead + left * runLeft) / (runAhead * runAhead + runLeft * runLeft);
    const share = foot < first ? first : foot > last ? last : foot;
    return Math.sqrt((ahead + share * runAhead) ** 2 + (left + share * runLeft) ** 2);
  }
}
