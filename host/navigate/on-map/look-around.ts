// Active localization: of the moves that turn the sensors to new ground, take one that is safe wherever the car may be.

import { sleep } from '../../base/clock.js';
import { JobError } from '../../base/errors.js';
import { alongArc } from '../../base/geometry.js';
import { minBy, sum } from '../../base/numbers.js';
import { type Side, SIDES } from '../../car/ranges.js';
import { brakeOnce, isLinkStalled, needsBraking, noAnswer, whenCommandLands } from '../brake.js';
import { CONTROL_PERIOD, motorForSpeed } from '../follower.js';
import { gapAhead } from '../journey.js';
import type { Navigation } from '../router.js';
import { CREEP, LEAST_GAP } from '../speed-rules.js';
import { firstGuesses } from './first-guesses.js';
import type { MapLocalizer } from './localizer.js';
import { symmetryOf } from './symmetry.js';

/** Long enough for most ghosts to end, in seconds. */
const FIRST_LOOK = 3;
const SPEED = 30;
const LONGEST_SEARCH = 90;
/** A pose must stay the only one that fits while the car drives this many cm further. */
const PROBATION = 120;
/** A move is tested at these distances, in cm, for this much room around the car. */
const [TESTED_AT, ROOM] = [[10, 20, 30, 40], 12];
/** Against a cost of 1 for a move that does not turn the way that the car has been turning. */
const COST = { risk: 60, cusp: 0.8, reversing: 0.2 };
const RECONSIDER_PERIOD = 0.2;
const SETTLING = 0.5;

interface Move {
  direction: number;
  /** 1 turns the car anticlockwise, −1 clockwise. */
  turn: number;
}

const MOVES = [1, -1].flatMap((direction) => [1, 0, -1].map((turn): Move => ({ direction, turn })));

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
    while (clock.now() < deadline) {
      await stand(navigation, signal);
      await guess(navigation, localizer, signal);
      if (await explore(navigation, localizer, deadline, signal)) return;
    }
    throw unsure(localizer.belief.doubt ?? 'there was no room to put it to the test', `Check the map. ${remedy}`);
  } finally {
    if (!signal.aborted) await stand(navigation, signal);
  }
}

async function stand(navigation: Navigation, signal: AbortSignal): Promise<void> {
  for (let pulse = 0; pulse < 4 && (await brakeOnce(navigation, signal)); pulse++)
    await sleep(navigation.clock, SETTLING, signal);
}

async function guess(navigation: Navigation, localizer: MapLocalizer, signal: AbortSignal): Promise<void> {
  const { car, clock, map } = navigation;
  const readings: Record<Side, number[]> = { left: [], right: [] };
  const stopListening = car.on('range', ({ side, distance }) => readings[side].push(distance));
  await sleep(clock, FIRST_LOOK, signal).finally(stopListening);
  if (isLinkStalled(navigation)) throw noAnswer(navigation);
  // A ghost is always nearer than the real echo; the very furthest may be an echo that was missed.
  const realEcho = (side: Side): number => readings[side].toSorted((a, b) => a - b).at(-3) ?? 0;
  const furthest = { left: realEcho('left'), right: realEcho('right') };
  const silent = SIDES.find((side) => furthest[side] === 0);
  if (silent) throw new JobError(`The ${silent} distance sensor gives no readings. Check it with dist().`);
  if (Math.min(furthest.left, furthest.right) === Infinity)
    throw unsure('the map is too empty here, and the sensors see nothing', 'Turn the car towards a wall.');

  const search = firstGuesses(furthest, localizer.surfaces, map.space);
  let slice = search.next();
  for (; !slice.done; slice = search.next()) await sleep(clock, 0.001, signal);
  if (slice.value.length === 0)
    throw unsure('no place on the map gives these distance readings', 'Check the map, and clear what is not on it.');
  localizer.startFrom(slice.value, clock.now());
  await sleep(clock, SETTLING, signal);
}

/** Resolves to whether the pose was found. */
async function explore(navigation: Navigation, localizer: MapLocalizer, deadline: number, signal: AbortSignal): Promise<boolean> {
  const { car, clock, tracker, tuning } = navigation;
  const { model } = tracker;
  let move: Move | undefined;
  let [sense, tested, nextChoice, lastTime] = [1, 0, 0, clock.now()];
  while (clock.now() < deadline && localizer.particles[0]!.misfit < 0.5) {
    if (isLinkStalled(navigation)) {
      await waitForLink(navigation, signal);
      continue;
    }
    const state = whenCommandLands(navigation);
    tested = localizer.belief.doubt ? 0 : tested + Math.abs(state.speed) * (clock.now() - lastTime);
    lastTime = clock.now();
    if (tested > PROBATION) {
      localizer.onProbation = false;
      await sleep(clock, 0, signal);
      return true;
    }
    if (clock.now() >= nextChoice) {
      const last = move;
      const isBlocked = gapAhead(navigation, state.speed) < LEAST_GAP + 12;
      const costOf = ({ direction, turn }: Move): number =>
        (direction > 0 && isBlocked ? 1e3 : 0) +
        COST.risk * riskOf(navigation, localizer, { direction, turn }) +
        (1 - turn * sense) +
        (last && direction !== last.direction ? COST.cusp : 0) +
        (direction < 0 ? COST.reversing : 0);
      move = minBy(MOVES, costOf)!;
      if (!last && move.turn !== 0) sense = move.turn;
      nextChoice = clock.now() + RECONSIDER_PERIOD;
      if (last && move.direction !== last.direction) {
        await stand(navigation, signal);
        nextChoice = clock.now() + 2 * RECONSIDER_PERIOD;
        continue;
      }
    }
    const { direction, turn } = move!;
    const steering = model.steeringFor(state, direction * turn * model.lock);
    if (steering !== car.controls.steering) car.setSteering(steering);
    car.setMotor(motorForSpeed(model, state, direction, SPEED, tuning));
    await sleep(clock, CONTROL_PERIOD, signal);
  }
  return false;
}

async function waitForLink(navigation: Navigation, signal: AbortSignal): Promise<void> {
  const { clock } = navigation;
  await brakeOnce(navigation, signal);
  for (const end = clock.now() + 5; isLinkStalled(navigation); await sleep(clock, CONTROL_PERIOD, signal))
    if (clock.now() > end) throw noAnswer(navigation);
}

/** The probability that the move runs into the map or off the field, with near misses counting in part. */
function riskOf({ map, tracker }: Navigation, { particles }: MapLocalizer, { direction, turn }: Move): number {
  const { space } = map;
  const { model } = tracker;
  return sum(
    particles.map(({ filter, weight }) => {
      const axle = model.axle(filter.state);
      const roomAfter = (length: number): number => {
        const pose = alongArc(axle, direction * length, direction * turn * model.lock);
        return Math.min(space.clearance(pose), space.inside(model.beacon(pose)) + ROOM / 2);
      };
      const wanted = ROOM + Math.hypot(filter.deviation('x'), filter.deviation('y')) / 2;
      const [now, least] = [roomAfter(0), Math.min(...TESTED_AT.map(roomAfter))];
      return weight * Math.min(1, Math.max(0, Math.min(now, wanted) - least) / wanted);
    }),
  );
}
