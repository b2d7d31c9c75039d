// Which surfaces an uncertain pose may have in its beam. The range jumps at every edge, which one Jacobian cannot describe.
// So the pose's Gaussian is sampled at sigma points, as in an unscented filter, and those are grouped by what they see.

import { type Pose, radians } from '../../base/geometry.js';
import { sum } from '../../base/numbers.js';
import type { CarFilter } from '../car-filter.js';
import { type Beam, echoesOf, type Surface } from './beam.js';

type Vector = [number, number, number];

/** A point of the standard normal distribution in three dimensions, and the share of it that this point stands for. */
interface SigmaPoint {
  at: Vector;
  weight: number;
}

/** One surface that may be the one which echoes, or none. */
export interface Sighting {
  surface: Surface | undefined;
  probability: number;
  /** The likeliest pose from which it does, and the range from there. */
  from: Pose;
  range: number;
  /** The sigma points that see it. */
  points: SigmaPoint[];
}

/** The lower triangle of L, where L Lᵀ is the covariance of x, y and heading. L turns a sigma point into a pose. */
export type CholeskyFactor = Record<'xx' | 'yx' | 'yy' | 'hx' | 'hy' | 'hh', number>;

/** Neither the map nor the beam's edge is sharper than this, in cm and radians, so it is added to the covariance. */
const BLUR = { position: 2, heading: radians(1.5) };
/** A surface that is this likely to be in view says nothing about the pose. */
const SURELY_IN_VIEW = 0.9;
/**
 * The share of the variance across an edge that is left once the beam is known to be on one side of it. A Gaussian that is cut
 * in half keeps 0.36. This keeps more, since the next readings will tell the same again.
 */
const VARIANCE_LEFT = 0.6;

const GOLDEN = (1 + Math.sqrt(5)) / 2;
/** Twelve directions that are spread evenly: the corners of an icosahedron. */
const DIRECTIONS = [1, -1]
  .flatMap((a) =>
    [GOLDEN, -GOLDEN].flatMap((b): Vector[] => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  )
  .map((corner) => scaled(corner, 1 / Math.hypot(1, GOLDEN)));
/** The centre and two shells, the likeliest first. Their weights add up to 1, and their variance is 1 on each axis. */
const SIGMA_POINTS: SigmaPoint[] = [
  { at: [0, 0, 0], weight: 0.14 },
  ...DIRECTIONS.map((direction) => ({ at: scaled(direction, 1.4), weight: 0.62 / DIRECTIONS.length })),
  ...DIRECTIONS.map((direction) => ({ at: scaled(direction, 2.7), weight: 0.24 / DIRECTIONS.length })),
];

function scaled([a, b, c]: Vector, factor: number): Vector {
  return [a * factor, b * factor, c * factor];
}

export function choleskyFactorOf(filter: CarFilter): CholeskyFactor {
  const xx = Math.sqrt(filter.covariance('x', 'x') + BLUR.position ** 2);
  const yx = filter.covariance('x', 'y') / xx;
  const hx = filter.covariance('x', 'heading') / xx;
  const yy = Math.sqrt(filter.covariance('y', 'y') + BLUR.position ** 2 - yx ** 2);
  const hy = (filter.covariance('y', 'heading') - hx * yx) / yy;
  const hh = Math.sqrt(filter.covariance('heading', 'heading') + BLUR.heading ** 2 - hx ** 2 - hy ** 2);
  return { xx, yx, yy, hx, hy, hh };
}

export function sightings(mean: Pose, L: CholeskyFactor, surfaces: readonly Surface[], beam: Beam): Sighting[] {
  const poses = SIGMA_POINTS.map(({ at: [a, b, c] }) => ({
    x: mean.x + L.xx * a,
    y: mean.y + L.yx * a + L.yy * b,
    heading: mean.heading + L.hx * a + L.hy * b + L.hh * c,
  }));
  const bySurface = new Map<Surface | undefined, Sighting>();
  echoesOf(beam, poses, surfaces).forEach(({ surface, range }, index) => {
    const sighting = bySurface.get(surface) ?? { surface, from: poses[index]!, range, probability: 0, points: [] };
    sighting.probability += SIGMA_POINTS[index]!.weight;
    sighting.points.push(SIGMA_POINTS[index]!);
    bySurface.set(surface, sighting);
  });
  return [...bySurface.values()];
}

/**
 * Conditions a filter on a sighting: its mean moves to that of the sigma points which see the surface, and its variance
 * shrinks in that direction. One pseudo-measurement does both.
 */
export function conditionOn(filter: CarFilter, L: CholeskyFactor, { probability, points }: Sighting): void {
  if (probability > SURELY_IN_VIEW) return;
  const mean = [0, 1, 2].map((axis) => sum(points.map(({ at, weight }) => weight * at[axis]!)) / probability) as Vector;
  const shift = Math.hypot(...mean);
  if (shift < 1e-6) return;
  // H = uᵀ L⁻¹ measures the pose along the unit vector u, in standard deviations.
  const u = scaled(mean, 1 / shift);
  const heading = u[2] / L.hh;
  const y = (u[1] - L.hy * heading) / L.yy;
  const row = { x: (u[0] - L.yx * y - L.hx * heading) / L.xx, y, heading };
  // With this innovation variance S, the update leaves VARIANCE_LEFT and moves the mean by `shift`.
  const S = 1 / (1 - VARIANCE_LEFT);
  filter.update({ innovation: [S * shift], H: [row], R: [[S - filter.varianceAlong(row)]] });
}
