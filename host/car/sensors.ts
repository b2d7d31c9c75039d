// What the two distance sensors are like, and where they sit.

import { type Pose, radians, shifted } from '../base/geometry.js';
import type { CarProfile } from '../config/car-profile.js';

export type Side = 'left' | 'right';

export const SIDES: readonly Side[] = ['left', 'right'];
/** Their place, in cm behind the bumper and beside the centre line. In seconds: how old a new reading is, and how often one comes. */
export const SENSORS = { behindBumper: 8, aside: 17, lag: 0.045, renewal: 0.2 };
/** In cm. A nearer echo reads too long, by an unknown amount. */
export const READS_LONG_BELOW = 25;
/** In cm: the furthest reading that real logs hold. */
export const LONGEST_ECHO = 713;
/** What the car reports for no echo. */
export const OUT_OF_RANGE = 999;
/** The bumper's gap at the shortest reading that is still right. */
export const LEAST_GAP = READS_LONG_BELOW - SENSORS.behindBumper;
/** Ghost echoes lie in this band, in cm, and are always nearer than the real echo. */
export const GHOSTS = { nearest: 165, furthest: 355 };

/** In a tighter turn no beam ever covers the ground under the car's inner side, where a bin would then be grazed unseen. */
const GENTLEST_BLIND_TURN = 1 / 1000;

/** Whether the sensors point where the car is going. */
export function looksAhead(direction: number, curvature: number): boolean {
  return direction > 0 && Math.abs(curvature) < GENTLEST_BLIND_TURN;
}

/** In radians. */
export function halfBeam({ beamWidth }: CarProfile): number {
  return radians(beamWidth / 2);
}

export function mayBeGhost(distance: number): boolean {
  return distance >= GHOSTS.nearest && distance <= GHOSTS.furthest;
}

/** How far the middle of the body lies ahead of the beacon. */
export function bodyOffset({ wheelbase, beaconOffset }: CarProfile): number {
  return wheelbase / 2 - beaconOffset;
}

export function sensorOn(car: CarProfile, beacon: Pose, side: Side): Pose {
  return shifted(
    beacon,
    bodyOffset(car) + car.length / 2 - SENSORS.behindBumper,
    side === 'left' ? SENSORS.aside : -SENSORS.aside,
  );
}
