// A scan's likelihood at poses 10 cm and 5° apart. At a cell's centre alone, a true pose 15 cm and 10° away can look impossible.

import type { Point } from '../../base/geometry.js';
import { type Reading, SENSOR_AHEAD } from './scan.js';
import { density, logPriorOfScale, mixRays, RAY_STEP, SCALE, type ScanPose, weightOf } from './sensor-model.js';
import { BODY, castRay, clearance, isFloor, LONGEST_RANGE, type World } from './world.js';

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
  place: Place;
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
  const rays = Array.from({ length: RAYS }, (_, ray) => ({
    cos: Math.cos(ray * RAY_STEP),
    sin: Math.sin(ray * RAY_STEP),
  }));
  return (floor.length > LEAST_FLOOR * clear.length ? floor : clear).map(({ x, y }) => {
    const ranges = new Float32Array(RAYS);
    rays.forEach(({ cos, sin }, ray) => (ranges[ray] = Math.max(1, castRay(walls, x, y, cos, sin) - SENSOR_AHEAD)));
    return { x, y, ranges };
  });
}

/** A reading's density for each whole cm that may be expected. */
function densitiesOf({ distance }: Reading): Float32Array {
  return Float32Array.from({ length: LONGEST_RANGE + 1 }, (_, expected) =>
    density(distance, Math.max(1, expected), BLUR),
  );
}

function addRow(totals: Float32Array, rows: Float32Array, at: number): void {
  for (let ray = 0; ray < totals.length; ray++) totals[ray]! += rows[at + ray]!;
}

export function fitPlaces(places: readonly Place[], readings: readonly Reading[]): PlaceFit[] {
  const scan = readings.filter((_, index) => index % Math.ceil(readings.length / MOST_READINGS) === 0);
  const [first, last] = [scan[0]!.angle, scan.at(-1)!.angle];
  const middle = (first + last) / 2;
  const step = Math.min(0.06, (SCALE_STEP_RAYS * RAY_STEP) / (last - middle));
  const below = Math.round((1 - SCALE.lowest) / step);
  const scales = Array.from(
    { length: below + 1 + (SCALE.highest - 1) / step },
    (_, index) => 1 + (index - below) * step,
  );
  // Each reading's row is written twice, so that a turn past the last ray needs no modulo.
  const offsets = scales.map((scale) =>
    scan.map(({ angle }, row) => {
      const ray = Math.round((scale * (angle - middle)) / RAY_STEP);
      return 2 * RAYS * row + (((ray % RAYS) + RAYS) % RAYS);
    }),
  );
  const [weight, densities] = [weightOf(scan), scan.map(densitiesOf)];
  const [logs, single, totals] = [2 * RAYS * scan.length, RAYS + 2, RAYS].map((length) => new Float32Array(length)) as [
    Float32Array,
    Float32Array,
    Float32Array,
  ];

  return places.map((place) => {
    const { ranges } = place;
    densities.forEach((table, row) => {
      for (let ray = 0; ray < RAYS; ray++) single[ray + 1] = table[ranges[ray]! | 0]!;
      single[0] = single[RAYS]!;
      single[RAYS + 1] = single[1]!;
      for (let ray = 0, at = 2 * RAYS * row; ray < RAYS; ray++, at++)
        logs[at] = logs[at + RAYS] = Math.log(mixRays(single[ray]!, single[ray + 1]!, single[ray + 2]!));
    });
    const [scores, best] = [new Float32Array(RAYS).fill(-Infinity), new Uint8Array(RAYS)];
    offsets.forEach((rows, index) => {
      const prior = logPriorOfScale(scales[index]!);
      totals.fill(0);
      for (const at of rows) addRow(totals, logs, at);
      for (let ray = 0; ray < RAYS; ray++) {
        const score = weight * totals[ray]! + prior;
        if (score <= scores[ray]!) continue;
        scores[ray] = score;
        best[ray] = index;
      }
    });
    const poseAt = (ray: number): ScanPose => {
      const scale = scales[best[ray]!]!;
      return { x: place.x, y: place.y, heading: ray * RAY_STEP - scale * middle, scale, ahead: SENSOR_AHEAD };
    };
    return { place, scores, poseAt };
  });
}
