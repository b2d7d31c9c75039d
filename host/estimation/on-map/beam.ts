import type { Disc, Point, Wall } from '../../base/geometry.js';
import { halfBeam, LONGEST_ECHO, sensorOn, type Side } from '../../car/sensors.js';
import type { CarProfile } from '../../config/car-profile.js';
import { scratch } from '../../dsp/scratch.js';

export type Surface = Wall | Disc;

/** The wedge in front of a sensor. It echoes from the nearest point that lies in it. */
export interface Beam {
  halfAngle: number;
  /** Where the sensor sits, as seen from the poses that it is given. */
  mount: Point;
}

/** For each pose, the range and the index of the surface that echoes, or Infinity and −1. The next call overwrites them. */
export interface Echoes {
  ranges: Float32Array;
  firsts: Int32Array;
}

/** A sensor's beam, as seen from the beacon. */
export function beamOf(car: CarProfile, side: Side): Beam {
  return { halfAngle: halfBeam(car), mount: sensorOn(car, { x: 0, y: 0, heading: 0 }, side) };
}

/** The floats that assembly/beams.ts takes for each surface and pose. */
const FLOATS = { surface: 5, pose: 3 };

const roomFor = scratch((core, size) => ({
  kernels: core.kernels,
  surfaces: core.floats(FLOATS.surface * size),
  poses: core.floats(FLOATS.pose * size),
  ranges: core.floats(size),
  firsts: core.integers(size),
}));

function pack(surfaces: readonly Surface[], floats: Float32Array): void {
  let at = 0;
  for (const surface of surfaces) {
    const isDisc = 'radius' in surface;
    const from = isDisc ? surface : surface.from;
    floats[at++] = from.x;
    floats[at++] = from.y;
    floats[at++] = isDisc ? 0 : surface.to.x - from.x;
    floats[at++] = isDisc ? 0 : surface.to.y - from.y;
    floats[at++] = isDisc ? surface.radius : 0;
  }
}

/** The first echo from each pose. `poses` holds x, y and heading of one after the other, as a search tries millions. */
export function echoesOf({ halfAngle, mount }: Beam, poses: Float32Array, surfaces: readonly Surface[]): Echoes {
  const count = poses.length / FLOATS.pose;
  const room = roomFor(Math.max(4, count, surfaces.length));
  pack(surfaces, room.surfaces.values);
  room.poses.values.set(poses);
  room.kernels.castBeams(
    room.poses.pointer,
    count,
    mount.x,
    mount.y,
    halfAngle,
    LONGEST_ECHO,
    room.surfaces.pointer,
    surfaces.length,
    room.ranges.pointer,
    room.firsts.pointer,
  );
  return { ranges: room.ranges.values, firsts: room.firsts.values };
}
