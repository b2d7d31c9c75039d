import { basename } from 'node:path';
import { InputError, JobError } from '../../base/errors.js';
import type { Point, Pose, Wall } from '../../base/geometry.js';
import { mean, round } from '../../base/numbers.js';
import { writeOutput } from '../../base/output-file.js';
import { notebook } from '../../toolbox/notebook.js';
import { alignScans, hitsOf, type PlacedScan, TRUSTED_RANGE } from './align.js';
import { drawMap } from './figures.js';
import { shown, type ShownPose } from './locate-file.js';
import { readScan, type ScanLayout } from './scan-file.js';
import { expectedOf } from './sensor-model.js';
import { findWalls } from './walls.js';
import { worldYaml } from './world-file.js';
import { FOOT, worldOf } from './world.js';

/** As in `scan_(5,-3).csv` or `5_-3_01.txt`, in feet. */
const PLACE_IN_NAME = [
  /\(\s*(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)\s*\)/,
  /(?:^|[a-z]_)(-?\d{1,2})[_,](-?\d{1,2})(?:[_.]|$)/i,
];

/** A scan is misplaced if this share of its readings ends this many cm behind a wall. */
const THROUGH_WALLS = { share: 0.2, cm: 30 };

function poseInName(path: string): Pose {
  const [, x, y] = PLACE_IN_NAME.map((pattern) => pattern.exec(basename(path))).find(Boolean) ?? [];
  if (x !== undefined) return { x: FOOT * Number(x), y: FOOT * Number(y), heading: 0 };
  throw new InputError(
    `Where was ${path} taken? Put the position in its name, in feet, as in scan_(5,-3).csv, or give one --at X,Y in cm for each scan.`,
  );
}

function shareThroughWalls({ readings, pose }: PlacedScan, walls: readonly Wall[]): number {
  const trusted = readings.filter(({ distance }) => distance < TRUSTED_RANGE);
  return mean(trusted.map((each) => Number(each.distance > expectedOf(walls, pose, each) + THROUGH_WALLS.cm)));
}

export function mapFiles(
  paths: readonly string[],
  { at, out, ...layout }: ScanLayout & { at?: Pose[]; out?: string },
): { walls: Wall[]; scans: (ShownPose & { file: string })[]; warnings: string[]; world: string; figure: string } {
  if (at && at.length !== paths.length)
    throw new InputError(
      `There are ${paths.length} scans and ${at.length} --at. Give one for each, in the same order.`,
    );
  const scans = alignScans(
    paths.map((path, index) => ({ readings: readScan(path, layout), pose: at?.[index] ?? poseInName(path) })),
  );
  const walls = findWalls(scans.flatMap(hitsOf));
  if (walls.length < 2)
    throw new JobError('The scans show fewer than two walls. Check that the distances are in mm, or add scans.');
  const lab = notebook('map', { out });
  const rounded = ({ x, y }: Point): Point => ({ x: round(x, 1), y: round(y, 1) });
  const points = scans.flatMap((scan, index) => hitsOf(scan).map((hit) => ({ scan: index + 1, ...rounded(hit) })));
  lab.table('points', points);
  return {
    walls: walls.map(({ from, to }) => ({ from: rounded(from), to: rounded(to) })),
    scans: scans.map(({ pose }, index) => ({ file: paths[index]!, ...shown(pose) })),
    warnings: paths
      .filter((_, index) => shareThroughWalls(scans[index]!, walls) > THROUGH_WALLS.share)
      .map(
        (path) =>
          `${path} sees through the walls of the others. Give its pose with --at X,Y,DEGREES, and check --clockwise.`,
      ),
    world: writeOutput(lab.path('world.yaml'), worldYaml(worldOf(walls))),
    figure: writeOutput(lab.path('map.svg'), drawMap(scans, walls)),
  };
}
