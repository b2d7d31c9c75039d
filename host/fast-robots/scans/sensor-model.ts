// The beam model of a range finder (Thrun, Burgard and Fox, Probabilistic Robotics, section 6.3), with heavy tails.

import { type Pose, radians, type Wall } from '../../base/geometry.js';
import type { Reading } from './scan.js';
import { castRay } from './world.js';

/** In cm, and as a share of the distance. Most of it is the robot's centre, which wanders as it turns. */
const ERROR = { least: 4, share: 0.03 };
/** The chance of a reading that is anything, and of one that is short. Beyond `reach` cm the floor often answers first. */
const CHANCE = { outlier: 0.08, short: 0.06, shortIfFar: 0.3, reach: 150 };
const OUTLIER_SPAN = 400;
/** The beam is wide, and each reading's angle is a little off, so rays this far to either side count too. */
export const RAY_STEP = radians(5);
/** A gyro's scale is up to a fifth off, and usually within this share. */
export const SCALE = { lowest: 0.78, highest: 1.26, deviation: 0.08 };
/** Readings are not independent, so each log density is weighted by `share`, and a scan counts as `most` readings at most. */
const EVIDENCE = { share: 0.8, most: 20 };

/** The probability per cm of a reading, where the ray meets a wall at `expected`. `blur` widens it for a coarse search. */
export function density(distance: number, expected: number, blur = 0): number {
  const sigma = ERROR.least + ERROR.share * expected + blur;
  const short = expected > CHANCE.reach ? CHANCE.shortIfFar : CHANCE.short;
  // Student's t with three degrees of freedom.
  const tail = 1 + (distance - expected) ** 2 / (3 * sigma * sigma);
  const hit = (0.3676 * (1 - short - CHANCE.outlier)) / (sigma * tail * tail);
  return hit + (distance < expected ? short / expected : 0) + CHANCE.outlier / OUTLIER_SPAN;
}

export function mixRays(right: number, middle: number, left: number): number {
  return (right + 2 * middle + left) / 4;
}

/** What the sum of the readings' log densities is multiplied by. */
export function weightOf(scan: readonly Reading[]): number {
  return Math.min(EVIDENCE.share, EVIDENCE.most / scan.length);
}

export function logPriorOfScale(scale: number): number {
  return -0.5 * (Math.log(scale) / SCALE.deviation) ** 2;
}

/** The pose at yaw 0, the true turn for each logged radian, and how far the sensor is ahead. */
export interface ScanPose extends Pose {
  scale: number;
  ahead: number;
}

export function directionOf({ heading, scale }: ScanPose, { angle }: Reading): number {
  return heading + scale * angle;
}

/** What the sensor should read, `aside` radians to the left of a reading's direction. */
export function expectedOf(walls: readonly Wall[], pose: ScanPose, reading: Reading, aside = 0): number {
  const direction = directionOf(pose, reading) + aside;
  return Math.max(1, castRay(walls, pose.x, pose.y, Math.cos(direction), Math.sin(direction)) - pose.ahead);
}

export function logLikelihood(walls: readonly Wall[], pose: ScanPose, scan: readonly Reading[]): number {
  let total = 0;
  for (const reading of scan) {
    const along = (aside: number): number => density(reading.distance, expectedOf(walls, pose, reading, aside));
    total += Math.log(mixRays(along(-RAY_STEP), along(0), along(RAY_STEP)));
  }
  return weightOf(scan) * total;
}

/** Whether a wall accounts for the reading. */
export function isExplained(walls: readonly Wall[], pose: ScanPose, reading: Reading): boolean {
  return [-RAY_STEP, 0, RAY_STEP].some((aside) => {
    const expected = expectedOf(walls, pose, reading, aside);
    return Math.abs(reading.distance - expected) < 2 * (ERROR.least + ERROR.share * expected);
  });
}
