import { type Point, type Pose, radians } from '../../base/geometry.js';
import { halfBeam, LONGEST_ECHO, type Side, SIDES } from '../../car/sensors.js';
import type { CarProfile } from '../../config/car-profile.js';
import type { Field } from '../../config/schema.js';
import { Beam, beamOf, type Surface } from './beam.js';

/** The lattice that is tried, in cm and radians, and how many of its points a side may have. */
const LATTICE = { position: 8, heading: radians(4), mostPerSide: 80 };
/** One guess stands for a cell of this many lattice points each way. */
const CELL = 3;
/** What the lattice's coarseness alone does to a range, in cm and as a share. */
const COARSE = { range: 6, share: 0.04 };
/** In units of that error. */
const WORST_FIT = 3;
/** Of the beams that go once round a place, this many may leave by a door. */
const MOST_GAPS = 3;

export interface Guess {
  pose: Pose;
  weight: number;
  /** How far the car may be from it, in cm and radians. */
  spread: { position: number; heading: number };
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
  const step = Math.max(LATTICE.position, Math.max(field.width, field.length) / LATTICE.mostPerSide);
  const spread = { position: (CELL * step) / 2, heading: (CELL * LATTICE.heading) / 2 };
  const cells = new Map<string, Guess & { fit: number }>();
  const misfitOf = (expected: number, range: number): number =>
    expected === range
      ? 0
      : ((expected - range) / ((COARSE.range * step) / LATTICE.position + COARSE.share * Math.min(expected, range))) **
        2;

  const headings = Array.from(
    { length: Math.round((2 * Math.PI) / LATTICE.heading) },
    (_, turn) => turn * LATTICE.heading,
  );
  const sensorsAt = headings.map((heading) =>
    SIDES.map((side) => ({ beam: beamOf(car, side).turnTo(heading), range: ranges[side] })),
  );
  const allRound = headings
    .filter((_, turn) => turn % 4 === 0)
    .map((heading) => new Beam(halfBeam(car)).turnTo(heading));
  const isGap = (beam: Beam): boolean => surfaces.every((surface) => beam.rangeTo(surface) >= LONGEST_ECHO);
  const isEnclosed = ({ x, y }: Point): boolean =>
    allRound.filter((beam) => isGap(beam.moveTo(x, y))).length <= MOST_GAPS;

  const misfitAt = ({ x, y }: Point, turn: number): number => {
    let misfit = 0;
    for (const { beam, range } of sensorsAt[turn]!)
      if (misfit < WORST_FIT ** 2) misfit += misfitOf(beam.moveTo(x, y).firstOf(surfaces).range, range);
    return misfit;
  };

  let enclosed = false;
  for (let column = 0; (column + 0.5) * step < field.width; column++) {
    for (let row = 0; (row + 0.5) * step < field.length; row++) {
      const place = { x: (column + 0.5) * step, y: (row + 0.5) * step };
      if (space.distanceAt(place.x, place.y) < car.width / 2 - step || !isEnclosed(place)) continue;
      enclosed = true;
      for (let turn = 0; turn < headings.length; turn++) {
        const misfit = misfitAt(place, turn);
        if (misfit >= WORST_FIT ** 2) continue;
        const pose = { x: place.x, y: place.y, heading: headings[turn]! };
        const [key, fit] = [[column, row, turn].map((index) => Math.floor(index / CELL)).join(), Math.exp(-misfit / 2)];
        const cell = cells.get(key) ?? { pose, fit, weight: 0, spread };
        cells.set(key, { ...cell, ...(fit > cell.fit && { pose, fit }), weight: cell.weight + fit });
      }
    }
    yield;
  }
  return enclosed ? [...cells.values()].sort((a, b) => b.weight - a.weight) : undefined;
}
