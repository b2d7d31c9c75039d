// Holds given commands for given times, and notes the fixes.

import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { DONE, type Driver } from '../control/driver.js';
import { Overruled } from '../control/loop.js';
import type { Profile } from '../control/profiles.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { Take } from '../model/control-log.js';
import { type CarState, STANDING } from '../model/motion.js';
import type { Chassis } from './navigation.js';

/** A control that is left out stays as it was. */
export interface TimedStep {
  motor?: number;
  steering?: number | ((state: CarState) => number);
  seconds: number;
  /** Ends the step early. */
  until?: (state: CarState, atStart: CarState) => boolean;
}

export const ROLL_OUT: TimedStep = {
  motor: NEUTRAL,
  seconds: 15,
  until: ({ speed }) => Math.abs(speed) < STANDING / 5,
};

/** The fixes begin with this many seconds of standing. */
const LEAD_IN = 0.4;

function driverOf({ motor, steering, seconds, until }: TimedStep): Driver {
  let first: { time: number; car: CarState } | undefined;
  return {
    step({ time, car }) {
      const left = first ? first.time + seconds - time : seconds;
      // Even a step of no duration sets its controls.
      if ((first && left <= 0) || until?.(car, first?.car ?? car)) return DONE;
      first ??= { time, car };
      return { motor, steering: typeof steering === 'function' ? steering(car) : steering, seconds: left };
    },
  };
}

/** The car stands before and after. `brakedAt` is the time at which it ran out of room, if it did. */
export async function driveSteps(
  { car, clock, tracker, loop }: Chassis,
  listener: Listener,
  steps: readonly TimedStep[],
  profile: Profile,
  signal: AbortSignal,
): Promise<Take & { brakedAt?: number }> {
  const take: Take = {
    start: { ...tracker.at(clock.now()), time: clock.now() + LEAD_IN },
    controls: [{ time: -Infinity, controls: car.controls }],
    fixes: [],
  };
  let brakedAt: number | undefined;
  const subscriptions = [
    car.on('controls', (controls) => take.controls.push({ time: clock.now() + tracker.linkDelay, controls })),
    listener.on('pulse', (pulse) => pulse.ok && take.fixes.push(pulse)),
    loop.on('overruled', () => (brakedAt = clock.now())),
  ];
  try {
    await sleep(clock, LEAD_IN, signal);
    for (const step of steps) await loop.run(driverOf(step), profile, signal);
    return take;
  } catch (error) {
    if (error instanceof Overruled && ['echo', 'edge'].includes(error.hazard.kind)) return { ...take, brakedAt };
    throw error;
  } finally {
    if (!signal.aborted) await loop.brake(signal);
    for (const cancel of subscriptions) cancel();
  }
}
