// The check that no controller can bypass: after this command, could the car still stop in time?

import type { Controls } from '../base/controls.js';
import { distance, formatPoint, relativeTo } from '../base/geometry.js';
import type { Space } from '../mapping/space.js';
import type { CarState } from '../model/motion.js';
import { brakeCommand, withWeakBrakes } from './brake.js';
import { type Chassis, CONTROL_PERIOD, gapAhead } from './chassis.js';

/** The command is taken to last this many seconds, for a fix that is late and a car that is quicker than was thought. */
const HELD_SECONDS = 0.3;
/** In cm: how far the beacon may cross the edge, and the room that must be left to an obstacle and to an echo. */
const ROOM = { edge: -2, obstacle: 3, echo: 8 };

/** The states, with weak brakes, of a car that gets these controls at `state`, holds them for `seconds`, and is then braked to a stop. */
export function* stopAfter(
  chassis: Chassis,
  state: CarState,
  controls: Controls,
  seconds: number,
): Generator<CarState> {
  const { model } = chassis.tracker;
  const ahead = { ...state, braking: withWeakBrakes(chassis).braking };
  for (let time = 0, direction = 0; time < seconds || ahead.speed * direction > 0; time += CONTROL_PERIOD) {
    model.step(ahead, time < seconds ? controls : { ...controls, motor: brakeCommand(ahead) }, CONTROL_PERIOD);
    if (time < seconds) direction = Math.sign(ahead.speed);
    yield ahead;
  }
}

/** What the car would run into if it got these controls at `state` and were braked straight after; undefined if nothing. */
export function hazardAfter(chassis: Chassis, space: Space, state: CarState, controls: Controls): string | undefined {
  const { model } = chassis.tracker;
  // A car that is too near already may still drive away.
  const leastInside = Math.min(ROOM.edge, space.inside(state) - 1);
  const leastClearance = Math.min(ROOM.obstacle, space.clearance(model.axle(state)) - 1);
  const gap = gapAhead(chassis, state.speed) - state.speed * chassis.tracker.commandDelay;
  for (const ahead of stopAfter(chassis, state, controls, HELD_SECONDS)) {
    if (space.inside(ahead) < leastInside) return `the field's edge near ${formatPoint(ahead)}`;
    if (space.clearance(model.axle(ahead)) < leastClearance) return `an obstacle near ${formatPoint(ahead)}`;
    if (relativeTo(state, ahead).x > 0 && distance(state, ahead) > gap - ROOM.echo)
      return `an obstacle that the sensors report ${Math.max(0, Math.round(gap))} cm ahead`;
  }
  return undefined;
}
