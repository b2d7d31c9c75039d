import { sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { distance, formatPoint, wrapAngle } from '../base/geometry.js';
import { lengthOf, toLegs } from './path.js';
import { brake, isLinkStalled, needsBraking, noAnswer, whenCommandLands } from './brake.js';
import { CONTROL_PERIOD, motorForSpeed } from './follower.js';
import { type Ending, gapAhead, Journey } from './journey.js';
import type { Plan } from './planner.js';
import { checkGoal, type Navigation, noWay, route, Unreachable } from './router.js';
import { type Goal, HEADING_TOLERANCE } from './shots.js';
import { CREEP } from './speed-rules.js';
import { PATIENCE, StallWatch } from './watch.js';

/** Changing the beacon's period takes a while to help. */
const PATIENCE_IF_JAMMED = 20;
const FRESH_FIX = 0.5;
const LONGEST_JOURNEY = 120;
/** In radians, where the heading is all that counts. */
const FACING_TOLERANCE = 0.04;
const MOST_CORRECTIONS = 3;
/** A correction that needs a cusp is itself this many times less exact than a plain one. */
const MANOEUVRE_TOLERANCE = 1.6;
/** The rules' limit is 30 cm; this leaves room for the error of the fixes. */
const LARGEST_MISS = 22;
/** The room in cm that finding the heading needs ahead. */
const PROBE_ROOM = 45;
/** Long enough for most ghost echoes to end. */
const SECOND_THOUGHTS = { times: 4, pause: 0.5 };

/** Drives to the goal, checks the result by fresh fixes, and corrects it if need be. The car stands when this ends, in any way. */
export async function driveTo(navigation: Navigation, goal: Goal, signal: AbortSignal): Promise<void> {
  const { clock, tuning } = navigation;
  const deadline = clock.now() + LONGEST_JOURNEY;
  checkGoal(navigation, goal);
  try {
    let ending: Ending | undefined;
    for (let arrivals = 0; clock.now() < deadline; arrivals += Number(ending === 'arrived')) {
      await regainControl(navigation, ending !== undefined, signal);
      const state = whenCommandLands(navigation);
      const miss = goal.within === undefined ? distance(state, goal) : 0;
      const askew =
        Math.abs(wrapAngle(state.heading - (goal.heading ?? state.heading))) /
        (goal.within === undefined ? HEADING_TOLERANCE : FACING_TOLERANCE);
      const isWithin = (factor: number): boolean => miss <= factor * tuning.tolerance && askew <= factor;
      if (isWithin(1) || (arrivals > MOST_CORRECTIONS && miss <= LARGEST_MISS)) return;
      if (arrivals > MOST_CORRECTIONS)
        throw new Unreachable(`The car cannot get closer than ${Math.round(miss)} cm to ${formatPoint(goal)}.`);

      const aim = arrivals > 0 ? { ...goal, reverse: false, within: goal.within && Infinity } : goal;
      const nearEnough = arrivals > 0 && miss <= LARGEST_MISS;
      const plan = await planStanding(navigation, aim, ending === 'too-close', nearEnough, signal);
      if (!plan || (isWithin(MANOEUVRE_TOLERANCE) && isManoeuvre(plan))) return;
      ending = await new Journey(navigation, aim, plan, signal).drive();
    }
    throw new JobError(
      `The car has not reached ${formatPoint(goal)} in ${LONGEST_JOURNEY} s. See obstacles() for what is in its way.`,
    );
  } catch (error) {
    if (!signal.aborted) await brake(navigation, signal);
    throw error;
  }
}

function isManoeuvre({ start, arcs }: Plan): boolean {
  return toLegs(start, arcs).length > 1 || lengthOf(arcs) > 2 * LARGEST_MISS;
}

/** Undefined if there is no way but the car is `nearEnough`. */
async function planStanding(
  navigation: Navigation,
  goal: Goal,
  mustBackOff: boolean,
  nearEnough: boolean,
  signal: AbortSignal,
): Promise<Plan | undefined> {
  for (let attempt = 0; ; attempt++) {
    const plan = await route(navigation, whenCommandLands(navigation), goal, signal, mustBackOff);
    if (plan || nearEnough) return plan;
    const { version } = navigation.map;
    if (attempt === 0 && !goal.wary) navigation.map.occupancy.forgetDistant();
    while (navigation.map.version === version && ++attempt <= SECOND_THOUGHTS.times)
      await sleep(navigation.clock, SECOND_THOUGHTS.pause, signal);
    if (attempt < SECOND_THOUGHTS.times) continue;
    checkGoal(navigation, goal);
    throw noWay(goal);
  }
}

/** Waits for a working link and a fresh fix, stops the car, and finds its heading if that is unknown. */
async function regainControl(navigation: Navigation, hasDriven: boolean, signal: AbortSignal): Promise<void> {
  const { clock, tracker } = navigation;
  for (let probes = 0; ; probes++) {
    const start = clock.now();
    while (isLinkStalled(navigation) || clock.now() - tracker.lastFixTime > FRESH_FIX || tracker.inDoubt) {
      if (clock.now() - start > (navigation.isJammed() ? PATIENCE_IF_JAMMED : PATIENCE))
        throw isLinkStalled(navigation) ? noAnswer(navigation) : navigation.noFix();
      await sleep(clock, CONTROL_PERIOD / 2, signal);
    }
    // A car that has stood all along needs no second look.
    if (hasDriven || needsBraking(navigation)) await brake(navigation, signal);
    if (tracker.knows === 'pose') return;
    if (probes > 2) throw new JobError("The car's heading cannot be found. Give it with place(x, y, degrees).");
    await findHeading(navigation, signal);
  }
}

/** Creeps a hand's breadth: forwards if the sensors show room there. */
async function findHeading(navigation: Navigation, signal: AbortSignal): Promise<void> {
  const { clock, tracker, car, tuning } = navigation;
  const direction = gapAhead(navigation, 0) > PROBE_ROOM ? 1 : -1;
  const stall = new StallWatch(clock);
  car.setSteering(Math.round(tracker.at(clock.now()).straight));
  const start = clock.now();
  while (tracker.knows !== 'pose' && !isLinkStalled(navigation) && clock.now() - tracker.lastFixTime < FRESH_FIX) {
    stall.check(tracker.at(tracker.lastFixTime));
    // Without a heading the tracker cannot learn that the car is weak, so the asked speed rises until it has moved.
    const speed = CREEP * (1 + Math.max(0, clock.now() - start - 0.8));
    car.setMotor(motorForSpeed(tracker.model, whenCommandLands(navigation), direction, speed, tuning));
    await sleep(clock, CONTROL_PERIOD, signal);
  }
  await brake(navigation, signal);
}
