// The speed rules of a race. Each gives the highest speed, in cm/s, from which the car can still stop in time.

import { shifted, wrapAngle } from '../base/geometry.js';
import { interpolate } from '../base/numbers.js';
import type { CarProfile } from '../config/car-profile.js';
import { bodyOffset, GHOSTS, halfBeam, SENSORS } from '../car/sensors.js';
import { AMPLE } from '../mapping/space.js';
import { SPACING } from '../model/path.js';
import { LEAST_GAP, type Outlook, slowForSilentSensor, stoppableSpeed, toMeet } from './speed-rules.js';

/** The car never needs to be slower than this, since its last pulse of reverse then ends within centimetres. */
export const ROLLING = 30;
/** From an obstacle's entering the beam until the brakes bite: the renewal, the sensor's lag, the poll and the command's delay. */
const SENSOR_REACTION = 0.41;
/** Once an echo is known, on top of the command's delay: an error of the speed, and a second pulse of the brakes. */
const ECHO_REACTION = 0.25;
/** The gap in the link, in seconds, that must not take the car more than so many cm over the edge. */
const STALL = { seconds: 0.75, over: 10 };
/** An obstacle on the path is a bin: its near side is this far from its centre, and a beam finds it this far off the centre. */
const BIN = { radius: 15, foundWithin: 12 };
/** In cm: the stretch of path whose turning decides what the beams miss, and that for which the wheels' present angle counts too. */
const TURN = { ahead: 56, present: 24 };
/** In the tightest turn a bin shows some 20 cm ahead, which allows this speed. */
const BLIND_TURN_SPEED = 40;
/** With no room beside the car, and with nearly ample room. */
const NARROWS = { tightest: 120, widest: 190 };

export function raceToStop(remaining: number, { tuning }: Outlook): number {
  return Math.sqrt(ROLLING ** 2 + 2 * tuning.deceleration * Math.max(0, remaining));
}

/** How far ahead of the bumper the inner sensor first finds a bin on an arc. The beam is straight, and the arc bends out of it. */
export function sightOnArc(car: CarProfile, curvature: number): number {
  const sensorAhead = car.beaconOffset + bodyOffset(car) + car.length / 2 - SENSORS.behindBumper;
  const [bend, slope] = [Math.abs(curvature), Math.tan(halfBeam(car))];
  const reach = SENSORS.aside + BIN.foundWithin - slope * sensorAhead;
  // At x ahead of the rear axle the arc lies bend·x²/2 aside, and the beam's edge reach + slope·x.
  const leavesBeam = (slope + Math.sqrt(slope ** 2 + 2 * bend * reach)) / bend;
  return Math.min(GHOSTS.nearest, leavesBeam - sensorAhead - BIN.radius) - SENSORS.behindBumper;
}

/** `curvature` is the car's own at present, and `readingAge` that of the older sensor's reading. */
export function raceOverUnseenGround(outlook: Outlook, braking: number, curvature: number, readingAge: number): number {
  const { points, space, direction, tuning } = outlook;
  const whileSilent = slowForSilentSensor(readingAge, tuning);
  return toMeet(outlook, (point, index) => {
    if (space.isSeen(point, direction)) return Infinity;
    if (direction < 0) return tuning.blindSpeed;
    const later = points[index + TURN.ahead / SPACING] ?? points.at(-1)!;
    const bend = Math.max(
      Math.abs(wrapAngle(later.heading - point.heading)) / TURN.ahead,
      index * SPACING < TURN.present ? Math.abs(curvature) : 0,
    );
    const inSight = stoppableSpeed(sightOnArc(space.car, bend), SENSOR_REACTION, braking);
    return Math.min(whileSilent, Math.max(BLIND_TURN_SPEED, inSight));
  });
}

export function raceThroughNarrows(outlook: Outlook): number {
  const speeds = [
    [0, NARROWS.tightest],
    [AMPLE, NARROWS.widest],
  ] as const;
  return toMeet(outlook, (point) => {
    const clearance = outlook.space.clearance(point);
    return clearance < AMPLE ? interpolate(speeds, clearance) : Infinity;
  });
}

/** Leaves room for a gap in the link, along the way that the car is heading. */
export function raceTowardsEdge(outlook: Outlook, braking: number): number {
  const { space, direction } = outlook;
  const probe = 10;
  return toMeet(outlook, (point) => {
    const [inside, further] = [0, probe * direction].map((ahead) =>
      space.inside(shifted(point, space.car.beaconOffset + ahead)),
    ) as [number, number];
    const outwards = (inside - further) / probe;
    // Along the edge a held steering command still bends the car over it, so that counts as slightly outwards.
    if (outwards < -0.3) return Infinity;
    return Math.max(ROLLING, stoppableSpeed((inside + STALL.over) / Math.max(0.2, outwards), STALL.seconds, braking));
  });
}

/** Goes by the sensors alone, so it holds even where map and path are wrong. */
export function raceTowardsEcho(gap: number, braking: number, commandDelay: number): number {
  return Math.max(ROLLING, stoppableSpeed(gap - LEAST_GAP, commandDelay + ECHO_REACTION, braking));
}
