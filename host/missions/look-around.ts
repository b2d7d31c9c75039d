import { sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { radians } from '../base/geometry.js';
import { needsBraking } from '../control/brake.js';
import { LONGEST_ECHO, type Side, SIDES } from '../car/sensors.js';
import { CONTROL_PERIOD, DONE, type Driver } from '../control/driver.js';
import { motorForSpeed } from '../control/follower.js';
import { hazardOf } from '../control/loop.js';
import { PROFILES } from '../control/profiles.js';
import { StallWatch } from '../control/watch.js';
import type { Navigation } from './navigation.js';
import { awaitSenses } from './readiness.js';
import { firstGuesses } from '../estimation/on-map/first-guesses.js';
import type { MapLocalizer } from '../estimation/on-map/localizer.js';
import { Moves } from './moves.js';
import { symmetryOf } from '../estimation/on-map/symmetry.js';

/** Long enough for most ghosts to end, in seconds. */
const FIRST_LOOK = 3;
/** The first guesses may all have followed a ghost. More attempts would only give a wrong map more chances. */
const ATTEMPTS = 2;
/** In cm/s: a creep, since the car does not know what is around it. */
const SPEED = 26;
/** In seconds. By then the car has turned round several times. */
const LONGEST_SEARCH = 120;
/** A pose must stay the only one that fits while the car drives this many cm further. */
const PROBATION = 120;
/** And the sensors must have swept this far round, or a box that is missing might never be missed. */
const FULL_LOOK = radians(330);
/** The readings need this many seconds to show what a brake pulse has left. */
const SETTLING = 0.5;
/** Of the brakes, for one stop. */
const MOST_PULSES = 4;

export function unsure(doubt: string, remedy = 'Call scan(), or give the pose with place(x, y, degrees).'): JobError {
  return new JobError(`The pose is unsure: ${doubt}. ${remedy}`);
}

/** Drives about until one pose alone fits the map. The car stands when this ends, in any way. */
export async function lookAround(navigation: Navigation, localizer: MapLocalizer, signal: AbortSignal): Promise<void> {
  const { clock } = navigation;
  const remedy = 'Put a box in the arena and on the map, or give the pose with place(x, y, degrees).';
  const symmetry = symmetryOf(localizer.surfaces);
  if (symmetry) throw unsure(`the map is too symmetric; turned by ${Math.round(symmetry)}° it looks the same`, remedy);
  const deadline = clock.now() + LONGEST_SEARCH;
  try {
    for (let attempt = 0; attempt < ATTEMPTS && clock.now() < deadline; attempt++) {
      await stand(navigation, signal);
      await guess(navigation, localizer, signal);
      if (await explore(navigation, localizer, deadline, signal)) return localizer.confirm();
    }
    throw unsure(localizer.doubt ?? 'time ran out', 'Check the map, or give the pose with place(x, y, degrees).');
  } finally {
    if (!signal.aborted) await stand(navigation, signal);
  }
}

async function stand({ loop, clock }: Navigation, signal: AbortSignal): Promise<void> {
  loop.cutMotor();
  for (let pulse = 0; pulse < MOST_PULSES && needsBraking(loop.state); pulse++) {
    await loop.brake(signal, { once: true });
    await sleep(clock, SETTLING, signal);
  }
}

async function guess(navigation: Navigation, localizer: MapLocalizer, signal: AbortSignal): Promise<void> {
  const { car, clock, map } = navigation;
  const readings: Record<Side, number[]> = { left: [], right: [] };
  const stopListening = car.on('range', ({ side, distance }) => readings[side].push(distance));
  await sleep(clock, FIRST_LOOK, signal).finally(stopListening);
  await awaitSenses(navigation, signal);
  // A ghost is always nearer than the real echo; the very furthest may be an echo that was missed.
  const realEcho = (side: Side): number => readings[side].toSorted((a, b) => a - b).at(-3) ?? 0;
  const furthest = { left: realEcho('left'), right: realEcho('right') };
  const silent = SIDES.find((side) => furthest[side] === 0);
  if (silent) throw new JobError(`The ${silent} distance sensor gives no readings. Check it with dist().`);

  const search = firstGuesses(furthest, localizer.surfaces, map.space);
  let slice = search.next();
  for (; !slice.done; slice = search.next()) await sleep(clock, 0.001, signal);
  if (!slice.value)
    throw unsure('the map is too empty; its walls enclose nothing', 'Give the pose with place(x, y, degrees).');
  if (slice.value.length === 0)
    throw unsure('no place on the map gives these distance readings', 'Check the map, and clear what is not on it.');
  localizer.startFrom(slice.value, clock.now());
  await sleep(clock, SETTLING, signal);
}

/** Resolves to whether the pose was found; if not, time is up or the guesses were all wrong. */
async function explore(
  navigation: Navigation,
  localizer: MapLocalizer,
  deadline: number,
  signal: AbortSignal,
): Promise<boolean> {
  const { loop, clock, tuning } = navigation;
  const moves = new Moves(navigation, localizer);
  let [tested, turned, leftmost, rightmost] = [0, 0, 0, 0];
  const isFound = (): boolean => tested > PROBATION && leftmost - rightmost > FULL_LOOK;
  const isOver = (): boolean => isFound() || clock.now() >= deadline || localizer.isContradicted;

  /** Drives in one direction, for as long as the moves do. */
  const stretch = (): Driver => {
    const stall = new StallWatch();
    let direction: number | undefined;
    return {
      step(state) {
        const [{ time, model, car }, move] = [state, moves.next(state)];
        if (isOver() || move.direction !== (direction ??= move.direction)) return DONE;
        // No pose can be trusted to show whether the car moves, but its readings change if it does.
        const [x = 0, y = 0] = navigation.echoes().map(({ latest }) => Math.min(LONGEST_ECHO, latest?.distance ?? 0));
        stall.check(time, { x, y }, '');
        tested = localizer.belief.doubt ? 0 : tested + Math.abs(car.speed) * CONTROL_PERIOD;
        turned += car.speed * car.curvature * CONTROL_PERIOD;
        [leftmost, rightmost] = [Math.max(leftmost, turned), Math.min(rightmost, turned)];
        return {
          steering: model.steeringFor(car, direction * move.turn * model.lock),
          motor: motorForSpeed(model, car, direction, SPEED, tuning),
        };
      },
    };
  };
  while (!isOver()) {
    await awaitSenses(navigation, signal);
    // After a hazard the car stands, and the next move may be the same. The pause lets the readings change.
    if (await loop.run(stretch(), PROFILES.lookAround, signal).catch(hazardOf)) await sleep(clock, SETTLING, signal);
    if (!isFound()) await stand(navigation, signal);
  }
  return isFound();
}
