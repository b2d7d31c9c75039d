import { JobError } from '../base/errors.js';
import { degrees, distance, formatPoint, type Point, shifted, wrapAngle } from '../base/geometry.js';
import { LEAST_GAP } from '../car/sensors.js';
import { Overruled } from '../control/loop.js';
import { gapAhead } from '../control/state.js';
import { ProgressWatch } from '../control/watch.js';
import type { CarState } from '../model/motion.js';
import { type Goal, isFacing } from '../model/path.js';
import { HEADING_TOLERANCE } from '../planning/analytic-expansions.js';
import { checkGoal, noWay, type Route, Unreachable } from '../planning/planner.js';
import { driveRoute } from './journey.js';
import { type Navigation, standUntil } from './navigation.js';
import { awaitBothSensors, regainControl } from './readiness.js';

/** In seconds. The rules allow five minutes for a whole challenge. */
const LONGEST_JOURNEY = 120;
/** In radians, where the heading is all that counts. */
const FACING_TOLERANCE = 0.06;
/** A miss that so many tries have not mended is beyond the car or the fixes. */
const MOST_CORRECTIONS = 4;
/** A race that is stopped this often is wedged beside something, and only a careful drive creeps out. */
const MOST_EMERGENCY_STOPS = 2;
/** The monitor may stop the car so many times in a row within so many cm. Then no plan will get it any further. */
const WEDGED = { times: 4, within: 10 };
/** In cm ahead of the bumper. With less, a car cannot steer round what stands there. */
const ROOM_TO_SWERVE = 1.5 * LEAST_GAP;
/** A plan can keep to seen ground only once the map has this many cm of it ahead. Each sensor renews within this many seconds. */
const FIRST_LOOK = { ahead: 45, seconds: 0.3 };
/** In seconds: how long `most` ghost echoes last, and how long a car with no other way waits for the `longest` to end. */
const GHOST_LASTS = { most: 3, longest: 10 };

/**
 * Drives to the goal, checks the result by fresh fixes, and corrects it if need be. Resolves to a state that is within the
 * tolerance. The car stands when this ends, in any way.
 */
export async function driveTo(navigation: Navigation, wanted: Goal, signal: AbortSignal): Promise<CarState> {
  const { clock, loop, tuning, controller, map } = navigation;
  const goal = { ...wanted, emptyField: wanted.emptyField || navigation.echoes().length === 0 };
  const deadline = clock.now() + LONGEST_JOURNEY;
  const progress = new ProgressWatch(goal);
  /** Where the monitor has stopped the car for something in its way. */
  const emergencyStops: Point[] = [];
  let [arrivals, hasDriven] = [0, false];
  if (goal.emptyField) map.occupancy.forgetDoubtful();
  try {
    while (clock.now() < deadline) {
      map.occupancy.expectsEmptyField = goal.emptyField;
      await regainControl(navigation, hasDriven, signal);
      if (!goal.emptyField && !isFacing(goal) && !hasDriven) await lookAhead(navigation, signal);
      const { car } = loop.state;
      const miss = missOf(car, goal, tuning.tolerance);
      if (!miss) return car;

      const race = goal.race && emergencyStops.length < MOST_EMERGENCY_STOPS;
      const aim = { ...goal, race, ...(arrivals > 0 && { within: goal.within && Infinity }) };
      const stopsHere = emergencyStops.filter((place) => distance(place, car) < WEDGED.within).length;
      const plan = arrivals <= MOST_CORRECTIONS && (await planStanding(navigation, aim, stopsHere, signal));
      if (!plan && arrivals === 0) throw noWay(goal);
      if (!plan)
        throw new Unreachable(
          `The car stands ${miss}, and cannot correct that. Choose a place with more room, or allow more with tune({ tolerance }).`,
        );
      hasDriven = true;
      try {
        if ((await driveRoute(navigation, aim, plan, progress, signal)) !== 'arrived') continue;
        arrivals++;
        progress.restart();
      } catch (error) {
        if (!(error instanceof Overruled)) throw error;
        const isBlind = ['link', 'fix', 'sensors', 'unseen'].includes(error.hazard.kind);
        progress.setBack(isBlind ? 'blind' : 'blocked');
        if (error.hazard.kind === 'unseen') await awaitBothSensors(navigation, signal);
        if (isBlind) continue;
        if (controller.blame) throw controller.blame(error.message);
        if (stopsHere >= WEDGED.times) throw new Unreachable(`${error.message} No other way leads on from there.`);
        if (stopsHere >= WEDGED.times / 2 && !goal.onSeenGround) map.occupancy.forgetDoubtful();
        if (emergencyStops.push(loop.state.car) === MOST_EMERGENCY_STOPS && race)
          navigation.onCareful(`the car had to stop ${emergencyStops.length} times for an obstacle`);
      }
    }
    throw new JobError(
      `The car has not reached ${formatPoint(goal)} in ${LONGEST_JOURNEY} s. See obstacles() for what is in its way.`,
    );
  } catch (error) {
    if (!signal.aborted) await loop.brake(signal, { eager: true });
    throw error;
  } finally {
    map.occupancy.expectsEmptyField = false;
  }
}

function lookAhead(navigation: Navigation, signal: AbortSignal): Promise<boolean> {
  const { ahead, seconds } = FIRST_LOOK;
  return standUntil(
    navigation,
    ({ space, model, car }) => space.isSeen(model.axle(shifted(car, ahead)), 1),
    seconds,
    signal,
  );
}

/** In words; undefined within the tolerance. */
function missOf(state: CarState, goal: Goal, tolerance: number): string | undefined {
  const factor = Math.max(1, (goal.tolerance ?? 0) / tolerance);
  const away = isFacing(goal) ? 0 : distance(state, goal);
  const headingError = Math.abs(wrapAngle(state.heading - (goal.heading ?? state.heading)));
  const misses = [
    away > factor * tolerance && `${away.toFixed(1)} cm from ${formatPoint(goal)}`,
    headingError > factor * (isFacing(goal) ? FACING_TOLERANCE : HEADING_TOLERANCE) &&
      `${Math.round(degrees(headingError))}° off its heading`,
  ];
  return misses.filter(Boolean).join(' and ') || undefined;
}

/** Undefined if there is no way. `stopsHere` counts the times that the monitor has stopped the car at this place. */
async function planStanding(
  navigation: Navigation,
  goal: Goal,
  stopsHere: number,
  signal: AbortSignal,
): Promise<Route | undefined> {
  const { planner, loop, map, clock } = navigation;
  const search = (mustBackOff: boolean): Promise<Route | undefined> => {
    const { model, weak } = loop.state;
    return planner.plan({ model, state: weak, goal, mustBackOff, canWait: true }, signal);
  };
  // A ghost is better waited out than backed away from.
  await standUntil(
    navigation,
    ({ sensors }) => sensors.every(({ gap = Infinity, realGap }) => gap > ROOM_TO_SWERVE || realGap <= ROOM_TO_SWERVE),
    GHOST_LASTS.most,
    signal,
  );
  // A scan has other places to go to.
  for (const end = clock.now() + GHOST_LASTS[goal.onSeenGround ? 'most' : 'longest']; ;) {
    // A search that fails takes long, and the ghost that blocked it may be gone by then.
    const { version } = map;
    const hasRoom = gapAhead(loop.state) > ROOM_TO_SWERVE;
    const backsOff = stopsHere > (hasRoom ? 1 : 0);
    // On the edge there is no room to back off, but a car that has stopped well short needs none.
    const plan = (await search(backsOff)) ?? (backsOff && hasRoom ? await search(false) : undefined);
    if (plan) return plan;
    if (!goal.onSeenGround) map.occupancy.forgetDoubtful();
    if (clock.now() < end && (await standUntil(navigation, () => map.version !== version, GHOST_LASTS.most, signal)))
      continue;
    checkGoal(map.space, goal);
    return undefined;
  }
}
