// The particle filter's start: a grid search over all poses for those that fit the first two distance readings.

import { type Point, type Pose, radians } from '../../base/geometry.js';
import { halfBeam, type Side } from '../../car/sensors.js';
import type { CarProfile } from '../../config/car-profile.js';
import type { Field } from '../../config/schema.js';
import { type Beam, beamOf, echoesOf, type Surface } from './beam.js';

/** The grid that is tried, in cm and radians, and how many of its points a side may have. */
const GRID = { position: 8, heading: radians(4), mostPerSide: 80 };
/** One guess stands for a cell of this many grid points each way. */
const CELL = 3;
/** What the grid's coarseness alone does to a range, in cm and as a share. */
const COARSE = { range: 6, share: 0.04 };
/** A pose is kept if its ranges are within this many times that error. */
const WORST_FIT = 3;
/** A place is inside the map if, of the beams all around it, at most this many hit nothing, as through a door. */
const MOST_GAPS = 3;

export interface Guess {
  pose: Pose;
  weight: number;
  /** How far the car may be from it, in cm and radians. */
  spread: { position: number; heading: number };
}

function rangesAround(beam: Beam, { x, y }: Point, headings: number[], surfaces: readonly Surface[]): number[] {
  const poses = headings.map((heading) => ({ x, y, heading }));
  return echoesOf(beam, poses, surfaces).map(({ range }) => range);
}

/**
 * Every pose from which a standing car would read these ranges, likeliest first. Yields between slices of work.
 * Only places that the map encloses are tried, since anything may echo from beyond it. Undefined if there are none.
 */
export function* firstGuesses(
  ranges: Record<Side, number>,
  surfaces: readonly Surface[],
  space: { field: Field; car: CarProfile; distanceAt(x: number, y: number): number },
): Generator<void, Guess[] | undefined> {
  const { field, car } = space;
  const step = Math.max(GRID.position, Math.max(field.width, field.length) / GRID.mostPerSide);
  const spread = { position: (CELL * step) / 2, heading: (CELL * GRID.heading) / 2 };
  const cells = new Map<number, Guess & { fit: number }>();
  const errorAt = (range: number): number => (COARSE.range * step) / GRID.position + COARSE.share * range;
  const misfitOf = (expected: number, range: number): number =>
    expected === range ? 0 : ((expected - range) / errorAt(Math.min(expected, range))) ** 2;

  const turns = Math.round((2 * Math.PI) / GRID.heading);
  const headings = Array.from({ length: turns }, (_, turn) => turn * GRID.heading);
  const [left, right] = [beamOf(car, 'left'), beamOf(car, 'right')];
  const fromBeacon = { halfAngle: halfBeam(car), mount: { x: 0, y: 0 } };
  const allRound = headings.filter((_, turn) => turn % 4 === 0);
  const isEnclosed = (x: number, y: number): boolean =>
    rangesAround(fromBeacon, { x, y }, allRound, surfaces).filter((range) => range === Infinity).length <= MOST_GAPS;
  const cellOf = (index: number): number => Math.floor(index / CELL);

  let enclosed = false;
  for (let column = 0; (column + 0.5) * step < field.width; column++) {
    for (let row = 0; (row + 0.5) * step < field.length; row++) {
      const [x, y] = [(column + 0.5) * step, (row + 0.5) * step];
      if (space.distanceAt(x, y) < car.width / 2 - step || !isEnclosed(x, y)) continue;
      enclosed = true;
      const lefts = rangesAround(left, { x, y }, headings, surfaces);
      const rights = rangesAround(right, { x, y }, headings, surfaces);
      for (let turn = 0; turn < headings.length; turn++) {
        const misfit = misfitOf(lefts[turn]!, ranges.left) + misfitOf(rights[turn]!, ranges.right);
        if (!(misfit < WORST_FIT ** 2)) continue;
        const [pose, fit] = [{ x, y, heading: headings[turn]! }, Math.exp(-misfit / 2)];
        const key = (cellOf(column) * GRID.mostPerSide + cellOf(row)) * headings.length + cellOf(turn);
        const cell = cells.get(key) ?? { pose, fit, weight: 0, spread };
        if (fit > cell.fit) Object.assign(cell, { pose, fit });
        cell.weight += fit;
        cells.set(key, cell);
      }
    }
    yield;
  }
  return enclosed ? [...cells.values()].sort((a, b) => b.weight - a.weight) : undefined;
}
