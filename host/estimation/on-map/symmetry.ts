import { distance, distanceToWall, type Point, shifted } from '../../base/geometry.js';
import { mean, sum } from '../../base/numbers.js';
import type { Surface } from './beam.js';

/** The sensors cannot be trusted to tell apart two maps that differ by less than this many cm. */
const SAME = 10;
/** Rotational symmetry is looked for up to this order: that of an octagon. */
const MOST_FOLDS = 8;

function pointsOf(surface: Surface): Point[] {
  if ('radius' in surface)
    return [0, 1, 2, 3].map((quarter) => shifted({ ...surface, heading: (quarter * Math.PI) / 2 }, surface.radius));
  const { from, to } = surface;
  return [0, 0.25, 0.5, 0.75, 1].map((share) => ({
    x: from.x + share * (to.x - from.x),
    y: from.y + share * (to.y - from.y),
  }));
}

function sizeOf(surface: Surface): number {
  return 'radius' in surface ? 2 * Math.PI * surface.radius : distance(surface.from, surface.to);
}

function distanceTo(surface: Surface, point: Point): number {
  return 'radius' in surface ? Math.abs(distance(surface, point) - surface.radius) : distanceToWall(surface, point);
}

/**
 * The smallest turn, in degrees, after which the map looks the same, if there is one. No drive can then tell a pose from
 * its twin. Mirror images do no harm, since the car knows left from right.
 */
export function symmetryOf(surfaces: readonly Surface[]): number | undefined {
  const middle = (axis: keyof Point): number =>
    sum(surfaces.map((surface) => sizeOf(surface) * mean(pointsOf(surface).map((point) => point[axis])))) /
    sum(surfaces.map(sizeOf));
  const centre = { x: middle('x'), y: middle('y') };
  const points = surfaces.flatMap(pointsOf);
  for (let folds = MOST_FOLDS; folds >= 2; folds--) {
    const turned = ({ x, y }: Point): Point =>
      shifted({ ...centre, heading: (2 * Math.PI) / folds }, x - centre.x, y - centre.y);
    const isOnMap = (point: Point): boolean => surfaces.some((surface) => distanceTo(surface, point) <= SAME);
    if (points.every((point) => isOnMap(turned(point)))) return 360 / folds;
  }
  return undefined;
}
