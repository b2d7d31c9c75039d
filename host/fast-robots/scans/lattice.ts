// A scan's likelihood on a lattice of poses 10 cm and 5° apart. The Bayes filter's own cells are too coarse for that:
// judged at a cell's centre alone, a scan that was taken 15 cm and 10° away can look impossible.

import { range } from 'd3-array';
import type { Point } from '../../base/geometry.js';
import { type Reading, SENSOR_AHEAD } from './scan.js';
import { density, logPriorOfScale, mixRays, RAY_STEP, SCALE, type ScanPose, weightOf } from './sensor-model.js';
import { BODY, castRay, clearance, isFloor, LONGEST_RANGE, type World } from './world.js';

/** In cm: a third of the course's cell. */
const SPACING = 10.2;
const RAYS = Math.round((2 * Math.PI) / RAY_STEP);
/** In cm: a pose may lie this far from the nearest place. */
const BLUR = 3;
/** Neighbouring scales move a scan's ends by this many rays. */
const SCALE_STEP_RAYS = 3;
/** Of a longer scan, only so many readings are tried on the lattice. The fit that follows uses all. */
const MOST_READINGS = 26;
/** Where the even-odd rule finds less floor than this share, the walls enclose nothing, and any place may be meant. */
const LEAST_FLOOR = 0.15;

/** A place where the robot can stand, with what its sensor should read along each ray. */
export interface Place extends Point {
  ranges: Float32Array;
}

/** For one place and each ray: the log likelihood of a scan whose middle points along that ray, at its best scale. */
export interface PlaceFit {
  scores: Float32Array;
  poseAt(ray: number): ScanPose;
}

export function placesIn({ walls, origin, cell, cells }: World): Place[] {
  const steps = (key: 'x' | 'y'): number[] => {
    const count = Math.round((cells[key] * cell[key]) / SPACING);
    return Array.from({ length: count }, (_, step) => origin[key] + ((step + 0.5) * cells[key] * cell[key]) / count);
  };
  const clear = steps('y')
    .flatMap((y) => steps('x').map((x) => ({ x, y })))
    .filter((point) => clearance(walls, point) > BODY.width / 2);
  const floor = clear.filter((point) => isFloor(walls, point));
  const rays = range(RAYS).map((ray) => ({ cos: Math.cos(ray * RAY_STEP), sin: Math.sin(ray * RAY_STEP) }));
  return (floor.length > LEAST_FLOOR * clear.length ? floor : clear).map(({ x, y }) => {
    const ranges = Float32Array.from(rays, ({ cos, sin }) =>
      Math.max(1, castRay(walls, x, y, cos, sin) - SENSOR_AHEAD),
    );
    return { x, y, ranges };
  });
}

/** Returns what gives, for each ray from a place, the log density of this reading if it was taken along that ray. */
function logDensitiesOf({ distance }: Reading): (place: Place) => Float32Array {
  const byWholeCm = range(LONGEST_RANGE + 1).map((expected) => density(distance, Math.max(1, expected), BLUR));
  return ({ ranges }) => {
    const along = (ray: number): number => byWholeCm[Math.floor(ranges[(ray + RAYS) % RAYS]!)]!;
    return ranges.map((_, ray) => Math.log(mixRays(along(ray - 1), along(ray), along(ray + 1))));
  };
}

export function fitPlaces(places: readonly Place[], readings: readonly Reading[]): PlaceFit[] {
  const scan = readings.filter((_, index) => index % Math.ceil(readings.length / MOST_READINGS) === 0);
  const [first, last] = [scan[0]!.angle, scan.at(-1)!.angle];
  const middle = (first + last) / 2;
  const step = Math.min(0.06, (SCALE_STEP_RAYS * RAY_STEP) / (last - middle));
  const below = Math.round((1 - SCALE.lowest) / step);
  const scales = range(-below, Math.floor((SCALE.highest - 1) / step) + 1).map((steps) => 1 + steps * step);
  // For each scale: how many rays each reading lies to the left of the scan's middle, from 0 up to RAYS.
  const offsets = scales.map((scale) =>
    scan.map(({ angle }) => (RAYS + (Math.round((scale * (angle - middle)) / RAY_STEP) % RAYS)) % RAYS),
  );
  const [weight, priors, logDensities] = [weightOf(scan), scales.map(logPriorOfScale), scan.map(logDensitiesOf)];

  return places.map((place) => {
    const logs = logDensities.map((at) => at(place));
    const [scores, best] = [new Float32Array(RAYS).fill(-Infinity), new Uint8Array(RAYS)];
    offsets.forEach((offset, index) => {
      for (let ray = 0; ray < RAYS; ray++) {
        let total = 0;
        for (let reading = 0; reading < logs.length; reading++)
          total += logs[reading]![(ray + offset[reading]!) % RAYS]!;
        const score = weight * total + priors[index]!;
        if (score > scores[ray]!) [scores[ray], best[ray]] = [score, index];
      }
    });
    const poseAt = (ray: number): ScanPose => {
      const scale = scales[best[ray]!]!;
      return { x: place.x, y: place.y, heading: ray * RAY_STEP - scale * middle, scale, ahead: SENSOR_AHEAD };
    };
    return { scores, poseAt };
  });
}
