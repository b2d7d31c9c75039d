// What limits the speed in a race, as far as the planner and the controller must agree on it.

import { stoppableSpeed } from './stopping.js';

/** The sideways acceleration, in cm/s², at which the tyres are assumed to grip still. */
export const RACE_CORNERING = 350;
/** From a bin's entering a beam until the station acts on it: the renewal, the sensor's lag, the poll and the control period. */
export const SENSOR_DELAY = 0.32;
/** In the tightest turn a bin shows some 20 cm ahead, which allows this speed. */
export const BLIND_TURN_SPEED = 40;

/** The speed that can stop for a bin which enters a beam `sight` cm ahead of the bumper. */
export function speedForSight(sight: number, commandDelay: number, deceleration: number): number {
  return Math.max(BLIND_TURN_SPEED, stoppableSpeed(sight, SENSOR_DELAY + commandDelay, deceleration));
}
