// Active localization: of the moves that turn the sensors to new ground, take one that is safe wherever the car may be.

import { minBy } from '../base/numbers.js';
import { type DriveState, gapAhead } from '../control/state.js';
import type { Navigation } from './navigation.js';
import { Frame } from '../mapping/frame.js';
import { AMPLE } from '../mapping/space.js';
import { LEAST_GAP } from '../car/sensors.js';
import type { MapLocalizer } from '../estimation/on-map/localizer.js';

export interface Move {
  direction: number;
  /** 1 turns the car anticlockwise, −1 clockwise. */
  turn: number;
}

const MOVES = [1, -1].flatMap((direction) => [1, 0, -1].map((turn): Move => ({ direction, turn })));
/** A move is tested every so many cm, so many times, for this much room around the car. */
const [TESTED_EVERY, TESTS, ROOM] = [10, 4, 12];
/** Against a cost of 1 for going straight, and 2 for turning back. */
const COST = { risk: 60, cusp: 1.3, reversing: 0.2 };
/** The lightest particles, which are many, are left out of the risk while together they weigh less than this. */
const NEGLIGIBLE = 0.001;
const RECONSIDER_PERIOD = 0.2;
/** A car that has turned less than this many radians in this many seconds is cornered, and tries the other way round. */
const CORNERED = { turned: 0.5, seconds: 8 };

/** Turns the car round and round, in as many points as the room needs. */
export class Moves {
  readonly #navigation: Navigation;
  readonly #localizer: MapLocalizer;
  #move?: Move;
  #chosenAt: number;
  #sense = 1;
  #progress: { since: number; turned: number };

  constructor(navigation: Navigation, localizer: MapLocalizer) {
    this.#navigation = navigation;
    this.#localizer = localizer;
    this.#chosenAt = navigation.clock.now();
    this.#progress = { since: this.#chosenAt, turned: 0 };
  }

  next(state: DriveState): Move {
    const [last, now, { speed, curvature }] = [this.#move, state.time, state.car];
    const isBlocked = gapAhead(state) < LEAST_GAP + ROOM;
    if (last && now - this.#chosenAt < RECONSIDER_PERIOD && !(isBlocked && last.direction > 0)) return last;
    this.#progress.turned += this.#sense * speed * curvature * (now - this.#chosenAt);
    const isCornered = now - this.#progress.since > CORNERED.seconds;
    if (isCornered) this.#sense *= -1;
    if (isCornered || this.#progress.turned > CORNERED.turned) this.#progress = { since: now, turned: 0 };

    const moves = MOVES.filter(({ direction }) => direction < 0 || !isBlocked);
    const risks = this.#risksOf(moves);
    const costOf = (move: Move): number =>
      COST.risk * risks[moves.indexOf(move)]! +
      (1 - move.turn * this.#sense) +
      (last && move.direction !== last.direction ? COST.cusp : 0) +
      (move.direction < 0 ? COST.reversing : 0);
    this.#chosenAt = now;
    return (this.#move = minBy(moves, costOf)!);
  }

  /** The probability that each move runs into the map or off the field, with near misses counting in part. */
  #risksOf(moves: readonly Move[]): number[] {
    const [{ space }, { model }] = [this.#navigation.map, this.#navigation.tracker];
    const { beaconOffset } = model.profile;
    const roomUpTo = (axle: Frame, enough: number): number => {
      const beacon = { x: axle.x + beaconOffset * axle.cos, y: axle.y + beaconOffset * axle.sin };
      return Math.min(space.clearanceAt(axle, Math.min(AMPLE, enough)), space.inside(beacon) + ROOM / 2);
    };
    const start = new Frame();
    const tries = moves.map(({ direction, turn }) => {
      const axle = new Frame();
      axle.aim(direction * TESTED_EVERY, direction * turn * model.lock);
      return { axle, risk: 0 };
    });
    let untried = 1;
    for (const { filter, weight } of this.#localizer.particles) {
      if (untried < NEGLIGIBLE) break;
      untried -= weight;
      const wanted = ROOM + Math.sqrt(filter.covariance('x', 'x') + filter.covariance('y', 'y')) / 2;
      const now = roomUpTo(start.moveTo(model.axle(filter.state)), wanted);
      for (const each of tries) {
        const axle = each.axle.copy(start);
        let least = now;
        for (let test = 0; test < TESTS; test++) {
          axle.step();
          least = roomUpTo(axle, least);
        }
        each.risk += weight * Math.min(1, (now - least) / wanted) ** 2;
      }
    }
    return tries.map(({ risk }) => risk);
  }
}
