// Each rule gives the highest speed, in cm/s, that it allows now.

import { shifted } from '../base/geometry.js';
import { interpolate } from '../base/numbers.js';
import type { Tuning } from '../config/tuning.js';
import { LEAST_GAP, looksAhead } from '../car/sensors.js';
import { decelerationOf, stoppableSpeed } from '../model/stopping.js';
import type { Waypoint } from '../model/path.js';
import { AMPLE, type Space } from '../mapping/space.js';
import type { Situation } from './controller.js';
import type { DriveState } from './state.js';

/** Slow enough to brake within a centimetre or two, fast enough not to stall. */
export const CREEP = 22;
/** From this many seconds between fixes, the car slows down. */
export const FEW_FIXES = 0.3;
/** The seconds by which a command may be held up, if the link falters. */
const FALTERING_LINK = 0.5;

/** A link is poor if its round trip is this many seconds over the usual, or for this many after a stall. */
const POOR_LINK = { delay: 0.08, afterStall: 30, hold: 1.2 };

export function isLinkPoor(delay: number, sinceStall: number): boolean {
  return delay >= POOR_LINK.delay || sinceStall <= POOR_LINK.afterStall;
}

/**
 * A poor link may hold any command for a second, so the throttle is gentler and unseen ground is crossed more slowly.
 * One that has stalled may well do so again, so a command must then be safe to hold for `heldFor` seconds.
 */
export function tuneForLink(tuning: Tuning, delay: number, sinceStall: number): Tuning & { heldFor?: number } {
  if (!isLinkPoor(delay, sinceStall)) return tuning;
  const heldFor = sinceStall > POOR_LINK.afterStall ? 0 : POOR_LINK.hold;
  return { ...tuning, blindSpeed: 0.75 * tuning.blindSpeed, speedTime: 1.8 * tuning.speedTime, heldFor };
}

/** What lies ahead on the current leg. */
export interface Outlook {
  points: readonly Waypoint[];
  /** The rules apply this many cm ahead of the car, at `along`. */
  lead: number;
  along: number;
  direction: number;
  space: Space;
  tuning: Tuning;
}

/** The speed settles one `speedTime` after it is asked for, so the rules apply to where the car will be by then. */
export function outlookOn({ car, leg, progress, space }: Situation, tuning: Tuning): Outlook {
  const { points, direction } = leg;
  const lead = Math.max(0, direction * car.speed) * tuning.speedTime;
  return { points: points.slice(progress.index), lead, along: progress.along + lead, direction, space, tuning };
}

/** The speed from which the car can slow to each point's own limit by the time that it gets there. */
export function toMeet(
  { points, along, tuning }: Outlook,
  limitAt: (point: Waypoint, index: number) => number,
): number {
  let speed = tuning.topSpeed;
  for (const [index, point] of points.entries()) {
    const room = 2 * tuning.deceleration * Math.max(0, point.along - along);
    if (room > speed ** 2) break;
    speed = Math.min(speed, Math.sqrt(limitAt(point, index) ** 2 + room));
  }
  return speed;
}

export function slowForStop(remaining: number, { deceleration }: Tuning): number {
  return Math.sqrt(CREEP ** 2 + 2 * deceleration * Math.max(0, remaining - CREEP / 4));
}

export function slowForCurve(outlook: Outlook): number {
  return toMeet(outlook, ({ curvature }) => Math.sqrt(outlook.tuning.cornering / Math.abs(curvature)));
}

/** In a tight turn the beams point past the path, and an obstacle on it shows only some 30 cm ahead. */
export function slowForUnseenGround(outlook: Outlook): number {
  const { space, direction, tuning } = outlook;
  if (direction < 0) return tuning.blindSpeed;
  const share = ({ curvature }: Waypoint): number =>
    interpolate(
      [
        [1 / 300, 1],
        [1 / 110, 0.45],
      ],
      Math.abs(curvature),
    );
  return toMeet(outlook, (point) => (space.isSeen(point, direction) ? Infinity : share(point) * tuning.blindSpeed));
}

/** Leaves room for a link that stalls, unless the car is heading away from the edge. */
export function slowForEdge(outlook: Outlook): number {
  const { space, direction, tuning } = outlook;
  return toMeet(outlook, (point) => {
    const [inside, further] = [0, 10 * direction].map((ahead) =>
      space.inside(shifted(point, space.car.beaconOffset + ahead)),
    ) as [number, number];
    return further > inside + 3
      ? Infinity
      : interpolate(
          [
            [5, CREEP / 2],
            [20, CREEP],
            [90, tuning.topSpeed],
          ],
          inside,
        );
  });
}

export function slowForNarrows(outlook: Outlook): number {
  const { space, tuning } = outlook;
  return toMeet(outlook, (point) =>
    interpolate(
      [
        [0, CREEP],
        [AMPLE, tuning.topSpeed],
      ],
      space.clearance(point),
    ),
  );
}

/** For a wary car, which must not overshoot into what it has not seen. */
export function slowBesideUnseen(outlook: Outlook): number {
  const { space, direction, tuning } = outlook;
  return toMeet(outlook, (point) =>
    looksAhead(direction, point.curvature)
      ? Infinity
      : interpolate(
          [
            [5, CREEP],
            [AMPLE, tuning.topSpeed],
          ],
          space.ifUnseenIsBlocked.clearance(point),
        ),
  );
}

export function slowForOldFix(gap: number, { topSpeed }: Tuning): number {
  return interpolate(
    [
      [FEW_FIXES, topSpeed],
      [0.6, 2 * CREEP],
      [1.1, CREEP],
    ],
    gap,
  );
}

/** Until the fixes have shown some driving, the car may be twice as fast as the profile says. */
export function slowForUnknownCar(travelled: number, { blindSpeed, topSpeed }: Tuning): number {
  return interpolate(
    [
      [0, 0.6 * blindSpeed],
      [12, blindSpeed],
      [40, topSpeed],
    ],
    travelled,
  );
}

/** On a map the sensors see only one or two surfaces at a time, so the pose lags behind a fast car. */
export function slowForVaguePose(sigma: number, { blindSpeed }: Tuning): number {
  return interpolate(
    [
      [4, blindSpeed],
      [12, CREEP],
    ],
    sigma,
  );
}

/** A sensor in a burst of zeros would miss an obstacle, so the car slows down for the ground that was not seen before. */
export function slowForSilentSensor({ sensors, link }: DriveState, outlook: Outlook): number {
  const age = Math.max(...sensors.map((sensor) => sensor.age)) - 1.5 * link.excessDelay;
  const onUnseen = interpolate(
    [
      [0.35, outlook.tuning.topSpeed],
      [0.55, CREEP / 2],
    ],
    age,
  );
  return toMeet(outlook, (point) => (outlook.space.isSeen(point, 1) ? Infinity : onUnseen));
}

/** Goes by the sensors alone, so it holds even where map and path are wrong. */
export function slowForEcho({ model, weak, link }: DriveState, gap: number): number {
  const reaction = FALTERING_LINK + link.excessDelay / 2;
  return Math.max(CREEP, stoppableSpeed(gap - LEAST_GAP, reaction, decelerationOf(model, weak, 1)));
}
