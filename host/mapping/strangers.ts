import { distance, type Point } from '../base/geometry.js';

interface Source extends Point {
  pulses: number;
  lastHeard: number;
}

/** Pulses this close together, in cm and seconds, come from one beacon. Claps do not repeat like that. */
const SAME_PLACE = 15;
const LONGEST_PERIOD = 2.5;
const LEAST_PULSES = 2;
/** Two cars cannot stand this close together, so the place that is heard less often comes from an echo. */
const SAME_CAR = 42;
const MOST_SOURCES = 32;

/** Other cars, by where their beacons sound. */
export class Strangers {
  /** Rises whenever a car appears or leaves. */
  version = 0;
  #sources: Source[] = [];

  get cars(): Point[] {
    const steady = this.#sources.filter(({ pulses }) => pulses >= LEAST_PULSES);
    return steady
      .filter((source) => !steady.some((other) => other.pulses > source.pulses && distance(other, source) < SAME_CAR))
      .map(({ x, y }) => ({ x, y }));
  }

  clear(): void {
    this.#sources = [];
    this.version++;
  }

  hear({ x, y }: Point, time: number): void {
    const before = this.cars;
    const isRecent = ({ lastHeard }: Source): boolean => time - lastHeard < LONGEST_PERIOD;
    this.#sources = this.#sources
      .filter((source) => source.pulses >= LEAST_PULSES || isRecent(source))
      .slice(-MOST_SOURCES);
    const source = this.#sources.find((each) => distance(each, { x, y }) < SAME_PLACE);
    if (!source) return void this.#sources.push({ x, y, pulses: 1, lastHeard: time });

    source.pulses++;
    source.lastHeard = time;
    source.x += (x - source.x) / Math.min(source.pulses, 10);
    source.y += (y - source.y) / Math.min(source.pulses, 10);
    // A car that falls silent is remembered, until a steady beacon elsewhere shows that it has moved.
    if (source.pulses > 2 * LEAST_PULSES) this.#sources = this.#sources.filter(isRecent);
    const { cars } = this;
    if (cars.length !== before.length || cars.some((car, at) => distance(car, before[at]!) > SAME_PLACE))
      this.version++;
  }
}
