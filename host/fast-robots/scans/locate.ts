// From one turn of readings to a pose: the Bayes filter's update, then a fit between its cells.

import { distance, formatPoint, type Pose, radians, wrapAngle } from '../../base/geometry.js';
import { sum } from '../../base/numbers.js';
import type { GridBelief } from './bayes-filter.js';
import { fitPlaces, type Place, type PlaceFit } from './lattice.js';
import { type Reading, SENSOR_AHEAD } from './scan.js';
import { isExplained, logLikelihood, logPriorOfScale, SCALE, type ScanPose } from './sensor-model.js';
import type { World } from './world.js';

export interface Candidate extends ScanPose {
  /** The expected error of the position, in cm. */
  sigma: number;
  /** Among the candidates. */
  probability: number;
  /** The log of likelihood and prior. */
  score: number;
  /** The share of the readings that a wall accounts for. */
  explained: number;
}

export interface Located {
  /** The likeliest first. */
  candidates: [Candidate, ...Candidate[]];
  belief: GridBelief;
  /** Why the first must not be trusted, if so. */
  doubt?: string;
}

/** Poses within this many cm and radians are the same one. */
const SAME_POSE = { position: 35, heading: radians(35) };
/** So many of the lattice's peaks are refined, if their log score is within this of the best. */
const [MOST_PEAKS, PEAKS_WITHIN] = [6, 9];
/** The probability that makes a pose sure, and that from which a rival is worth giving. */
const [SURE, WORTH_GIVING] = [0.9, 0.03];
const LEAST_EXPLAINED = 0.5;
/** A scan fits the other way round "clearly better" by this much log likelihood. */
const CLEARLY_BETTER = 4;
/** In cm: added to every sigma, for errors in the map and the drift of the robot's centre as it turns. */
const UNSEEN_ERROR = 6;
const AHEAD_DEVIATION = 3;

function isSamePose(a: Pose, b: Pose): boolean {
  return distance(a, b) < SAME_POSE.position && Math.abs(wrapAngle(a.heading - b.heading)) < SAME_POSE.heading;
}

/** Pattern search: the likelihood jumps at every corner, so it has no useful gradient. */
function refine({ walls }: World, scan: readonly Reading[], start: ScanPose): { pose: ScanPose; score: number } {
  const middle = (scan[0]!.angle + scan.at(-1)!.angle) / 2;
  const scoreOf = (pose: ScanPose): number =>
    pose.scale < SCALE.lowest || pose.scale > SCALE.highest
      ? -Infinity
      : logLikelihood(walls, pose, scan) +
        logPriorOfScale(pose.scale) -
        0.5 * ((pose.ahead - SENSOR_AHEAD) / AHEAD_DEVIATION) ** 2;
  const steps = { x: 6, y: 6, heading: radians(4), scale: radians(6) / (middle - scan[0]!.angle), ahead: 2 };
  let best = { pose: start, score: scoreOf(start) };
  for (let size = 1; size > 0.1;) {
    const before = best;
    for (const [key, step] of Object.entries(steps) as [keyof ScanPose, number][])
      for (const change of [size * step, -size * step]) {
        const pose = { ...best.pose, [key]: best.pose[key] + change };
        // The scan stretches about its middle.
        if (key === 'scale') pose.heading -= change * middle;
        const score = scoreOf(pose);
        if (score > best.score) best = { pose, score };
      }
    if (best === before) size /= 2;
  }
  return best;
}

interface Node {
  pose: ScanPose;
  cell: number;
  likelihood: number;
  score: number;
}

/** The lattice's poses that can matter, with likelihoods relative to the best. Their scores include the prior. */
function nodesOf(fits: readonly PlaceFit[], prior: GridBelief): Node[] {
  const highest = fits.reduce((most, { scores }) => Math.max(most, ...scores), -Infinity);
  const logs = prior.probabilities.map(Math.log);
  const range = logs.reduce((a, b) => Math.max(a, b)) - logs.reduce((a, b) => Math.min(a, b));
  const nodes: Node[] = [];
  for (const fit of fits)
    fit.scores.forEach((score, ray) => {
      if (score < highest - PEAKS_WITHIN - range) return;
      const pose = fit.poseAt(ray);
      const cell = prior.cellOf(pose);
      nodes.push({ pose, cell, likelihood: Math.exp(score - highest), score: score + logs[cell]! });
    });
  return nodes.sort((a, b) => b.score - a.score);
}

function candidatesOf(scan: readonly Reading[], nodes: readonly Node[], prior: GridBelief): Located['candidates'] {
  const { world } = prior;
  const peaks: Node[] = [];
  for (const node of nodes) {
    if (peaks.length === MOST_PEAKS || node.score < nodes[0]!.score - PEAKS_WITHIN) break;
    if (!peaks.some(({ pose }) => isSamePose(pose, node.pose))) peaks.push(node);
  }
  const refined = peaks
    .map((peak) => {
      const { pose, score } = refine(world, scan, peak.pose);
      return { pose, score: score + Math.log(prior.probabilities[peak.cell]!) };
    })
    .sort((a, b) => b.score - a.score)
    .filter(({ pose }, index, all) => !all.slice(0, index).some((other) => isSamePose(other.pose, pose)));
  const total = sum(refined.map(({ score }) => Math.exp(score - refined[0]!.score)));
  return refined.map(({ pose, score }) => {
    const near = nodes.filter((node) => isSamePose(node.pose, pose));
    const squares = sum(near.map((node) => node.likelihood * distance(node.pose, pose) ** 2));
    return {
      ...pose,
      heading: wrapAngle(pose.heading),
      sigma: Math.sqrt(UNSEEN_ERROR ** 2 + (squares / sum(near.map(({ likelihood }) => likelihood)) || 0)),
      probability: Math.exp(score - refined[0]!.score) / total,
      score,
      explained: scan.filter((reading) => isExplained(world.walls, pose, reading)).length / scan.length,
    };
  }) as Located['candidates'];
}

/** `prior` is the belief at yaw 0. With `mayBeMirrored`, a scan that fits clearly better the other way round is doubted. */
export function locateScan(
  places: readonly Place[],
  scan: readonly Reading[],
  prior: GridBelief,
  { mayBeMirrored = false } = {},
): Located {
  const nodes = nodesOf(fitPlaces(places, scan), prior);
  const likelihoods = new Float64Array(prior.probabilities.length);
  for (const { cell, likelihood } of nodes) likelihoods[cell]! += likelihood;
  const [best, ...others] = candidatesOf(scan, nodes, prior);
  const rivals = others.filter(({ probability }) => probability >= WORTH_GIVING);

  const doubtOf = (): string | undefined => {
    const mirrored = scan.map((reading) => ({ ...reading, angle: -reading.angle })).reverse();
    const everyOtherPlace = places.filter((_, index) => index % 2 === 0);
    const [other] = mayBeMirrored ? locateScan(everyOtherPlace, mirrored, prior).candidates : [];
    if (other && other.score > best.score + CLEARLY_BETTER)
      return `the scan fits clearly better if the robot turned the other way, at ${formatPoint(other)}. Add or remove --clockwise`;
    if (best.explained < LEAST_EXPLAINED)
      return `the walls explain only ${Math.round(100 * best.explained)}% of the readings. Check the world, and that the distances are in mm`;
    if (best.probability < SURE)
      return `${[best, others[0]!].map(formatPoint).join(' and ')} explain the scan about equally. Scan again a little further on`;
    return undefined;
  };
  return { candidates: [best, ...rivals], belief: prior.update(likelihoods), doubt: doubtOf() };
}
