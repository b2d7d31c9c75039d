// A Rao-Blackwellized particle filter (Särkkä and others, 2007): particles for what each echo came from, and in each a Kalman filter.

import { distance, type Pose, radians, wrapAngle } from '../../base/geometry.js';
import { sum } from '../../base/numbers.js';
import type { Range } from '../../car/ranges.js';
import type { KnownMap } from '../../config/map-file.js';
import { SENSORS } from '../../car/sensors.js';
import { LONGEST_PREDICTION, type Tracker } from '../tracker.js';
import { beamOf, type Surface } from './beam.js';
import type { Guess } from './first-guesses.js';
import { branch, isAlike, type Particle } from './particle.js';
import { predictTogether } from './shared-jacobian.js';

/** Enough for every place that fits the first readings in a bare room, and few enough to keep up with the sensors. */
const MOST_PARTICLES = 400;
/** A particle is dropped at this share of the best one's weight. */
const NEGLIGIBLE = 1e-5;
/** Particles this near the best one, in cm and radians, are the same pose. */
const SAME_POSE = { position: 30, heading: radians(20) };
/** The share of the weight that one pose needs before the car drives by it. */
const TO_BE_SURE = 0.999;
/** The share that it needs from then on. It is lower, or every ghost echo would stop the car. */
const TO_STAY_SURE = 0.6;
/** The expected error, in cm, beyond which the car must not be driven by it. */
const LARGEST_SIGMA = 20;
/** The share of readings that may come from nothing on the map. */
const WORST_MISFIT = 0.6;
/** How many such readings a pose that is still being tested may have. One box that is not where the map has it gives a dozen. */
const MOST_CONTRADICTIONS = 5;
/** This many seconds after its motor last ran, a car slower than this many cm/s is parked, and its covariance stops growing. */
const PARKED = { seconds: 3, speed: 1 };
/** Without readings the particles are kept this many seconds behind, where the tracker still has the commands. */
const LONGEST_LAG = 0.8;

export interface Belief {
  /** The likeliest pose's expected error, in cm. */
  sigma: number;
  /** Why it cannot be trusted; undefined if it can. */
  doubt?: string;
}

const UNKNOWN: Belief = { sigma: Infinity, doubt: 'the car has not looked around yet' };

/** Finds and follows the car on a known map, from its commands and its distance readings, and keeps the tracker in step. */
export class MapLocalizer {
  /** Heaviest first. The weights add up to 1. */
  particles: readonly Particle[] = [];
  belief: Belief = UNKNOWN;

  readonly #tracker: Tracker;
  readonly #map: { readonly known: KnownMap };
  #time: number;
  /** Set from `startFrom` until `confirm`, while the pose that was found is still being tested. */
  #isUnconfirmed = false;

  constructor(tracker: Tracker, map: { readonly known: KnownMap }, now: number) {
    this.#tracker = tracker;
    this.#map = map;
    this.#time = now;
    this.startFromTracker(now);
  }

  get surfaces(): Surface[] {
    return [...this.#map.known.walls, ...this.#map.known.obstacles];
  }

  get isContradicted(): boolean {
    const { misfit = 0, contradictions = 0 } = this.particles[0] ?? {};
    return misfit > WORST_MISFIT || (this.#isUnconfirmed && contradictions > MOST_CONTRADICTIONS);
  }

  /** Why the car must not be driven by its pose, if so. */
  get doubt(): string | undefined {
    return this.belief.doubt ?? (this.#isUnconfirmed ? 'it has yet to stand the test of a longer drive' : undefined);
  }

  /** Starts anew from the tracker's pose, if it has one. */
  startFromTracker(now: number): void {
    const known = this.#tracker.knows === 'pose';
    this.#isUnconfirmed = false;
    this.#start(now, known ? [{ filter: this.#tracker.fork(now), weight: 1 }] : []);
  }

  /** Starts anew from these poses of a standing car. What was learnt about the car is kept. */
  startFrom(guesses: readonly Guess[], now: number): void {
    const learnt = this.#tracker.fork(now);
    this.#isUnconfirmed = true;
    this.#start(
      now,
      guesses.slice(0, MOST_PARTICLES).map(({ pose, weight, spread }) => {
        const filter = learnt.copy();
        filter.reset('x', pose.x, spread.position);
        filter.reset('y', pose.y, spread.position);
        filter.reset('heading', pose.heading, spread.heading);
        filter.reset('speed', 0, 1);
        return { filter, weight };
      }),
    );
  }

  /** The pose that `startFrom` led to has stood the test, and may be driven by. */
  confirm(): void {
    this.#isUnconfirmed = false;
    this.#prune([...this.particles]);
  }

  /** Call often: it moves the particles on while no readings come. */
  catchUp(now: number): void {
    this.#advance(now - LONGEST_LAG);
  }

  /** Returns whether the map or a ghost accounts for the reading. */
  addRange(range: Range): boolean {
    const time = range.time - SENSORS.lag;
    if (this.particles.length === 0 || time < this.#time) return true;
    this.#advance(time);
    const { surfaces } = this;
    const beam = beamOf(this.#tracker.model.profile, range.side);
    this.#prune(this.particles.flatMap((particle) => branch(particle, range, surfaces, beam)));
    return ['map', 'ghost'].includes(this.particles[0]!.source);
  }

  #start(now: number, seeds: Pick<Particle, 'filter' | 'weight'>[]): void {
    this.#time = now;
    this.#prune(seeds.map((seed) => ({ ghosts: {}, source: 'map', misfit: 0, contradictions: 0, ...seed })));
  }

  /** The prediction step of every particle's filter. */
  #advance(time: number): void {
    while (this.#time < time) {
      const to = Math.min(time, this.#time + LONGEST_PREDICTION);
      const isIdle = this.#time - this.#tracker.motorOffAt > PARKED.seconds;
      const filters = this.particles.map(({ filter }) => filter);
      const moving = isIdle ? filters.filter(({ state }) => Math.abs(state.speed) > PARKED.speed) : filters;
      predictTogether(this.#tracker.stepBetween(this.#time, to), moving);
      this.#time = to;
    }
  }

  /** In place of resampling: merges particles that are alike, keeps the heaviest, and normalizes their weights. */
  #prune(candidates: Particle[]): void {
    const kept: Particle[] = [];
    for (const particle of candidates.sort((a, b) => b.weight - a.weight)) {
      if (particle.weight < NEGLIGIBLE * candidates[0]!.weight) break;
      const twin = kept.find((other) => isAlike(other, particle));
      if (twin) twin.weight += particle.weight;
      else if (kept.length < MOST_PARTICLES) kept.push(particle);
    }
    const total = sum(kept.map(({ weight }) => weight));
    for (const particle of kept) particle.weight /= total;
    this.particles = kept.sort((a, b) => b.weight - a.weight);

    const [best] = kept;
    if (best) {
      this.belief = this.#judge(best);
      this.#tracker.follow(this.#time, best.filter, this.doubt === undefined);
    } else {
      this.belief = UNKNOWN;
      this.#tracker.knows = 'nothing';
    }
  }

  /** The spread of the particles around the best one, and whether they hold enough of the weight. */
  #judge(best: Particle): Belief {
    const centre = best.filter.state;
    const isNear = (pose: Pose): boolean =>
      distance(pose, centre) <= SAME_POSE.position &&
      Math.abs(wrapAngle(pose.heading - centre.heading)) <= SAME_POSE.heading;
    const near = this.particles.filter(({ filter }) => isNear(filter.state));
    const share = sum(near.map(({ weight }) => weight));
    const squares = near.map(
      ({ filter, weight }) =>
        weight * (filter.covariance('x', 'x') + filter.covariance('y', 'y') + distance(filter.state, centre) ** 2),
    );
    const sigma = Math.sqrt(sum(squares) / share);
    const doubts = [
      this.isContradicted && 'the distance readings do not fit the map',
      share < (this.#isUnconfirmed ? TO_BE_SURE : TO_STAY_SURE) &&
        'several places on the map fit the distance readings',
      sigma > LARGEST_SIGMA && 'the map is too empty where the car has looked',
    ];
    return { sigma, doubt: doubts.find(Boolean) || undefined };
  }
}
