import { setImmediate } from 'node:timers/promises';
import { type Clock, sleep } from '../base/clock.js';
import { distance } from '../base/geometry.js';
import type { Tuning } from '../config/tuning.js';
import type { Space } from '../mapping/space.js';
import { type CarState, type MotionModel, STANDING } from '../model/motion.js';
import { arcsFrom, isFacing } from '../model/path.js';
import { isDirect, type Turning } from './analytic-expansions.js';
import { costOf, eased, limitsFor } from './costs.js';
import { type Plan, planPath } from './plan-path.js';
import type { Planner, PlanRequest, Route } from './planner.js';
import { type Race, raceCost } from './race-costs.js';
import { racingLine } from './racing-line.js';

/** Paths turn this much wider than the car can, which leaves the follower steering to correct with. */
const RADIUS_RESERVE = { roomy: 1.12, racing: 1.04, squeezed: 1 };
/** In cm. A race may end this far beside its goal, to spare a manoeuvre. */
const RACE_SHORTFALL = 8;
/** In a race, a tighter path must be this much cheaper: most of a cusp. */
const WORTH_SQUEEZING = 60;
/** Sound and replies are let through after every slice. Every few, time moves on too, also on the simulator. */
const PAUSE = { seconds: 0.001, every: 5 };

export function turningOf(
  model: MotionModel,
  { steeringGain }: CarState,
  { tolerance }: Tuning,
  reserve = RADIUS_RESERVE.roomy,
): Turning {
  const radius = reserve / model.lock / Math.min(1, steeringGain);
  return { radius, beaconOffset: model.profile.beaconOffset, tolerance: 0.7 * tolerance };
}

/** Yields between slices of work. With `isCareful`, a race turns as widely as a careful drive. */
function* search(
  space: Space,
  tuning: Tuning,
  request: PlanRequest,
  isCareful = false,
): Generator<void, Plan | undefined> {
  const { model, state, mustBackOff } = request;
  const goal = { ...request.goal, race: request.goal.race && !isCareful };
  const [start, direction] = [model.axle(state), Math.abs(state.speed) > STANDING ? Math.sign(state.speed) : 0];
  const turning = (reserve: number): Turning => ({
    ...turningOf(model, state, tuning, reserve),
    ...(goal.race && goal.heading === undefined && { tolerance: RACE_SHORTFALL }),
  });
  // A longer search finds ways that cover less unseen ground. An empty field has no such risk, and a scan takes none.
  // Nor does it suit face(), since the heading is hard to track over its many short legs.
  const isThorough = request.canWait && !goal.emptyField && !goal.onSeenGround && !isFacing(goal);
  const problem = { space, start, direction, goal, mustBackOff, isThorough, margin: tuning.margin };
  const race = request.goal.race ? raceOf(space, tuning, request) : undefined;
  const priced = (plan?: Plan): Plan | undefined =>
    plan && race ? { ...plan, cost: raceCost(race, plan.limits, start, plan.arcs) } : plan;

  let line: Plan | undefined;
  if (race && goal.heading === undefined && !goal.reverse && !mustBackOff && direction >= 0) {
    const limits = limitsFor(space, start, goal, tuning.margin, false);
    line = yield* racingLine(race, limits, goal, turning(RADIUS_RESERVE[isCareful ? 'roomy' : 'racing']));
    const isLoop = line && !isDirect(line.arcs, distance(start, goal));
    // Where obstacles may hide, a three-point turn can be the better way, since it stays on ground that has been seen.
    if (line && !isLoop && goal.emptyField) return line;
    // A loop sweeps much unseen ground, so there must be an obstacle to go round.
    if (isLoop && space.isEmpty) line = undefined;
  }
  const roomy = priced(yield* planPath({ turning: turning(RADIUS_RESERVE.roomy), ...problem }));
  const best = line && line.cost < (roomy?.cost ?? Infinity) ? line : roomy;

  // A tighter search is for a standing car with no other way, and for a race where it may save a reversal.
  const mayPay = goal.race && !space.isEmpty && (roomy?.arcs.some(({ length }) => length < 0) ?? true);
  if (!mayPay && (best || direction !== 0)) return best;
  const tight = priced(yield* planPath({ turning: turning(RADIUS_RESERVE.squeezed), squeeze: true, ...problem }));
  return tight && tight.cost + WORTH_SQUEEZING < (best?.cost ?? Infinity) ? tight : best;
}

function raceOf(space: Space, tuning: Tuning, { model, state, goal }: PlanRequest): Race {
  return { model, state, space, blindSpeed: tuning.blindSpeed, emptyField: goal.emptyField };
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
    const searching = search(this.#map.space, this.#tuning, request, request.goal.race && !this.#mayRace());
    for (;;) {
      const slice = searching.next();
      slices.push(performance.now() - sliceStart);
      if (slice.done) {
        this.#onSearch(slices);
        return slice.value && this.#asRoute(slice.value, request);
      }
      await (slices.length % PAUSE.every === 0 ? sleep(clock, PAUSE.seconds, signal) : clock.hold(setImmediate()));
      sliceStart = performance.now();
    }
  }

  #asRoute({ limits, ...plan }: Plan, request: PlanRequest): Route {
    const costToGo: Route['costToGo'] = (legs, index, state) => {
      const [{ space }, from, arcs] = [this.#map, legs[0]!.points[index]!, arcsFrom(legs, index)];
      return request.goal.race
        ? raceCost(raceOf(space, this.#tuning, { ...request, state }), eased(limits), from, arcs)
        : costOf(space, eased(limits), from, arcs, legs[0]!.direction);
    };
    const { race, emptyField, onSeenGround } = request.goal;
    return { costToGo, isProvisional: race || !(emptyField || onSeenGround), ...plan };
  }
}
