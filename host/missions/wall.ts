import { sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { minBy } from '../base/numbers.js';
import type { Range } from '../car/ranges.js';
import { GHOSTS, SENSORS, SIDES } from '../car/sensors.js';
import { brake } from '../control/brake.js';
import { type Chassis, CONTROL_PERIOD } from '../control/chassis.js';
import { WallTracker } from '../estimation/wall-tracker.js';

const LISTEN_SECONDS = 1;
const RENEWAL = 0.3;

/** The further echo, since a ghost is always the nearer; but what is too near for a ghost is in the way. */
function firstEcho({ car, clock }: Chassis): Range | undefined {
  const echoes = SIDES.flatMap((side) => car.ranges.latest[side] ?? []).filter(
    ({ distance, time }) => distance < Infinity && clock.now() - time < LISTEN_SECONDS,
  );
  const nearest = minBy(echoes, ({ distance }) => distance);
  return nearest && nearest.distance < GHOSTS.nearest ? nearest : minBy(echoes, ({ distance }) => -distance);
}

/** The bumper's gap by the further echo. The wall is no further away than that, whatever a filter believes. */
export function gapByEchoes({ car, clock }: Chassis, speed: number): number {
  const echoes = SIDES.map((side) => car.ranges.latest[side]).map(
    (range) => (range?.distance ?? 0) - speed * (clock.now() - (range?.time ?? 0)),
  );
  return Math.max(...echoes) - SENSORS.behindBumper;
}

/** Stops the car, finds the wall ahead, and runs `drive` with a chassis that is tracked relative to that wall. */
export async function facingWall<T>(
  outer: Chassis,
  signal: AbortSignal,
  drive: (chassis: Chassis, wall: WallTracker) => Promise<T>,
  onRange?: (range: Range, believed: boolean) => void,
): Promise<T> {
  const { car, clock } = outer;
  await brake(outer, signal);
  // The car may just have been put down.
  await sleep(clock, RENEWAL + car.excessDelay, signal);
  for (const end = clock.now() + LISTEN_SECONDS; !firstEcho(outer) && clock.now() < end;)
    await sleep(clock, CONTROL_PERIOD, signal);
  const first = firstEcho(outer);
  if (!first) throw new JobError('The distance sensors see no wall. Point the car at one, within 6 m.');

  const wall = new WallTracker(outer.tracker.model, { ...first, time: clock.now() });
  wall.tracker.linkDelay = outer.tracker.linkDelay;
  wall.tracker.command(clock.now(), car.controls);
  const subscriptions = [
    car.on('controls', (controls) => wall.tracker.command(clock.now(), controls)),
    car.on('range', (range) => {
      const believed = wall.add(range);
      onRange?.(range, believed);
    }),
  ];
  try {
    return await drive({ ...outer, tracker: wall.tracker }, wall);
  } finally {
    for (const cancel of subscriptions) cancel();
  }
}
