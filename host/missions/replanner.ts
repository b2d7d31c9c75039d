import type { Situation } from '../control/controller.js';
import type { ProgressWatch } from '../control/watch.js';
import { type Leg, toLegs } from '../model/path.js';
import type { Route } from '../planning/planner.js';
import type { Navigation } from './navigation.js';

/** In cm and radians. From further off, a new path is better than steering back to the old one. */
const OFF_PATH = { offset: 14, heading: 0.5 };
/** In seconds. Both sensors have renewed their readings by then. */
const REPLAN_PERIOD = 0.3;
/** With fewer cm of a leg left, a path that still works is kept: when the map has changed, and when it has not. */
const LEAST_LEFT = { changed: 30, stale: 120 };
/** A path that still works gives way only to one this much cheaper, or the car would dither between two. */
const WORTH_CHANGING = { careful: 35, racing: 15 };

/** Holds the route that is being driven, and swaps it on the move for a better one when the map changes or the car strays. */
export class Replanner {
  /** What is left to drive, and the point that the car has reached on the first. */
  legs: Leg[] = [];
  index = 0;
  /** The route is no good, and there is no other to change to without stopping. */
  stranded = false;
  /** What a search on the move threw. */
  failure?: { error: unknown };

  readonly #navigation: Navigation;
  readonly #progress: ProgressWatch;
  readonly #signal: AbortSignal;
  #route!: Route;
  #mapVersion = -1;
  #nextReplan = 0;
  #searching = false;
  /** The leg whose end the car is braking for. No search may change that. */
  #ending?: Leg;

  constructor(navigation: Navigation, route: Route, progress: ProgressWatch, signal: AbortSignal) {
    this.#navigation = navigation;
    this.#progress = progress;
    this.#signal = signal;
    this.#adopt(route);
  }

  get isEnding(): boolean {
    return this.#ending === this.legs[0];
  }

  endLeg(): void {
    this.#ending = this.legs[0];
  }

  nextLeg(): void {
    this.legs.shift();
    this.index = this.#nextReplan = 0;
  }

  reconsider({ weak: state, leg, progress, isLastLeg, goal }: Situation): void {
    const { map, clock, tracker, planner, controller } = this.#navigation;
    const astray =
      controller.isExact &&
      (Math.abs(progress.offset) > OFF_PATH.offset || Math.abs(progress.headingError) > OFF_PATH.heading);
    const isStale = this.#route.isProvisional && isLastLeg && leg.direction > 0 && clock.now() >= this.#nextReplan;
    const hasRoom =
      leg.length - progress.along >= (map.version === this.#mapVersion ? LEAST_LEFT.stale : LEAST_LEFT.changed);
    if (this.#searching || !(astray || map.version !== this.#mapVersion || (isStale && hasRoom))) return;
    const blocked = this.#route.costToGo(this.legs, this.index, state) === Infinity;
    if (!blocked && (clock.now() < this.#nextReplan || (!astray && !hasRoom))) return;

    this.#mapVersion = map.version;
    this.#nextReplan = clock.now() + REPLAN_PERIOD;
    this.#searching = true;
    const trouble = blocked ? 'blocked' : astray ? 'astray' : undefined;
    const strand = (): void => {
      if (trouble && !this.stranded) this.#progress.setBack(trouble);
      this.stranded ||= trouble !== undefined;
    };
    // A search that takes long must not leave the car driving a path that is known to be bad.
    const giveUp = clock.after(REPLAN_PERIOD / 2, strand);
    const consider = (route: Route | undefined): void => {
      this.#searching = false;
      if (this.legs[0] !== leg || this.#ending === leg) return;
      if (!route || toLegs(route.start, route.arcs)[0]?.direction !== leg.direction) return strand();
      const saving = this.#route.costToGo(this.legs, this.index, state) - route.cost;
      if (trouble) this.#progress.setBack(trouble);
      else if (saving > WORTH_CHANGING[goal.race ? 'racing' : 'careful']) this.#progress.restart();
      else return;
      this.#adopt(route);
    };
    const search = planner.isQuick
      ? planner.plan({ model: tracker.model, state, goal }, this.#signal)
      : Promise.resolve(undefined);
    search
      .finally(giveUp)
      .then(consider)
      .catch((error: unknown) => (this.failure = { error }));
  }

  #adopt(route: Route): void {
    this.#route = route;
    this.legs = toLegs(route.start, route.arcs, route);
    this.index = 0;
    this.#navigation.onPlan(route);
  }
}
