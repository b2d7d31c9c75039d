// What an uncertain pose may have in its beam. The range jumps at every edge, which one derivative cannot describe,
// so the pose's Gaussian is sampled and split by the surface that each sample sees.

import { type Pose, radians } from '../../base/geometry.js';
import type { CarFilter } from '../car-filter.js';
import { Beam, type Surface } from './beam.js';

type Vector = [number, number, number];

/** One surface that may be the one which echoes, or none. */
export interface Sighting {
  surface?: Surface;
  chance: number;
  /** The likeliest pose from which it does. */
  from: Pose;
  /** Moves a filter towards the poses from which it does. */
  narrow(filter: CarFilter): void;
}

/** Neither the map nor the beam's edge is sharper than this, in cm and radians. */
const BLUR = { position: 2, heading: radians(1.5) };
/** A surface that this share of the samples sees says nothing about the pose. */
const PLAINLY_IN_VIEW = 0.9;
/** What is left of the variance across an edge. A Gaussian cut in half keeps 0.36; its neighbouring readings repeat the news. */
const LEFT_ACROSS_EDGE = 0.6;
const WIDEST_SEARCH = radians(60);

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
const CENTRE: Vector = [0, 0, 0];
const INNER = CORNERS.map((corner) => scaled(corner, 1.4));
const OUTER = CORNERS.map((corner) => scaled(corner, 2.7));
const SAMPLES = [
  { at: CENTRE, weight: 0.14 },
  ...INNER.map((at) => ({ at, weight: 0.62 / CORNERS.length })),
  ...OUTER.map((at) => ({ at, weight: 0.24 / CORNERS.length })),
];

function scaled([a, b, c]: Vector, factor: number): Vector {
  return [a * factor, b * factor, c * factor];
}

/** Cholesky's factor of the blurred covariance of x, y and heading, by rows. */
function spreadOf(filter: CarFilter): [[number], [number, number], Vector] {
  const xx = Math.sqrt(filter.covariance('x', 'x') + BLUR.position ** 2);
  const [yx, hx] = [filter.covariance('x', 'y') / xx, filter.covariance('x', 'heading') / xx];
  const yy = Math.sqrt(filter.covariance('y', 'y') + BLUR.position ** 2 - yx ** 2);
  const hy = (filter.covariance('y', 'heading') - hx * yx) / yy;
  const hh = Math.sqrt(filter.covariance('heading', 'heading') + BLUR.heading ** 2 - hx ** 2 - hy ** 2);
  return [[xx], [yx, yy], [hx, hy, hh]];
}

export function sightings(filter: CarFilter, surfaces: readonly Surface[], beam: Beam): Sighting[] {
  const { state } = filter;
  const [[xx], [yx, yy], [hx, hy, hh]] = spreadOf(filter);
  const widened = Math.min(WIDEST_SEARCH, beam.halfAngle + 3 * Math.sqrt(hx * hx + hy * hy + hh * hh));
  const setBack = (3 * Math.sqrt(xx * xx + yx * yx + yy * yy)) / Math.sin(widened);
  const search = new Beam(widened, { x: beam.mount.x - setBack, y: beam.mount.y }).from(state);
  const nearby = surfaces.filter((surface) => search.rangeTo(surface) < Infinity);

  const poseAt = ({ 0: a, 1: b, 2: c }: Vector): Pose => ({
    x: state.x + xx * a,
    y: state.y + yx * a + yy * b,
    heading: state.heading + hx * a + hy * b + hh * c,
  });
  const seenAt = (at: Vector): Surface | undefined => beam.from(poseAt(at)).firstOf(nearby).surface;
  const central = seenAt(CENTRE);
  const outer = OUTER.map(seenAt);
  // A sample sees what the two on either side of it agree on.
  const inner = INNER.map((at, index) => (outer[index] === central ? central : seenAt(at)));
  const seen = [central, ...inner, ...outer];

  const groups: { surface?: Surface; from: Pose; chance: number; total: Vector }[] = [];
  for (let sample = 0; sample < SAMPLES.length; sample++) {
    const { at, weight } = SAMPLES[sample]!;
    const surface = seen[sample];
    let index = 0;
    while (index < groups.length && groups[index]!.surface !== surface) index++;
    if (index === groups.length) groups.push({ surface, from: poseAt(at), chance: 0, total: [0, 0, 0] });
    const group = groups[index]!;
    group.chance += weight;
    for (let axis = 0; axis < 3; axis++) group.total[axis]! += weight * at[axis]!;
  }

  return groups.map(({ surface, from, chance, total }) => ({
    surface,
    chance,
    from,
    narrow(narrowed) {
      const length = chance > PLAINLY_IN_VIEW ? 0 : Math.hypot(...total);
      if (length < 1e-6) return;
      // The direction of the samples' mean, taken back through the factor, is a measurement of unit variance.
      const [a, b, c] = scaled(total, 1 / length);
      const heading = c / hh;
      const y = (b - hy * heading) / yy;
      const jacobian = { x: (a - yx * y - hx * heading) / xx, y, heading };
      const variance = 1 / (1 - LEFT_ACROSS_EDGE);
      narrowed.correct(jacobian, (variance * length) / chance, variance - narrowed.varianceAlong(jacobian));
    },
  }));
}
