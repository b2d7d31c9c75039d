import { type Clock, every } from '../base/clock.js';
import { radians, shifted } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import type { Random } from '../base/random.js';
import type { Distances } from '../car/replies.js';
import type { Body } from './body.js';
import type { Solids } from './scene.js';
import { BODY } from './true-car.js';

const RENEWAL = 0.2;
const RAYS = [-8, -6, -4, -2, 0, 2, 4, 6, 8].map(radians);
const [LONGEST, OUT_OF_RANGE, READS_LONG_BELOW] = [713, 999, 25];
/** Chances per reading. Zeros make about 1% of readings, and ghosts about 15%, in spells of 1.5 s on average. */
const ZEROS = { begin: 0.004, end: 0.4 };
const GHOSTS = { begin: 0.025, end: 0.14 };

/** The two ultrasonic sensors, which measure in turn. */
export class Sonar {
  readonly distances: Distances = { left: OUT_OF_RANGE, right: OUT_OF_RANGE };
  /** The band of the ghosts, in cm. This one was measured on real cars. */
  ghosts = { nearest: 170, furthest: 350 };
  /** A dead sensor reads 0, and a stuck one repeats its last reading. */
  readonly broken: Partial<Record<keyof Distances, 'dead' | 'stuck'>> = {};
  readonly #body: Body;
  readonly #solids: Solids;
  readonly #random: Random;
  readonly #spells: Record<keyof Distances, { zeros?: boolean; ghost?: number }> = { left: {}, right: {} };

  constructor(clock: Clock, body: Body, solids: Solids, lag: number, random: Random) {
    this.#body = body;
    this.#solids = solids;
    this.#random = random;
    for (const side of ['left', 'right'] as const) this.distances[side] = this.#measure(side);
    let side: keyof Distances = 'left';
    every(clock, RENEWAL / 2, () => {
      const measuring = (side = side === 'left' ? 'right' : 'left');
      const value = this.#measure(measuring);
      clock.after(lag, () => {
        if (this.broken[measuring] !== 'stuck') this.distances[measuring] = this.broken[measuring] ? 0 : value;
      });
    });
  }

  #measure(side: keyof Distances): number {
    const random = this.#random;
    const [spell, { nearest, furthest }] = [this.#spells[side], this.ghosts];
    spell.zeros = spell.zeros ? !random.chance(ZEROS.end) : random.chance(ZEROS.begin);
    if (spell.ghost === undefined)
      spell.ghost = random.chance(GHOSTS.begin) ? random.between(nearest, furthest) : undefined;
    else spell.ghost = random.chance(GHOSTS.end) ? undefined : clamp(spell.ghost + random.normal(8), nearest, furthest);
    if (spell.zeros) return 0;

    const sensor = shifted(
      this.#body.state,
      BODY.sensorsAhead,
      side === 'left' ? BODY.sensorsAside : -BODY.sensorsAside,
    );
    const echo = Math.min(
      spell.ghost ?? Infinity,
      ...RAYS.map((ray) => this.#solids.along({ ...sensor, heading: sensor.heading + ray })),
    );
    if (echo > LONGEST) return OUT_OF_RANGE;
    return Math.round(echo + Math.max(0, READS_LONG_BELOW - echo) * 0.7 + random.normal(0.5));
  }
}
