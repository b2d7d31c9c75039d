import { type Pose, radians, wrapAngle } from '../../base/geometry.js';
import type { Range } from '../../car/ranges.js';
import { GHOSTS, LONGEST_ECHO, mayBeGhost, READS_LONG_BELOW, type Side } from '../../car/sensors.js';
import type { CarFilter } from '../car-filter.js';
import { type Beam, echoesOf, type Surface } from './beam.js';
import { narrow, type Sighting, sightings, type Spread, spreadOf } from './sightings.js';

/** One account of what each reading came from, with a Kalman filter for the pose and the traits that follow from it. */
export interface Particle {
  filter: CarFilter;
  weight: number;
  /** The last reading of each sensor, if it was a ghost. */
  ghosts: Partial<Record<Side, number>>;
  /** What the last reading came from. It is `beyond` where the map has nothing in the beam, and so expects nothing. */
  source: 'map' | 'ghost' | 'beyond' | 'unknown';
  /** The running share of the readings that went against the map, and their number. */
  misfit: number;
  contradictions: number;
}

/** A map drawn by tape measure is good to `map` cm. A reading's time is known to `seconds`, and the beam's edge to `angle`. */
const ERROR = { map: 2, share: 0.006, seconds: 0.03, angle: radians(1.2), close: 8 };
/** Chances per reading, and how far a ghost wanders between two, in cm. */
const GHOST = { begins: 0.04, lasts: 0.8, wander: 15 };
/** Something that is not on the map, or an echo that glanced off. */
const UNKNOWN_CHANCE = 0.01;
/** Readings in a row share the errors of map and model, so each counts as this much of an independent one. */
const TEMPERING = 0.4;
/** Per cm. Fits better than this are all alike, or a car that keeps facing one wall would turn slight edges into certainty. */
const GOOD_ENOUGH = 0.02;
/** An account this much less likely than the best of the same reading is not worth a particle. */
const NEGLIGIBLE = 0.004;
const MISFIT_RATE = 0.05;
const DIFFERENCE_STEP = { position: 0.05, heading: 0.0005 };

interface Account {
  source: Particle['source'];
  /** Per cm. */
  density: number;
  apply?: (filter: CarFilter) => void;
}

function normal(offset: number, variance: number): number {
  return Math.exp(-(offset ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
}

const probes = new Float32Array(9);

/** How the range to a surface changes with the pose. Where a step loses sight of the surface, not at all. */
function slopesOf(beam: Beam, surface: Surface, { x, y, heading }: Pose, range: number): Pose {
  const { position: shift, heading: turn } = DIFFERENCE_STEP;
  for (let at = 0; at < probes.length; at += 3) {
    probes[at] = x;
    probes[at + 1] = y;
    probes[at + 2] = heading;
  }
  probes[0]! += shift;
  probes[4]! += shift;
  probes[8]! += turn;
  const { ranges } = echoesOf(beam, probes, [surface]);
  const slope = (probe: number, step: number): number =>
    ranges[probe]! < Infinity ? (ranges[probe]! - range) / step : 0;
  return { x: slope(0, shift), y: slope(1, shift), heading: slope(2, turn) };
}

function asEcho(filter: CarFilter, spread: Spread, sighting: Sighting, range: number, beam: Beam): Account {
  const { surface, from, range: base, chance } = sighting;
  if (!surface) return { source: 'beyond', density: chance / LONGEST_ECHO };
  if (range === Infinity) return { source: 'map', density: 0 };
  const { x, y, heading } = from;
  const jacobian = slopesOf(beam, surface, from, base);
  const innovation = (pose: Pose): number =>
    range - base - jacobian.x * (pose.x - x) - jacobian.y * (pose.y - y) - jacobian.heading * (pose.heading - heading);
  const { speed, curvature } = filter.state;
  const noise =
    (range <= READS_LONG_BELOW ? ERROR.close : ERROR.map) ** 2 * (jacobian.x ** 2 + jacobian.y ** 2 || 1) +
    (ERROR.share * range) ** 2 +
    (ERROR.seconds * speed) ** 2 +
    jacobian.heading ** 2 * (ERROR.angle ** 2 + (ERROR.seconds * speed * curvature) ** 2) +
    // What the derivative leaves out while the heading is vague.
    (range * filter.covariance('heading', 'heading')) ** 2;
  return {
    source: 'map',
    density: chance * normal(innovation(filter.state), filter.varianceAlong(jacobian) + noise),
    apply(child) {
      narrow(child, spread, sighting);
      child.correct(jacobian, innovation(child.state), noise);
    },
  };
}

/** The particles that follow from one reading: one for each thing that it may have come from. The last takes over the filter. */
export function branch(
  particle: Particle,
  { side, distance: range }: Range,
  surfaces: readonly Surface[],
  beam: Beam,
): Particle[] {
  const { filter, ghosts } = particle;
  const spread = spreadOf(filter);
  const seen = sightings(filter.state, spread, surfaces, beam);
  const accounts = seen.map((sighting) => asEcho(filter, spread, sighting, range, beam));

  // A ghost shows only where the real echo is further off.
  const hiding = seen.reduce((total, each) => total + (each.range > range ? each.chance : 0), 0);
  const [last, anywhere] = [ghosts[side], 1 / (GHOSTS.furthest - GHOSTS.nearest)];
  const ghostly =
    last === undefined
      ? GHOST.begins * anywhere
      : (GHOST.lasts * (normal(range - last, GHOST.wander ** 2) + anywhere)) / 2;
  const [asGhost, unknown] = [mayBeGhost(range) ? hiding * ghostly : 0, UNKNOWN_CHANCE / LONGEST_ECHO];
  accounts.push({ source: asGhost > unknown ? 'ghost' : 'unknown', density: asGhost + unknown });

  const total = accounts.reduce((sum, { density }) => sum + density, 0);
  const weight = (particle.weight * Math.min(total, GOOD_ENOUGH) ** TEMPERING) / total;
  return accounts
    .filter(({ density }) => density > NEGLIGIBLE * total)
    .map(({ source, density, apply }, index, all) => {
      const child = index < all.length - 1 ? filter.copy() : filter;
      apply?.(child);
      const ghost = source === 'ghost' ? range : undefined;
      const isNews = source === 'map' || source === 'unknown';
      return {
        filter: child,
        weight: weight * density,
        ghosts: side === 'left' ? { left: ghost, right: ghosts.right } : { left: ghosts.left, right: ghost },
        source,
        misfit: particle.misfit + (isNews ? MISFIT_RATE * (Number(source === 'unknown') - particle.misfit) : 0),
        contradictions: particle.contradictions + Number(source === 'unknown'),
      };
    });
}

/** What particles are told apart by. It is read out once, since each is compared with hundreds. */
export type Outline = Record<'x' | 'y' | 'heading' | 'speed' | `${'x' | 'y' | 'heading' | 'speed'}Variance`, number>;

export function outlineOf({ filter }: Particle): Outline {
  const { x, y, heading, speed } = filter.state;
  return {
    x,
    y,
    heading,
    speed,
    xVariance: filter.covariance('x', 'x') + 2 ** 2,
    yVariance: filter.covariance('y', 'y') + 2 ** 2,
    headingVariance: filter.covariance('heading', 'heading') + radians(1) ** 2,
    speedVariance: filter.covariance('speed', 'speed') + 3 ** 2,
  };
}

/** Whether two particles differ by less than their own uncertainty, so that one can stand for both. */
export function isAlike(a: Outline, b: Outline): boolean {
  if (Math.abs(a.x - b.x) > 20 || Math.abs(a.y - b.y) > 20) return false;
  const apart =
    (a.x - b.x) ** 2 / Math.min(a.xVariance, b.xVariance) + (a.y - b.y) ** 2 / Math.min(a.yVariance, b.yVariance);
  if (apart >= 1) return false;
  const turned = wrapAngle(a.heading - b.heading) ** 2 / Math.min(a.headingVariance, b.headingVariance);
  return apart + turned + (a.speed - b.speed) ** 2 / Math.min(a.speedVariance, b.speedVariance) < 1;
}
