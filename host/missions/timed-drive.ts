// Holds given commands for given times, and notes the fixes. It brakes before the field's edge or an echo.

import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import { alongArc } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import { brake } from '../control/brake.js';
import { CONTROL_PERIOD, gapAhead, whenCommandLands } from '../control/chassis.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { Take } from '../model/control-log.js';
import { type CarState, STANDING } from '../model/motion.js';
import { isBlind, type Navigation } from './navigation.js';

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

/** The car must be able to stop this many cm inside the field, and short of an echo. */
const [EDGE_ROOM, ECHO_ROOM] = [35, 30];
const REACTION = 0.2;
const POSE_SCATTER = 6;
/** The fixes begin with this many seconds of standing. */
const LEAD_IN = 0.4;

/** `deepest` is the furthest that the car has been inside the field, since it may start on the edge. */
function hasRoom(navigation: Navigation, state: CarState, deepest: number): boolean {
  const { tracker, map } = navigation;
  const braking =
    Math.max(state.braking / 2, state.braking - 2 * tracker.deviation('braking')) *
    (state.speed < 0 ? Math.min(1, state.reverseBraking) : 1);
  const reach = state.speed * REACTION + (state.speed * Math.abs(state.speed)) / (2 * braking);
  const stop = alongArc(tracker.model.axle(state), reach, state.curvature);
  const isClosing = map.space.inside(tracker.model.beacon(stop)) < Math.min(EDGE_ROOM, deepest - POSE_SCATTER);
  // Beyond the reach of a ghost, an echo is no reason to spoil the run.
  const isBlocked = state.speed > 0 && gapAhead(navigation, state.speed) < Math.min(120, reach + ECHO_ROOM);
  return !isClosing && !isBlocked;
}

/** The car stands before and after. `brakedAt` is the time at which it ran out of room, if it did. */
export async function driveSteps(
  navigation: Navigation,
  listener: Listener,
  steps: readonly TimedStep[],
  signal: AbortSignal,
): Promise<Take & { brakedAt?: number }> {
  const { car, clock, tracker, map, positioning } = navigation;
  const take: Take = {
    start: { ...tracker.at(clock.now()), time: clock.now() + LEAD_IN },
    controls: [{ time: -Infinity, controls: car.controls }],
    fixes: [],
  };
  const subscriptions = [
    car.on('controls', (controls) => take.controls.push({ time: clock.now() + tracker.linkDelay, controls })),
    listener.on('pulse', (pulse) => pulse.ok && take.fixes.push(pulse)),
  ];
  let deepest = -Infinity;
  try {
    await sleep(clock, LEAD_IN, signal);
    for (const { motor, steering, seconds, until } of steps) {
      const [end, atStart] = [clock.now() + seconds, whenCommandLands(navigation)];
      do {
        const state = whenCommandLands(navigation);
        if (isBlind(navigation, positioning) || !tracker.hasFreshFix(clock.now()))
          throw positioning.distrust ?? new JobError('The fixes or the link faltered. Run check(), and try again.');
        deepest = Math.max(deepest, map.space.inside(state));
        if (!hasRoom(navigation, state, deepest)) return { ...take, brakedAt: clock.now() };
        if (until?.(state, atStart)) break;
        if (steering !== undefined) car.setSteering(typeof steering === 'number' ? steering : steering(state));
        if (motor !== undefined) car.setMotor(motor);
        await sleep(clock, clamp(end - clock.now(), 0, CONTROL_PERIOD), signal);
      } while (clock.now() < end);
    }
    return take;
  } finally {
    if (!signal.aborted) await brake(navigation, signal);
    for (const cancel of subscriptions) cancel();
  }
}
