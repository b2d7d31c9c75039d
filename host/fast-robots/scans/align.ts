// A robot is put down by eye, and its gyro is off. This turns and stretches each scan until its walls run along x and y and meet the others'.

import { pairs } from 'd3-array';
import { bearing, distance, type Point, type Pose, radians, shifted, wrapAngle } from '../../base/geometry.js';
import { interpolate, mean, minBy, sum } from '../../base/numbers.js';
import { type Reading, SENSOR_AHEAD } from './scan.js';
import { directionOf, logPriorOfScale, type ScanPose } from './sensor-model.js';

export interface PlacedScan {
  readings: readonly Reading[];
  pose: ScanPose;
}

/** Where a reading ends, seen `from` the robot. */
export interface Hit extends Point {
  from: Point;
}

/** Two hits lie on one wall if they differ by about `across` cm one way, and by less than `furthest` the other way. */
const ONE_WALL = { across: 6, furthest: 70 };
/** The line between two neighbouring hits follows a wall to about this angle, unless one is this many times as far. */
const [STRAIGHT, JUMP] = [radians(7), 1.6];
/** A hit that lies this many cm inside what another scan saw as open floor speaks against the pose. */
const SEEN_THROUGH = 20;
/** Longer readings are too often the floor, or the room behind a low wall. */
export const TRUSTED_RANGE = 220;
/** The penalty for a heading that is a quarter turn from the given one. Two scans that agree fully earn 2. */
const ASKEW_COST = 1.5;
const TURNS = Array.from({ length: 90 }, (_, step) => radians(step - 45));
const SCALES = Array.from({ length: 43 }, (_, step) => 0.8 + 0.01 * step);
const BEAM_WIDTH = 32;

export function hitsOf({ readings, pose }: PlacedScan): Hit[] {
  return readings.map((reading) => {
    const { x, y } = shifted({ ...pose, heading: directionOf(pose, reading) }, pose.ahead + reading.distance);
    return { x, y, from: pose };
  });
}

function trustedHits({ readings, pose }: PlacedScan): Hit[] {
  return hitsOf({ readings: readings.filter((reading) => reading.distance < TRUSTED_RANGE), pose });
}

const closeness = (error: number, usual: number): number => 1 / (1 + (error / usual) ** 2);

/** How many of the lines between neighbouring hits run along x or y. */
function squareness(hits: readonly Hit[]): number {
  const lines = pairs(hits, (before, hit) => {
    const isJump = Math.abs(Math.log(distance(hit.from, hit) / distance(hit.from, before))) > Math.log(JUMP);
    return isJump ? 0 : closeness(wrapAngle(4 * bearing(before, hit)) / 4, STRAIGHT);
  });
  return sum(lines);
}

/** How many readings agree with the one that is a whole turn later, at this scale. */
function repetition(readings: readonly Reading[], scale: number): number {
  const table = readings.map(({ angle, distance }) => [scale * angle, distance] as const);
  const early = table.filter(([angle]) => angle + 2 * Math.PI <= table.at(-1)![0]);
  const agreeing = early.map(([angle, cm]) => closeness(interpolate(table, angle + 2 * Math.PI) - cm, cm / 10));
  // A mean, since a larger scale alone makes more readings overlap.
  return (mean(agreeing) || 0) * readings.filter(({ angle }) => angle + 2 * Math.PI <= readings.at(-1)!.angle).length;
}

/** From 0 to 1: how well the best of the other hits lines up with this one, on a wall that both see from one side. */
function support(hit: Hit, others: readonly Hit[]): number {
  let least = Infinity;
  for (const other of others) {
    const dx = Math.abs(hit.x - other.x);
    const dy = Math.abs(hit.y - other.y);
    if (dy < ONE_WALL.furthest && dx < least && (hit.x - hit.from.x) * (other.x - other.from.x) > 0) least = dx;
    if (dx < ONE_WALL.furthest && dy < least && (hit.y - hit.from.y) * (other.y - other.from.y) > 0) least = dy;
  }
  return closeness(least, ONE_WALL.across);
}

/** For each 10° around a scan, how far the floor is open: the shortest reading within 20°. */
function openFloor(scan: PlacedScan): (point: Point) => boolean {
  const { pose, readings } = scan;
  const reaches = Array.from({ length: 36 }, (_, sector) => {
    const near = readings.filter(
      (each) => Math.abs(wrapAngle(directionOf(pose, each) - radians(10 * sector))) < radians(20),
    );
    return near.length > 0 ? Math.min(TRUSTED_RANGE, ...near.map((each) => each.distance)) : 0;
  });
  return (point) => {
    const sector = Math.round(bearing(pose, point) / radians(10));
    return distance(pose, point) < reaches[(sector + 36) % 36]! - SEEN_THROUGH;
  };
}

/** The best heading and scale in each quarter turn, by the scan alone. */
function ownFits(readings: readonly Reading[], given: Pose): ScanPose[] {
  const fits = SCALES.flatMap((scale) => {
    const forScale = 2 * repetition(readings, scale) + logPriorOfScale(scale);
    return TURNS.map((turn) => {
      const pose = { ...given, heading: given.heading + turn, scale, ahead: SENSOR_AHEAD };
      return { pose, score: forScale + squareness(trustedHits({ readings, pose })) };
    });
  });
  const { pose } = minBy(fits, ({ score }) => -score)!;
  return [0, 1, 2, 3].map((quarter) => ({ ...pose, heading: wrapAngle(pose.heading + (quarter * Math.PI) / 2) }));
}

function agreement(a: PlacedScan, b: PlacedScan): number {
  const oneWay = (scan: PlacedScan, other: PlacedScan): number => {
    const [theirs, isOpen] = [trustedHits(other), openFloor(other)];
    return mean(trustedHits(scan).map((hit) => support(hit, theirs) - 3 * Number(isOpen(hit)))) || 0;
  };
  return oneWay(a, b) + oneWay(b, a);
}

/** Keeps each position. Each scan alone gives its scale and its heading but for a quarter turn, which the others then settle. */
export function alignScans(given: readonly { readings: readonly Reading[]; pose: Pose }[]): PlacedScan[] {
  const options = given.map(({ readings, pose }) =>
    ownFits(readings, pose).map((fit) => {
      const cost = ASKEW_COST * Math.min(Math.abs(wrapAngle(fit.heading - pose.heading)) / (Math.PI / 2), 1) ** 2;
      return { readings, pose: fit, cost };
    }),
  );
  // A beam search, which adds one scan at a time.
  let best: { scans: PlacedScan[]; score: number }[] = [{ scans: [], score: 0 }];
  for (const quarters of options)
    best = best
      .flatMap(({ scans, score }) =>
        quarters.map((scan) => ({
          scans: [...scans, scan],
          score: score - scan.cost + sum(scans.map((other) => agreement(scan, other))),
        })),
      )
      .sort((a, b) => b.score - a.score)
      .slice(0, BEAM_WIDTH);
  return best[0]!.scans;
}
