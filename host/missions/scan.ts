import { childController } from '../base/abort.js';
import { every } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { distance, type Point, relativeTo } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import { GHOSTS } from '../car/sensors.js';
import { chamfer } from '../dsp/chamfer.js';
import { driveTo } from './goto.js';
import { Unreachable } from '../planning/planner.js';
import type { Navigation } from './navigation.js';
import { type Goal, ROUGH_TOLERANCE } from '../model/path.js';

/** Unseen ground that is nowhere this many cm from seen ground is too small to hide an obstacle. */
const HIDING_PLACE = 14;
/** In cm. The car aims no nearer to the edge, so that it can turn there. */
const FROM_EDGE = 40;
/** In cm. A place this near to one that was tried is not tried again. */
const SAME_PLACE = 35;
/** This close to an obstacle, unseen ground is its inside. */
const INSIDE_OBSTACLE = 18;
/** An obstacle seen as wider than this has been seen from too far, or from one side only. */
const VAGUE_RADIUS = 24;
/** Bounds the places that a scan drives to. */
const MOST_PLACES = 24;
/** Bounds its turns to see more. */
const MOST_TURNS = 5;
/** A car that has seen less than this share of the field is hemmed in. */
const HEMMED_IN = 0.5;
/** It then turns by this many radians to see more, and stays within this many cm. */
const TURN = { angle: 0.25, within: 50 };

/** One cm deeper into unseen ground is worth this many cm of driving. */
const DEPTH_WORTH = 8;
/** In cm: room to stop behind an obstacle. */
const BEYOND_OBSTACLE = 70;

/** The deepest patch of unseen ground, with a preference for what is near. */
function nextHidingPlace({ map, tracker, clock }: Navigation, tried: readonly Point[]): Point | undefined {
  const { space, occupancy } = map;
  const { grid } = occupancy;
  const hidden = new Uint8Array(grid.size);
  for (let index = 0; index < grid.size; index++) {
    const cell = grid.centre(index);
    if (!grid.offField[index] && !occupancy.isSeen(cell) && space.distanceAt(cell.x, cell.y) > INSIDE_OBSTACLE)
      hidden[index] = 1;
  }
  const depths = chamfer(grid, hidden, 0);
  const car = tracker.at(clock.now());
  let best: Point | undefined;
  for (let index = 0, lowest = Infinity; index < grid.size; index++) {
    if (depths[index]! < HIDING_PLACE) continue;
    const cell = grid.centre(index);
    const cost = distance(car, cell) / DEPTH_WORTH - depths[index]!;
    if (cost < lowest && tried.every((place) => distance(place, cell) > SAME_PLACE)) [best, lowest] = [cell, cost];
  }
  return best;
}

/** A place beyond an obstacle that is vague, or may be a ghost: on the way there the sensors pass close by it. */
function nextRevisit({ map, tracker, clock }: Navigation, tried: Point[]): Point | undefined {
  const vague = map
    .found()
    .find(
      (each) =>
        (each.radius > VAGUE_RADIUS || each.seenFrom >= GHOSTS.nearest) &&
        tried.every((place) => distance(place, each) > SAME_PLACE / 2),
    );
  if (!vague) return undefined;
  tried.push(vague);
  const car = tracker.at(clock.now());
  const share = (vague.radius + BEYOND_OBSTACLE) / distance(car, vague);
  return { x: vague.x + share * (vague.x - car.x), y: vague.y + share * (vague.y - car.y) };
}

/** Resolves to false where there is no way. The drive also ends once it `isDone`. */
async function tryToReach(
  navigation: Navigation,
  goal: Goal,
  isDone: () => boolean,
  signal: AbortSignal,
): Promise<boolean> {
  const leg = childController(signal);
  const stopWatching = every(navigation.clock, 0.2, () => isDone() && leg.abort());
  try {
    await driveTo(navigation, { onSeenGround: true, tolerance: ROUGH_TOLERANCE, ...goal }, leg.signal);
    return true;
  } catch (error) {
    if (signal.aborted || !(leg.signal.aborted || error instanceof Unreachable)) throw error;
    await navigation.loop.brake(signal);
    return leg.signal.aborted;
  } finally {
    stopWatching();
    leg.abort();
  }
}

function seenShare({ map: { occupancy } }: Navigation): number {
  const { grid } = occupancy;
  const seen = grid.offField.filter((offField, index) => !offField && occupancy.isSeen(grid.centre(index)));
  return seen.length / grid.offField.filter((offField) => !offField).length;
}

/** Drives towards unseen ground until the sensors have swept it, and again, until no patch is left that could hide an obstacle. */
export async function scan(navigation: Navigation, signal: AbortSignal): Promise<void> {
  const { map, clock, tracker } = navigation;
  const { width, length } = map.space.field;
  const [tried, revisited]: [Point[], Point[]] = [[], []];
  for (let look = 0, turns = 0; look < MOST_PLACES; look++) {
    const hidden = nextHidingPlace(navigation, tried);
    const place = hidden ?? nextRevisit(navigation, revisited);
    if (!place) break;
    tried.push(place);
    const goal = { x: clamp(place.x, FROM_EDGE, width - FROM_EDGE), y: clamp(place.y, FROM_EDGE, length - FROM_EDGE) };
    const reached = await tryToReach(
      navigation,
      goal,
      () => hidden !== undefined && map.occupancy.isSeen(hidden),
      signal,
    );
    if (reached || turns >= MOST_TURNS || seenShare(navigation) > HEMMED_IN) continue;

    // With an obstacle ahead and unseen ground all round, a small turn shows more of both.
    const car = tracker.at(clock.now());
    const side = Math.sign(relativeTo(car, { x: width / 2, y: length / 2 }).y) || 1;
    const turn = (angle: number): Promise<boolean> =>
      tryToReach(
        navigation,
        { x: car.x, y: car.y, heading: car.heading + angle, within: TURN.within },
        () => false,
        signal,
      );
    turns++;
    if ((await turn(side * TURN.angle)) || (await turn(-side * TURN.angle))) tried.length = 0;
  }
  const share = seenShare(navigation);
  if (share < HEMMED_IN)
    throw new JobError(
      `The car found a safe way over only ${Math.round(100 * share)}% of the field. Start it with more room ahead; obstacles() lists what it saw.`,
    );
}
