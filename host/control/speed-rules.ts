// Each rule gives the highest speed, in cm/s, that it allows now.

import { shifted } from '../base/geometry.js';
import { interpolate } from '../base/numbers.js';
import type { Tuning } from '../config/tuning.js';
import { LEAST_GAP, looksAhead } from '../car/sensors.js';
import { decelerationOf, stoppableSpeed } from '../model/stopping.js';
import type { Waypoint } from '../model/path.js';
import { AMPLE, LEAVING_THE_EDGE, type Space } from '../mapping/space.js';
import type { Situation } from './controller.js';
import { type DriveState, readingDelay } from './state.js';

/** In cm/s: slow enough to brake within a centimetre or two, fast enough not to stall. */
export const CREEP = 22;
/** From this many seconds between fixes, the car slows down. */
export const FEW_FIXES = 0.3;
/** The seconds by which a command may be held up, if the link falters. */
const FALTERING_LINK = 0.5;

/** In seconds. A link is poor if its round trip is `delay` over the usual, and `afterStall`. It may then `hold` a command. */
const POOR_LINK = { delay: 0.08, afterStall: 30, hold: 1.2 };
/** What a poor link multiplies these settings by. */
const ON_POOR_LINK = { blindSpeed: 0.75, speedTime: 1.8 };
/** In cm: the end of a leg, which is driven at a creep. */
const LAST_STRETCH = 5.5;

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
  return {
    ...tuning,
    blindSpeed: ON_POOR_LINK.blindSpeed * tuning.blindSpeed,
    speedTime: ON_POOR_LINK.speedTime * tuning.speedTime,
    heldFor,
  };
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
  { points, along, tuning }: Pick<Outlook, 'points' | 'along' | 'tuning'>,
  limitAt: (point: Waypoint) => number,
): number {
  let speed = tuning.topSpeed;
  for (const point of points) {
    const room = 2 * tuning.deceleration * Math.max(0, point.along - along);
    if (room > speed ** 2) break;
    speed = Math.min(speed, Math.sqrt(limitAt(point) ** 2 + room));
  }
  return speed;
}

export function slowForStop(remaining: number, { deceleration }: Tuning): number {
  return Math.sqrt(CREEP ** 2 + 2 * deceleration * Math.max(0, remaining - LAST_STRETCH));
}

export function slowForCurve(outlook: Pick<Outlook, 'points' | 'along' | 'tuning'>): number {
  return toMeet(outlook, ({ curvature }) => Math.sqrt(outlook.tuning.cornering / Math.abs(curvature)));
}

/** A limit that runs in a straight line between these points, and is level beyond them. */
function ramp(at: number, ...points: (readonly [at: number, speed: number])[]): number {
  return interpolate(points, at);
}

/** In a tight turn the beams point past the path, and an obstacle on it shows only some 30 cm ahead. */
const BLIND_TURN = { gentleRadius: 300, tightRadius: 110, share: 0.45 };

export function slowForUnseenGround(outlook: Outlook): number {
  const { space, direction } = outlook;
  const { blindSpeed } = outlook.tuning;
  if (direction < 0) return blindSpeed;
  const { gentleRadius, tightRadius, share } = BLIND_TURN;
  return toMeet(outlook, (point) =>
    space.isSeen(point, direction)
      ? Infinity
      : ramp(Math.abs(point.curvature), [1 / gentleRadius, blindSpeed], [1 / tightRadius, share * blindSpeed]),
  );
}

/** In cm from the edge. A link that stalls there must not take the car over it. */
const EDGE = { crawl: 5, creep: 20, free: 90 };
/** In cm: over this much way, so that the other edge of a corner counts in time. */
const EDGE_LOOK_AHEAD = 10;

/** The beacon's distance from the edge at a point of the path, and the sine of the angle at which it heads for the edge. */
export function edgeAt({ space, direction }: Outlook, point: Waypoint): { inside: number; outwards: number } {
  const beacon = shifted(point, space.car.beaconOffset);
  return { inside: space.inside(beacon), outwards: -space.inwards(beacon, direction * EDGE_LOOK_AHEAD) };
}

export function slowForEdge(outlook: Outlook): number {
  return toMeet(outlook, (point) => {
    const { inside, outwards } = edgeAt(outlook, point);
    if (outwards < -LEAVING_THE_EDGE) return Infinity;
    return ramp(inside, [EDGE.crawl, CREEP / 2], [EDGE.creep, CREEP], [EDGE.free, outlook.tuning.topSpeed]);
  });
}

/** A small error of the steering matters more in a narrow gap. */
export function slowForNarrows(outlook: Outlook): number {
  const { space, tuning } = outlook;
  return toMeet(outlook, (point) => ramp(space.clearance(point), [0, CREEP], [AMPLE, tuning.topSpeed]));
}

/** In cm: one cell of the map. */
const NEXT_TO_UNSEEN = 5;

/** For a scan, which must not overshoot into what it has not seen. */
export function slowBesideUnseen(outlook: Outlook): number {
  const { space, direction, tuning } = outlook;
  return toMeet(outlook, (point) =>
    looksAhead(direction, point.curvature)
      ? Infinity
      : ramp(space.ifUnseenIsBlocked.clearance(point), [NEXT_TO_UNSEEN, CREEP], [AMPLE, tuning.topSpeed]),
  );
}

/** In seconds without a fix, over which the predicted pose drifts. */
const OLD_FIX = { slow: 0.6, creep: 1.1 };

export function slowForOldFix(gap: number, { topSpeed }: Tuning): number {
  return ramp(gap, [FEW_FIXES, topSpeed], [OLD_FIX.slow, 2 * CREEP], [OLD_FIX.creep, CREEP]);
}

/** Until the fixes have followed it for so many cm, the car may be twice as fast as its profile. It sets off at a share of `blindSpeed`. */
const LEARNING = { firstShare: 0.6, roughly: 12, well: 40 };

export function slowForUnknownCar(travelled: number, { blindSpeed, topSpeed }: Tuning): number {
  const { firstShare, roughly, well } = LEARNING;
  return ramp(travelled, [0, firstShare * blindSpeed], [roughly, blindSpeed], [well, topSpeed]);
}

/** The pose's expected error in cm. On a map the sensors see only one or two surfaces at a time, so the pose lags behind a fast car. */
const SIGMA = { sharp: 4, vague: 12 };

export function slowForVaguePose(sigma: number, { blindSpeed }: Tuning): number {
  return ramp(sigma, [SIGMA.sharp, blindSpeed], [SIGMA.vague, CREEP]);
}

/** In seconds since a sensor's last reading: after one missed renewal, and after two. */
const SILENCE = { usual: 0.35, long: 0.55 };

/** A sensor in a burst of zeros would miss an obstacle, so the car slows down for the ground that was not seen before. */
export function slowForSilentSensor({ sensors, link }: DriveState, outlook: Outlook): number {
  const age = Math.max(...sensors.map((sensor) => sensor.age)) - readingDelay(link.excessDelay);
  const onUnseen = ramp(age, [SILENCE.usual, outlook.tuning.topSpeed], [SILENCE.long, CREEP / 2]);
  return toMeet(outlook, (point) => (outlook.space.isSeen(point, 1) ? Infinity : onUnseen));
}

/** Goes by the sensors alone, so it holds even where map and path are wrong. */
export function slowForEcho({ model, weak, link }: DriveState, gap: number): number {
  const reaction = FALTERING_LINK + link.excessDelay / 2;
  return Math.max(CREEP, stoppableSpeed(gap - LEAST_GAP, reaction, decelerationOf(model, weak, 1)));
}
