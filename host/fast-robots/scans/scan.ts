import { InputError } from '../../base/errors.js';
import { radians, wrapAngle } from '../../base/geometry.js';
import { LONGEST_RANGE } from './world.js';

/** The angle is the gyro's, in radians anticlockwise from yaw 0, and the distance is in cm. */
export interface Reading {
  angle: number;
  distance: number;
}

/** In cm, ahead of the point that the robot turns about. Robots differ by about 3 cm. */
export const SENSOR_AHEAD = 7;

const [FEWEST_READINGS, MOST_READINGS] = [6, 54];
/** Readings within this angle are of one direction. A distance that repeats within the larger one was not renewed. */
const [SAME_DIRECTION, STALE_WITHIN] = [radians(4), radians(10)];

/** With angles that count on past a whole turn, whether or not the gyro's did. */
export function unwrapped(raw: readonly Reading[]): Reading[] {
  let turned = raw[0]?.angle ?? 0;
  return raw.map(({ angle, distance }) => ({ angle: (turned += wrapAngle(angle - turned)), distance }));
}

/** From readings in the order of the turn to one for each direction, by rising angle. */
export function tidyScan(name: string, raw: readonly Reading[]): Reading[] {
  const readings = unwrapped(raw).filter(({ angle, distance }, index, all) => {
    const before = all[index - 1];
    const isStale = before?.distance === distance && Math.abs(angle - before.angle) < STALE_WITHIN;
    return distance > 0 && distance < LONGEST_RANGE && !isStale;
  });
  readings.sort((a, b) => a.angle - b.angle);

  const span = (readings.at(-1)?.angle ?? 0) - (readings[0]?.angle ?? 0);
  const groups: Reading[][] = [];
  for (const reading of readings) {
    const group = groups.at(-1);
    if (group && reading.angle - group[0]!.angle < Math.max(SAME_DIRECTION, span / MOST_READINGS)) group.push(reading);
    else groups.push([reading]);
  }
  if (groups.length < FEWEST_READINGS)
    throw new InputError(
      `${name} has usable readings in ${groups.length} directions, and ${FEWEST_READINGS} are needed. Check that it holds a whole turn, in degrees and mm.`,
    );
  return groups.map((group) => group.sort((a, b) => a.distance - b.distance)[(group.length - 1) >> 1]!);
}
