import { InputError } from '../../base/errors.js';
import { type Point, type Pose, signedDegrees } from '../../base/geometry.js';
import { round } from '../../base/numbers.js';
import { writeOutput } from '../../base/output-file.js';
import { notebook } from '../../toolbox/notebook.js';
import { GridBelief, type Move, NO_MOVE } from './bayes-filter.js';
import { drawLocated } from './figures.js';
import { placesIn } from './lattice.js';
import { locateScan } from './locate.js';
import { readScan, type ScanLayout } from './scan-file.js';
import type { ScanPose } from './sensor-model.js';
import { COURSE_WORLD, type World } from './world.js';

/** In cm, and degrees from −180 to 180 as the course has them. */
export interface ShownPose extends Point {
  heading: number;
  gyroScale: number;
}

export interface LocateResult extends ShownPose {
  ok: boolean;
  sigma: number;
  reason?: string;
  /** Every pose worth giving, the likeliest first. */
  candidates: (ShownPose & { sigma: number; probability: number })[];
  figure?: string;
}

export function shown({ x, y, heading, scale }: ScanPose): ShownPose {
  return {
    x: round(x, 1),
    y: round(y, 1),
    heading: round(signedDegrees(heading)),
    gyroScale: round(scale, 2),
  };
}

/** With `plot: true` the figure goes into a new folder. */
export function locateFile(
  path: string,
  options: ScanLayout & { world?: World; from?: Pose; move?: Move; plot?: string | true },
): LocateResult {
  const { world = COURSE_WORLD, from, move, plot, ...layout } = options;
  if (move && !from)
    throw new InputError('--moved says how the robot went on from a pose. Give that pose with --from.');
  const scan = readScan(path, layout);
  const prior = from ? GridBelief.at(world, from).predict(move ?? NO_MOVE) : new GridBelief(world);
  const places = placesIn(world);
  if (places.length === 0)
    throw new InputError('The world leaves the robot no floor. Check that its lengths are in metres.');
  const located = locateScan(places, scan, prior, { mayBeMirrored: true });
  const candidates = located.candidates.map((each) => ({
    ...shown(each),
    sigma: round(each.sigma, 1),
    probability: round(each.probability, 2),
  }));
  const [best] = located.candidates;
  return {
    ok: !located.doubt,
    ...shown(best),
    sigma: round(best.sigma, 1),
    reason: located.doubt && `The pose is unsure: ${located.doubt}.`,
    candidates,
    figure: plot && writeOutput(plot === true ? notebook('locate').path('pose.svg') : plot, drawLocated(located, scan)),
  };
}
