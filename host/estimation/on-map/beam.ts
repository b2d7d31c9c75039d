import type { Disc, Point, Pose, Wall } from '../../base/geometry.js';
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

/** With nothing in the beam, there is no surface and the range is Infinity. */
export interface Echo {
  surface: Surface | undefined;
  range: number;
}

/** A sensor's beam, as seen from the beacon. */
export function beamOf(car: CarProfile, side: Side): Beam {
  return { halfAngle: halfBeam(car), mount: sensorOn(car, { x: 0, y: 0, heading: 0 }, side) };
}

/** The floats that assembly/beams.ts takes for each surface and pose. */
const FLOATS = { surface: 5, pose: 3 };

const buffersFor = scratch((core, size) => ({
  kernels: core.kernels,
  surfaces: core.floats(FLOATS.surface * size),
  poses: core.floats(FLOATS.pose * size),
  ranges: core.floats(size),
  firsts: core.integers(size),
}));

/** A wall is its start and its extent, and a disc is its centre and its radius. */
function floatsOf(surface: Surface): number[] {
  if ('radius' in surface) return [surface.x, surface.y, 0, 0, surface.radius];
  const { from, to } = surface;
  return [from.x, from.y, to.x - from.x, to.y - from.y, 0];
}

/** The first echo from each pose. */
export function echoesOf({ halfAngle, mount }: Beam, poses: readonly Pose[], surfaces: readonly Surface[]): Echo[] {
  const count = poses.length;
  const buffers = buffersFor(Math.max(4, count, surfaces.length));
  surfaces.forEach((surface, index) => buffers.surfaces.values.set(floatsOf(surface), FLOATS.surface * index));
  poses.forEach(({ x, y, heading }, index) => buffers.poses.values.set([x, y, heading], FLOATS.pose * index));
  buffers.kernels.castBeams(
    buffers.poses.pointer,
    count,
    mount.x,
    mount.y,
    halfAngle,
    LONGEST_ECHO,
    buffers.surfaces.pointer,
    surfaces.length,
    buffers.ranges.pointer,
    buffers.firsts.pointer,
  );
  const [ranges, firsts] = [buffers.ranges.values, buffers.firsts.values];
  return poses.map((_, index) => ({ surface: surfaces[firsts[index]!], range: ranges[index]! }));
}
