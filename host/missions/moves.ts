// Active localization: of the moves that turn the sensors to new ground, take one that is safe wherever the car may be.

import { alongArc, type Pose } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';
import { type DriveState, gapAhead } from '../control/state.js';
import type { Navigation } from './navigation.js';
import { AMPLE } from '../mapping/space.js';
import { LEAST_GAP } from '../car/sensors.js';
import type { MapLocalizer } from '../estimation/on-map/localizer.js';

export interface Move {
  direction: number;
  /** 1 turns the car anticlockwise, −1 clockwise. */
  turn: number;
}

const MOVES = [1, -1].flatMap((direction) => [1, 0, -1].map((turn): Move => ({ direction, turn })));
/** The cm along a move at which it is tested. The last is as far as the car gets before the next choice has stopped it. */
const TESTED_AT = [10, 20, 30, 40];
/** In cm around the car, for the errors of map and steering. */
const ROOM = 12;
/** Against a cost of 1 for going straight, and 2 for turning back. */
const COST = { risk: 60, cusp: 1.3, reversing: 0.2 };
/** The lightest particles, which are many, are left out of the risk while together they weigh less than this. */
const NEGLIGIBLE = 0.001;
/** In seconds. The sensors bring no news sooner. */
const RECONSIDER_PERIOD = 0.2;
/** A car that has turned less than this many radians in this many seconds is cornered, and tries the other way round. */
const CORNERED = { turned: 0.5, seconds: 8 };

/** Turns the car round and round, in as many points as the room needs. */
export class Moves {
  readonly #navigation: Navigation;
  readonly #localizer: MapLocalizer;
  #move?: Move;
  #chosenAt: number;
  #turnDirection = 1;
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
    this.#progress.turned += this.#turnDirection * speed * curvature * (now - this.#chosenAt);
    const isCornered = now - this.#progress.since > CORNERED.seconds;
    if (isCornered) this.#turnDirection *= -1;
    if (isCornered || this.#progress.turned > CORNERED.turned) this.#progress = { since: now, turned: 0 };

    const moves = MOVES.filter(({ direction }) => direction < 0 || !isBlocked);
    const risks = this.#risksOf(moves);
    const costOf = (move: Move): number =>
      COST.risk * risks[moves.indexOf(move)]! +
      (1 - move.turn * this.#turnDirection) +
      (last && move.direction !== last.direction ? COST.cusp : 0) +
      (move.direction < 0 ? COST.reversing : 0);
    this.#chosenAt = now;
    return (this.#move = minBy(moves, costOf)!);
  }

  /** The probability that each move runs into the map or off the field, with near misses counting in part. */
  #risksOf(moves: readonly Move[]): number[] {
    const { space } = this.#navigation.map;
    const { model } = this.#navigation.tracker;
    const roomAt = (axle: Pose, enough: number): number =>
      Math.min(space.clearance(axle, Math.min(AMPLE, enough)), space.inside(model.beacon(axle)) + ROOM / 2);
    const risks = moves.map(() => 0);
    let weightLeft = 1;
    for (const { filter, weight } of this.#localizer.particles) {
      if (weightLeft < NEGLIGIBLE) break;
      weightLeft -= weight;
      const axle = model.axle(filter.state);
      const wanted = ROOM + Math.sqrt(filter.covariance('x', 'x') + filter.covariance('y', 'y')) / 2;
      const now = roomAt(axle, wanted);
      moves.forEach(({ direction, turn }, index) => {
        let least = now;
        for (const length of TESTED_AT)
          least = roomAt(alongArc(axle, direction * length, direction * turn * model.lock), least);
        risks[index]! += weight * Math.min(1, (now - least) / wanted) ** 2;
      });
    }
    return risks;
  }
}
