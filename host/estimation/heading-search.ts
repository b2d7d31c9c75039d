// One position has no direction. So the first heading is the bearing from where the car stood to where it has driven.

import { bearing, distance, type Point } from '../base/geometry.js';
import type { Motion } from '../model/motion.js';

/** A jump of this many cm means that the car was carried, and may face any way. */
export const CARRIED = 30;
/** An unknown car drives at most this many times as far as its profile says. Further than that, it was carried. */
const MOST_TRAVEL_RATIO = 3;
/** The travel, in cm, whose direction gives a first heading. It is several times the scatter of a fix. */
const BASELINE = 7;
/** That short travel is measured roughly, so it raises the predicted speed by at most this factor. */
const MOST_SPEED_CORRECTION = 2;

export class HeadingSearch {
  /** Where the car stood, and how far the model says that it has driven since. */
  #anchor?: { place: Point; travel: number };

  restart(): void {
    this.#anchor = undefined;
  }

  /** Negative in reverse. */
  drive(cm: number): void {
    if (this.#anchor) this.#anchor.travel += cm;
  }

  /** Takes a fix and the model's motion at it. Gives the heading and a corrected speed, once the car has driven far enough. */
  add(fix: Point, { speed, curvature }: Motion, beaconOffset: number): Pick<Motion, 'heading' | 'speed'> | undefined {
    const { place, travel } = this.#anchor ?? { place: fix, travel: 0 };
    const moved = distance(place, fix);
    // The way from the anchor shows the heading only while the car keeps one direction.
    const hasTurnedBack = travel * speed < 0;
    // A car that moves without its motor, or much further than the motor explains, was carried.
    if (travel === 0 || hasTurnedBack || moved > CARRIED + MOST_TRAVEL_RATIO * Math.abs(travel)) {
      this.#anchor = { place: fix, travel: 0 };
      return undefined;
    }
    if (moved < BASELINE) return undefined;
    this.restart();
    // On a curve, the heading is half the turn ahead of the chord. The beacon sits ahead of the axle, and so swings wider.
    const turned = (curvature * Math.sign(travel) * moved) / 2 - curvature * beaconOffset;
    return {
      heading: bearing(place, fix) + (travel < 0 ? Math.PI : 0) + turned,
      speed: speed * Math.min(MOST_SPEED_CORRECTION, moved / Math.abs(travel)),
    };
  }
}
