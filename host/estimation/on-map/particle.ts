// The measurement step of the particle filter: one distance reading splits a particle by what the echo may have come from.

import { type Pose, radians, wrapAngle } from '../../base/geometry.js';
import { sum } from '../../base/numbers.js';
import type { Range } from '../../car/ranges.js';
import { GHOSTS, LONGEST_ECHO, mayBeGhost, READS_LONG_BELOW, type Side } from '../../car/sensors.js';
import type { CarFilter } from '../car-filter.js';
import { type Beam, echoesOf, type Surface } from './beam.js';
import { type CholeskyFactor, choleskyFactorOf, conditionOn, type Sighting, sightings } from './sightings.js';

/** One history of what each reading came from, with the Kalman filter that follows from that history. */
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

/** One answer to where a reading came from. */
interface Hypothesis {
  source: Particle['source'];
  /** The probability density of the reading, per cm, times the probability of this answer. */
  likelihood: number;
  /** Takes the reading into a filter. */
  apply?: (filter: CarFilter) => void;
}

/** The standard deviations that make up the noise of a reading. */
const ERROR = {
  /** In cm: a map is drawn by tape measure. */
  map: 2,
  /** In cm, in its place where an echo is so near that the sensor reads long. */
  close: 8,
  /** Of the range. */
  share: 0.006,
  /** Of the reading's time, which matters on a moving car. */
  seconds: 0.03,
  /** Of the beam's edge. */
  angle: radians(1.2),
};
/** The probabilities per reading that a ghost begins and that it lasts, and how far it wanders between two, in cm. */
const GHOST = { begins: 0.04, lasts: 0.8, wander: 15 };
/** The probability of something that is not on the map, or of an echo that bounced off at an angle. */
const UNKNOWN_PROBABILITY = 0.01;
/** The exponent of each likelihood. Readings in a row share the errors of map and model, so they are not independent. */
const TEMPERING = 0.4;
/** A cap on the likelihood, per cm. Without it, many readings of one wall would turn one particle's slight lead into certainty. */
const HIGHEST_LIKELIHOOD = 0.02;
/** A hypothesis with less than this share of a reading's likelihood is not worth a particle. */
const NEGLIGIBLE = 0.004;
/** The weight of the last reading in `misfit`, which therefore looks back over about 20. */
const MISFIT_RATE = 0.05;
/** For derivatives, in cm and radians. */
const DIFFERENCE_STEP = { position: 0.05, heading: 0.0005 };
/** Two particles are never told apart more finely than this, in cm, radians and cm/s. */
const RESOLUTION = { position: 2, heading: radians(1), speed: 3 };
/** In cm. Particles further apart on either axis stay two, however unsure each is. */
const FURTHEST_MERGE = 20;

/** The Gaussian probability density. */
function normal(offset: number, variance: number): number {
  return Math.exp(-(offset ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
}

/** H: how the range to a surface changes with the pose. A step that loses sight of the surface counts as no change. */
function rangeJacobian(beam: Beam, surface: Surface, { x, y, heading }: Pose, range: number): Pose {
  const { position: shift, heading: turn } = DIFFERENCE_STEP;
  const moved = [
    { x: x + shift, y, heading },
    { x, y: y + shift, heading },
    { x, y, heading: heading + turn },
  ];
  const changes = echoesOf(beam, moved, [surface]).map((echo) => (echo.surface ? echo.range - range : 0));
  return { x: changes[0]! / shift, y: changes[1]! / shift, heading: changes[2]! / turn };
}

/** R: the variance of a reading, in cm². */
function rangeNoise(filter: CarFilter, H: Pose, range: number): number {
  const { speed, curvature } = filter.state;
  return (
    (range <= READS_LONG_BELOW ? ERROR.close : ERROR.map) ** 2 * (H.x ** 2 + H.y ** 2 || 1) +
    (ERROR.share * range) ** 2 +
    (ERROR.seconds * speed) ** 2 +
    H.heading ** 2 * (ERROR.angle ** 2 + (ERROR.seconds * speed * curvature) ** 2) +
    // The second-order term, which H leaves out. It matters while the heading is vague.
    (range * filter.covariance('heading', 'heading')) ** 2
  );
}

/** The hypothesis that the reading is the echo of one surface. Its likelihood is that of the innovation: N(ν; 0, H P Hᵀ + R). */
function asEchoOfMap(filter: CarFilter, L: CholeskyFactor, sighting: Sighting, range: number, beam: Beam): Hypothesis {
  const { surface, from, probability } = sighting;
  if (!surface) return { source: 'beyond', likelihood: probability / LONGEST_ECHO };
  if (range === Infinity) return { source: 'map', likelihood: 0 };
  const H = rangeJacobian(beam, surface, from, sighting.range);
  const R = rangeNoise(filter, H, range);
  const expected = ({ x, y, heading }: Pose): number =>
    sighting.range + H.x * (x - from.x) + H.y * (y - from.y) + H.heading * (heading - from.heading);
  return {
    source: 'map',
    likelihood: probability * normal(range - expected(filter.state), filter.varianceAlong(H) + R),
    apply(child) {
      conditionOn(child, L, sighting);
      child.update({ innovation: [range - expected(child.state)], H: [H], R: [[R]] });
    },
  };
}

/** A ghost and something unknown both leave the filter as it is, so they share one particle. */
function asClutter(lastGhost: number | undefined, seen: readonly Sighting[], range: number): Hypothesis {
  const uniform = 1 / (GHOSTS.furthest - GHOSTS.nearest);
  const density =
    lastGhost === undefined
      ? GHOST.begins * uniform
      : (GHOST.lasts * (normal(range - lastGhost, GHOST.wander ** 2) + uniform)) / 2;
  // A sensor reports the first echo, so a ghost shows only where the real one is further off.
  const isFirst = sum(seen.filter((each) => each.range > range).map(({ probability }) => probability));
  const ghost = mayBeGhost(range) ? isFirst * density : 0;
  const unknown = UNKNOWN_PROBABILITY / LONGEST_ECHO;
  return { source: ghost > unknown ? 'ghost' : 'unknown', likelihood: ghost + unknown };
}

/** The particles that follow from one reading: one for each thing that it may have come from. */
export function branch(
  particle: Particle,
  { side, distance: range }: Range,
  surfaces: readonly Surface[],
  beam: Beam,
): Particle[] {
  const { filter, ghosts, misfit } = particle;
  const L = choleskyFactorOf(filter);
  const seen = sightings(filter.state, L, surfaces, beam);
  const hypotheses = [
    ...seen.map((sighting) => asEchoOfMap(filter, L, sighting, range, beam)),
    asClutter(ghosts[side], seen, range),
  ];
  const total = sum(hypotheses.map(({ likelihood }) => likelihood));
  const weight = particle.weight * Math.min(total, HIGHEST_LIKELIHOOD) ** TEMPERING;
  return hypotheses
    .filter(({ likelihood }) => likelihood > NEGLIGIBLE * total)
    .map(({ source, likelihood, apply }) => {
      const child = filter.copy();
      apply?.(child);
      const contradicts = Number(source === 'unknown');
      const testsTheMap = source === 'map' || source === 'unknown';
      return {
        filter: child,
        weight: (weight * likelihood) / total,
        ghosts: { ...ghosts, [side]: source === 'ghost' ? range : undefined },
        source,
        misfit: testsTheMap ? misfit + MISFIT_RATE * (contradicts - misfit) : misfit,
        contradictions: particle.contradictions + contradicts,
      };
    });
}

/** Whether two particles differ by less than their own uncertainty, so that one can stand for both. */
export function isAlike({ filter: a }: Particle, { filter: b }: Particle): boolean {
  const [dx, dy] = [a.state.x - b.state.x, a.state.y - b.state.y];
  if (Math.abs(dx) > FURTHEST_MERGE || Math.abs(dy) > FURTHEST_MERGE) return false;
  const normalized = (name: 'x' | 'y' | 'heading' | 'speed', difference: number, resolution: number): number =>
    difference ** 2 / (Math.min(a.covariance(name, name), b.covariance(name, name)) + resolution ** 2);
  const squaredDistance =
    normalized('x', dx, RESOLUTION.position) +
    normalized('y', dy, RESOLUTION.position) +
    normalized('heading', wrapAngle(a.state.heading - b.state.heading), RESOLUTION.heading) +
    normalized('speed', a.state.speed - b.state.speed, RESOLUTION.speed);
  return squaredDistance < 1;
}
