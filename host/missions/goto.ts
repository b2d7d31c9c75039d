import { sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { degrees, distance, formatPoint, shifted, wrapAngle } from '../base/geometry.js';
import type { CarState } from '../model/motion.js';
import { brake, brakeOnce, needsBraking } from '../control/brake.js';
import { CONTROL_PERIOD, gapAhead, linkTrouble, whenCommandLands } from '../control/chassis.js';
import { motorForSpeed } from '../control/follower.js';
import { type Ending, Journey } from './journey.js';
import { ProgressWatch, StallWatch } from '../control/watch.js';
import type { Goal } from '../model/path.js';
import { HEADING_TOLERANCE } from '../planning/analytic-expansions.js';
import { checkGoal, noWay, type Route, Unreachable } from '../planning/planner.js';
import { type Navigation, PATIENCE } from './navigation.js';
import { CREEP, LEAST_GAP } from '../control/speed-rules.js';

/** Changing the beacon's period takes a while to help. */
const PATIENCE_IF_JAMMED = 20;
const LONGEST_JOURNEY = 120;
/** In radians, where the heading is all that counts. */
const FACING_TOLERANCE = 0.06;
const [MOST_CORRECTIONS, MOST_LOOKS] = [4, 3];
/** A race that is stopped this often is wedged beside something, and only a careful drive creeps out. */
const MOST_CLOSE_CALLS = 2;
/** The room in cm that finding the heading needs ahead. */
const PROBE_ROOM = 45;
const ROOM_TO_SWERVE = 1.5 * LEAST_GAP;
/** In seconds: each sensor renews within this. */
const LONGEST_LOOK = 0.3;
/** Long enough for most ghost echoes to end. */
const SECOND_THOUGHTS = { times: 4, pause: 0.5 };

/**
 * Drives to the goal, checks the result by fresh fixes, and corrects it if need be. Resolves to a state that is within the
 * tolerance. The car stands when this ends, in any way.
 */
export async function driveTo(navigation: Navigation, goal: Goal, signal: AbortSignal): Promise<CarState> {
  const { clock, tuning } = navigation;
  const deadline = clock.now() + LONGEST_JOURNEY;
  const progress = new ProgressWatch(goal);
  checkGoal(navigation.map.space, goal);
  try {
    let ending: Ending | undefined;
    let from: CarState | undefined;
    let closeCalls = 0;
    for (let arrivals = 0; clock.now() < deadline; arrivals += Number(ending === 'arrived')) {
      await regainControl(navigation, ending !== undefined, signal);
      if (goal.race && !goal.emptyField && !ending) await lookAhead(navigation, signal);
      const state = whenCommandLands(navigation);
      const miss = missOf(state, goal, tuning.tolerance);
      if (!miss) return state;

      from ??= state;
      const race = goal.race && closeCalls < MOST_CLOSE_CALLS;
      const aim = { from, ...goal, race, ...(arrivals > 0 && { within: goal.within && Infinity }) };
      const plan =
        arrivals <= MOST_CORRECTIONS && (await planStanding(navigation, aim, ending === 'too-close', signal));
      if (!plan && arrivals === 0) throw noWay(goal);
      if (!plan)
        throw new Unreachable(
          `The car stands ${miss}, and cannot correct that. Choose a place with more room, or allow more with tune({ tolerance }).`,
        );
      ending = await new Journey(navigation, aim, plan, progress, signal).drive();
      if (race && ending === 'too-close' && ++closeCalls === MOST_CLOSE_CALLS)
        navigation.onCareful(`the car had to stop ${closeCalls} times for an obstacle`);
      if (ending === 'arrived') progress.restart();
      else if (ending !== 'needs-plan') progress.setBack(ending === 'blind' ? 'blind' : 'blocked');
    }
    throw new JobError(
      `The car has not reached ${formatPoint(goal)} in ${LONGEST_JOURNEY} s. See obstacles() for what is in its way.`,
    );
  } catch (error) {
    if (!signal.aborted) await brake(navigation, signal, { eager: true });
    throw error;
  }
}

/** Waits until both sensors have put the ground ahead on the map, which a racing line depends on. */
async function lookAhead({ clock, map, tracker }: Navigation, signal: AbortSignal): Promise<void> {
  const isSeen = (): boolean => map.space.isSeen(tracker.model.axle(shifted(tracker.at(clock.now()), PROBE_ROOM)), 1);
  for (const end = clock.now() + LONGEST_LOOK; !isSeen() && clock.now() < end;)
    await sleep(clock, CONTROL_PERIOD, signal);
}

/** In words; undefined within the tolerance. */
function missOf(state: CarState, goal: Goal, tolerance: number): string | undefined {
  const factor = Math.max(1, (goal.tolerance ?? 0) / tolerance);
  const away = goal.within === undefined ? distance(state, goal) : 0;
  const askew = Math.abs(wrapAngle(state.heading - (goal.heading ?? state.heading)));
  const misses = [
    away > factor * tolerance && `${away.toFixed(1)} cm from ${formatPoint(goal)}`,
    askew > factor * (goal.within === undefined ? HEADING_TOLERANCE : FACING_TOLERANCE) &&
      `${Math.round(degrees(askew))}° off its heading`,
  ];
  return misses.filter(Boolean).join(' and ') || undefined;
}

/** Undefined if there is no way. */
async function planStanding(
  navigation: Navigation,
  goal: Goal,
  wasTooClose: boolean,
  signal: AbortSignal,
): Promise<Route | undefined> {
  const { planner, tracker } = navigation;
  const search = (mustBackOff: boolean): Promise<Route | undefined> =>
    planner.plan({ model: tracker.model, state: whenCommandLands(navigation), goal, mustBackOff }, signal);
  for (let attempt = 0; ; attempt++) {
    let plan = await search(wasTooClose);
    // On the edge there is no room to back off, but a car that has stopped well short needs none.
    if (!plan && wasTooClose && gapAhead(navigation, 0) > ROOM_TO_SWERVE) plan = await search(false);
    if (plan) return plan;
    const { version } = navigation.map;
    if (attempt === 0 && !goal.wary) navigation.map.occupancy.forgetDistant();
    while (navigation.map.version === version && ++attempt <= SECOND_THOUGHTS.times)
      await sleep(navigation.clock, SECOND_THOUGHTS.pause, signal);
    if (attempt < SECOND_THOUGHTS.times) continue;
    checkGoal(navigation.map.space, goal);
    return undefined;
  }
}

/** Waits for a working link and a fresh fix, stops the car, and finds its heading if that is unknown. */
export async function regainControl(navigation: Navigation, hasDriven: boolean, signal: AbortSignal): Promise<void> {
  const { car, clock, tracker, positioning } = navigation;
  const isReady = (): boolean => !linkTrouble(navigation) && tracker.hasFreshFix(clock.now()) && !tracker.inDoubt;
  for (let probes = 0, looks = 0; ;) {
    // Another command may have left the motor running.
    if (!isReady()) await brake(navigation, signal);
    for (
      const start = clock.now();
      !isReady() && !positioning.distrust;
      await sleep(clock, CONTROL_PERIOD / 2, signal)
    ) {
      // The link may be back before the fixes are.
      if (needsBraking(navigation)) await brake(navigation, signal);
      if (clock.now() - start > (positioning.isJammed ? PATIENCE_IF_JAMMED : PATIENCE))
        throw (
          (tracker.hasFreshFix(clock.now()) || !car.connected ? linkTrouble(navigation) : car.tooSlow) ??
          positioning.noFix()
        );
    }
    const distrust = positioning.distrust;
    if (distrust) throw distrust;
    // A car that has stood all along needs no second look.
    if (hasDriven || needsBraking(navigation)) await brake(navigation, signal);
    // If the fixes ended meanwhile, the car may have rolled on unseen.
    if (hasDriven && !isReady() && looks++ < MOST_LOOKS) continue;
    if (tracker.knows === 'pose') return;
    if (probes++ > 2) throw new JobError("The car's heading cannot be found. Give it with place(x, y, degrees).");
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
  while (tracker.knows !== 'pose' && !linkTrouble(navigation) && tracker.hasFreshFix(clock.now())) {
    stall.check(tracker.at(tracker.lastFixTime));
    // Without a heading the tracker cannot learn that the car is weak, so the asked speed rises until it has moved.
    const speed = CREEP * (1 + Math.max(0, clock.now() - start - 0.8));
    const unlimited = { ...tuning, topSpeed: Infinity };
    car.setMotor(motorForSpeed(tracker.model, whenCommandLands(navigation), direction, speed, unlimited));
    await sleep(clock, CONTROL_PERIOD, signal);
  }
  // The drive that follows takes up what is left of a creep.
  await (tracker.knows === 'pose' ? brakeOnce : brake)(navigation, signal);
}
