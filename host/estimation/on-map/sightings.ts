// What an uncertain pose may have in its beam. The range jumps at every edge, which one derivative cannot describe,
// so the pose's Gaussian is sampled and split by the surface that each sample sees.

import { type Pose, radians } from '../../base/geometry.js';
import type { CarFilter } from '../car-filter.js';
import { type Beam, echoesOf, type Surface } from './beam.js';

type Vector = [number, number, number];

/** One surface that may be the one which echoes, or none. */
export interface Sighting {
  surface: Surface | undefined;
  chance: number;
  /** The likeliest pose from which it does, and the range from there. */
  from: Pose;
  range: number;
  /** The samples that see it, each times its weight, added up. */
  total: Vector;
}

/** Cholesky's factor of the blurred covariance of x, y and heading. */
export type Spread = Record<'xx' | 'yx' | 'yy' | 'hx' | 'hy' | 'hh', number>;

/** Neither the map nor the beam's edge is sharper than this, in cm and radians. */
const BLUR = { position: 2, heading: radians(1.5) };
/** A surface that this share of the samples sees says nothing about the pose. */
const PLAINLY_IN_VIEW = 0.9;
/** What is left of the variance across an edge. A Gaussian cut in half keeps 0.36; its neighbouring readings repeat the news. */
const LEFT_ACROSS_EDGE = 0.6;

/** The centre and two icosahedra, as a standard normal distribution in three dimensions; the likeliest come first. */
const GOLDEN = (1 + Math.sqrt(5)) / 2;
const CORNERS = [1, -1]
  .flatMap((a) =>
    [GOLDEN, -GOLDEN].flatMap((b): Vector[] => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  )
  .map((corner) => scaled(corner, 1 / Math.hypot(1, GOLDEN)));
const SAMPLES = [
  { at: [0, 0, 0] as Vector, weight: 0.14 },
  ...CORNERS.map((corner) => ({ at: scaled(corner, 1.4), weight: 0.62 / CORNERS.length })),
  ...CORNERS.map((corner) => ({ at: scaled(corner, 2.7), weight: 0.24 / CORNERS.length })),
];

function scaled(vector: Vector, factor: number): Vector {
  return [vector[0] * factor, vector[1] * factor, vector[2] * factor];
}

export function spreadOf(filter: CarFilter): Spread {
  const xx = Math.sqrt(filter.covariance('x', 'x') + BLUR.position ** 2);
  const yx = filter.covariance('x', 'y') / xx;
  const hx = filter.covariance('x', 'heading') / xx;
  const yy = Math.sqrt(filter.covariance('y', 'y') + BLUR.position ** 2 - yx ** 2);
  const hy = (filter.covariance('y', 'heading') - hx * yx) / yy;
  const hh = Math.sqrt(filter.covariance('heading', 'heading') + BLUR.heading ** 2 - hx ** 2 - hy ** 2);
  return { xx, yx, yy, hx, hy, hh };
}

const poses = new Float32Array(3 * SAMPLES.length);

export function sightings(centre: Pose, spread: Spread, surfaces: readonly Surface[], beam: Beam): Sighting[] {
  const { x, y, heading } = centre;
  const { xx, yx, yy, hx, hy, hh } = spread;
  for (let sample = 0; sample < SAMPLES.length; sample++) {
    const { 0: a, 1: b, 2: c } = SAMPLES[sample]!.at;
    poses[3 * sample] = x + xx * a;
    poses[3 * sample + 1] = y + yx * a + yy * b;
    poses[3 * sample + 2] = heading + hx * a + hy * b + hh * c;
  }
  const { ranges, firsts } = echoesOf(beam, poses, surfaces);

  const seen: Sighting[] = [];
  for (let sample = 0; sample < SAMPLES.length; sample++) {
    const { at, weight } = SAMPLES[sample]!;
    const surface = firsts[sample]! < 0 ? undefined : surfaces[firsts[sample]!];
    let index = 0;
    while (index < seen.length && seen[index]!.surface !== surface) index++;
    if (index === seen.length) {
      const from = { x: poses[3 * sample]!, y: poses[3 * sample + 1]!, heading: poses[3 * sample + 2]! };
      seen.push({ surface, from, range: ranges[sample]!, chance: weight, total: scaled(at, weight) });
    } else {
      const sighting = seen[index]!;
      sighting.chance += weight;
      for (let axis = 0; axis < 3; axis++) sighting.total[axis]! += weight * at[axis]!;
    }
  }
  return seen;
}

/** Moves a filter with this spread towards the poses from which it has the sighting. */
export function narrow(filter: CarFilter, { xx, yx, yy, hx, hy, hh }: Spread, { chance, total }: Sighting): void {
  const length = Math.sqrt(total[0] ** 2 + total[1] ** 2 + total[2] ** 2);
  if (chance > PLAINLY_IN_VIEW || length < 1e-6) return;
  // The direction of the samples' mean, taken back through the factor, is a measurement of unit variance.
  const heading = total[2] / length / hh;
  const y = (total[1] / length - hy * heading) / yy;
  const jacobian = { x: (total[0] / length - yx * y - hx * heading) / xx, y, heading };
  const variance = 1 / (1 - LEFT_ACROSS_EDGE);
  filter.correct(jacobian, (variance * length) / chance, variance - filter.varianceAlong(jacobian));
}
