// What limits the speed in a race, as far as the planner and the controller must agree on it.

/** The sideways acceleration, in cm/s², at which the tyres are assumed to grip still. */
export const RACE_CORNERING = 350;
/** In cm/s²: the weakest brakes, with the drag of the freest car. */
export const LEAST_STOPPING = 220;
/** From a bin's entering a beam until the station acts on it: the renewal, the sensor's lag, the poll and the control period. */
export const SENSOR_DELAY = 0.32;
/** In the tightest turn a bin shows some 20 cm ahead, which allows this speed. */
export const BLIND_TURN_SPEED = 40;

/** The speed at which a car stops within `room`, if it brakes after `reaction` seconds. */
export function stoppableSpeed(room: number, reaction: number, braking: number): number {
  return braking * (Math.sqrt(reaction ** 2 + (2 * Math.max(0, room)) / braking) - reaction);
}

/** The speed that can stop for a bin which enters a beam `sight` cm ahead of the bumper. */
export function speedForSight(sight: number, commandDelay: number, braking: number): number {
  return Math.max(BLIND_TURN_SPEED, stoppableSpeed(sight, SENSOR_DELAY + commandDelay, braking));
}
