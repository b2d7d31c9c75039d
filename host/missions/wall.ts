import { sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { minBy } from '../base/numbers.js';
import type { Range } from '../car/ranges.js';
import { GHOSTS } from '../car/sensors.js';
import { brokenSensors } from '../control/monitor.js';
import { hasNoReadings } from '../control/state.js';
import { WallTracker } from '../estimation/wall-tracker.js';
import { type Chassis, requireSensors, standUntil } from './navigation.js';

/** The wall is lost once its filter has believed no reading for this long. */
export const LOST_WALL = {
  seconds: 3.5,
  message: 'The distance sensors lost the wall. Check that both face one flat wall.',
};
/** A burst of zeros seldom lasts longer. */
const LISTEN_SECONDS = 1;
/** In seconds. Both sensors have a new reading by then. */
const NEW_READINGS = 0.3;

/** The further echo, since a ghost is always the nearer; but what is too near for a ghost is in the way. */
function firstEcho(chassis: Chassis): Range | undefined {
  const echoes = chassis
    .echoes()
    .flatMap(({ latest }) => latest ?? [])
    .filter(({ distance, time }) => distance < Infinity && chassis.clock.now() - time < LISTEN_SECONDS);
  const nearest = minBy(echoes, ({ distance }) => distance);
  return nearest && nearest.distance < GHOSTS.nearest ? nearest : minBy(echoes, ({ distance }) => -distance);
}

/** Stops the car, finds the wall ahead, and runs `drive` while the car is tracked relative to that wall. */
export async function facingWall<T>(
  chassis: Chassis,
  signal: AbortSignal,
  drive: (wall: WallTracker) => Promise<T>,
  onRange?: (range: Range, believed: boolean) => void,
): Promise<T> {
  const { car, clock, tracker, loop } = chassis;
  requireSensors(chassis);
  await loop.brake(signal);
  // The car may just have been put down.
  await sleep(clock, NEW_READINGS + car.excessDelay, signal);
  await standUntil(chassis, () => firstEcho(chassis) !== undefined, LISTEN_SECONDS, signal);
  const first = firstEcho(chassis);
  if (!first && hasNoReadings(loop.state)) throw new JobError(brokenSensors(loop.state));
  if (!first) throw new JobError('The distance sensors see no wall. Point the car at one, within 6 m.');

  const wall = new WallTracker(tracker.model, { ...first, time: clock.now() });
  wall.tracker.linkDelay = tracker.linkDelay;
  wall.tracker.command(clock.now(), car.controls);
  const subscriptions = [
    car.on('controls', (controls) => wall.tracker.command(clock.now(), controls)),
    chassis.onReading((range) => {
      const believed = wall.add(range);
      onRange?.(range, believed);
    }),
  ];
  try {
    return await drive(wall);
  } finally {
    for (const cancel of subscriptions) cancel();
  }
}
