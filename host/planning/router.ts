import { setImmediate } from 'node:timers/promises';
import { type Clock, sleep } from '../base/clock.js';
import type { Tuning } from '../config/tuning.js';
import type { Space } from '../mapping/space.js';
import { type CarState, type MotionModel, STANDING } from '../model/motion.js';
import { arcsFrom } from '../model/path.js';
import type { Turning } from './analytic-expansions.js';
import { costOf, eased } from './costs.js';
import { type Plan, planPath } from './hybrid-a-star.js';
import type { Planner, PlanRequest, Route } from './planner.js';

/** Paths turn this much wider than the car can, which leaves the follower steering to correct with. */
const RADIUS_RESERVE = 1.12;
/** In a race, a tighter path must be this much cheaper: most of a cusp. */
const WORTH_SQUEEZING = 80;
/** Sound and replies are let through after every slice. Every few, time moves on too, also on the simulator. */
const PAUSE = { seconds: 0.001, every: 5 };

export function turningOf(
  model: MotionModel,
  { steeringGain }: CarState,
  { tolerance }: Tuning,
  squeeze = false,
): Turning {
  const radius = (squeeze ? 1 : RADIUS_RESERVE) / model.lock / Math.min(1, steeringGain);
  return { radius, beaconOffset: model.profile.beaconOffset, tolerance: 0.7 * tolerance };
}

/**
 * A search with room to spare. A tighter one follows for a standing car with no other way, and in a race where it may save
 * a reversal. Yields between slices of work.
 */
export function* search(
  space: Space,
  tuning: Tuning,
  { model, state, goal, mustBackOff }: PlanRequest,
): Generator<void, Plan | undefined> {
  const direction = Math.abs(state.speed) > STANDING ? Math.sign(state.speed) : 0;
  const problem = { space, start: model.axle(state), direction, goal, mustBackOff, margin: tuning.margin };
  const roomy = yield* planPath({ ...problem, turning: turningOf(model, state, tuning) });
  const mayPay = goal.race && !space.isEmpty && (roomy?.arcs.some(({ length }) => length < 0) ?? true);
  if (!mayPay && (roomy || direction !== 0)) return roomy;
  const tight = yield* planPath({ ...problem, turning: turningOf(model, state, tuning, true), squeeze: true });
  return tight && tight.cost + WORTH_SQUEEZING < (roomy?.cost ?? Infinity) ? tight : roomy;
}

/** The station's own planner. It pauses often, so that the control loop keeps running. */
export class Router implements Planner {
  readonly isQuick = true;
  readonly #map: { readonly space: Space };
  readonly #tuning: Tuning;
  readonly #clock: Clock;
  readonly #onSearch: (milliseconds: number[]) => void;
  readonly #mayRace: () => boolean;

  /** `onSearch` gets the computing time of each slice of a search. */
  constructor(
    map: { readonly space: Space },
    tuning: Tuning,
    clock: Clock,
    onSearch: (milliseconds: number[]) => void,
    mayRace: () => boolean,
  ) {
    this.#mayRace = mayRace;
    this.#map = map;
    this.#tuning = tuning;
    this.#clock = clock;
    this.#onSearch = onSearch;
  }

  async plan(request: PlanRequest, signal: AbortSignal): Promise<Route | undefined> {
    const [clock, slices]: [Clock, number[]] = [this.#clock, []];
    let sliceStart = performance.now();
    const goal = { ...request.goal, race: request.goal.race && this.#mayRace() };
    const searching = search(this.#map.space, this.#tuning, { ...request, goal });
    for (;;) {
      const slice = searching.next();
      slices.push(performance.now() - sliceStart);
      if (slice.done) {
        this.#onSearch(slices);
        return slice.value && this.#asRoute(slice.value);
      }
      await (slices.length % PAUSE.every === 0 ? sleep(clock, PAUSE.seconds, signal) : clock.hold(setImmediate()));
      sliceStart = performance.now();
    }
  }

  #asRoute({ limits, ...plan }: Plan): Route {
    const costToGo: Route['costToGo'] = (legs, index) =>
      costOf(this.#map.space, eased(limits), legs[0]!.points[index]!, arcsFrom(legs, index), legs[0]!.direction);
    return { ...plan, costToGo };
  }
}
