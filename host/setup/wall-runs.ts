// Finds the runs in a distance log: the stretches in which the car drives at the wall.

import { group } from 'd3-array';
import { minBy } from '../base/numbers.js';
import type { Range } from '../car/ranges.js';
import { READS_LONG_BELOW } from '../car/sensors.js';
import { LEAST_READINGS } from './step-response.js';
import type { Reading } from './wall-log.js';

export interface Run {
  /** From the standing car to where it came nearest, without what cannot be the wall. */
  approach: Reading[];
  /** Everything from the start of the approach to the next run. */
  readings: Reading[];
}

/** Two readings of one wall differ by at most this many cm, beyond what the car's top speed explains. */
export const SCATTER = 12;
/** In cm/s: no car is faster than the first, and one that is slower than the second stands. */
const [TOP_SPEED, CREEPING] = [330, 8];
/** In cm. Less may be the scatter of a standing car. */
export const LEAST_TRAVEL = 30;
/** Ghost echoes, which are false short readings, often hide the wall from both sensors for this many s. A longer break ends a run. */
const LONGEST_BREAK = 1.5;
/** Bounds the search where a log has hundreds of readings a second. */
const MOST_SKIPPED = 60;
/** So many readings of the standing car fix where it started. */
const STANDING_READINGS = 12;

const speedBetween = (from: Range, to: Range): number => (from.distance - to.distance) / (to.time - from.time);

function isWithinReach(from: Range, to: Range): boolean {
  return from.distance - to.distance <= SCATTER + TOP_SPEED * Math.min(0.6, to.time - from.time + 0.1);
}

/** The heaviest chain in which each reading may follow the one before, by dynamic programming. */
function bestChain(
  readings: readonly Reading[],
  mayFollow: (from: Reading, to: Reading, skipped: number) => boolean,
  weightOf: (reading: Reading) => number,
): Reading[] {
  const links: { reading: Reading; weight: number; before: number }[] = [];
  readings.forEach((reading, index) => {
    let [before, weight] = [-1, 0];
    for (let from = Math.max(0, index - MOST_SKIPPED); from < index; from++) {
      const link = links[from]!;
      if (link.weight > weight && mayFollow(link.reading, reading, index - from - 1))
        [before, weight] = [from, link.weight];
    }
    links.push({ reading, before, weight: weight + weightOf(reading) });
  });
  const chain: Reading[] = [];
  for (let link = minBy(links, ({ weight }) => -weight); link; link = links[link.before]) chain.push(link.reading);
  return chain.reverse();
}

/** The longest chain of readings that keep getting nearer. It cannot pass a car that stands, reverses or is carried back. */
function longestDrive(readings: readonly Reading[]): Reading[] {
  const chain = bestChain(
    readings,
    (from, to, skipped) =>
      (to.time - from.time <= LONGEST_BREAK || skipped === 0) &&
      speedBetween(from, to) >= CREEPING &&
      isWithinReach(from, to),
    ({ distance }) => 1 + distance / 1000,
  );
  // A car sets off gently, so a jump in the first readings means that it was carried here. The drive begins after it.
  const leap = chain.slice(0, 5).findLastIndex((from, index) => {
    const [to, later] = [chain[index + 1], chain[index + 4]];
    return (
      to && later && from.distance - to.distance > 2 * SCATTER && speedBetween(from, to) > 2 * speedBetween(to, later)
    );
  });
  return chain.slice(leap + 1);
}

/** The longest drive, and then those before and after it. */
function drivesIn(readings: readonly Reading[]): Reading[][] {
  const drive = longestDrive(readings);
  if (drive.length < LEAST_READINGS - 2) return [];
  const [first, last] = [drive[0]!, drive.at(-1)!];
  return [
    ...drivesIn(readings.slice(0, readings.indexOf(first))),
    ...(first.distance - last.distance >= LEAST_TRAVEL ? [drive] : []),
    ...drivesIn(readings.slice(readings.indexOf(last) + 1)),
  ];
}

/** The readings of the wall. Ghost echoes are nearer and jump about, so this takes the smooth chain that is furthest away. */
function approachIn(readings: readonly Reading[]): Reading[] {
  return bestChain(
    readings,
    (from, to) => to.distance <= from.distance + SCATTER && isWithinReach(from, to),
    ({ distance }) => distance,
  );
}

/** Two runs as one, for where ghosts may have hidden the wall for long. Undefined if the second cannot continue the first. */
export function joinRuns(first: Run, second: Run): Run | undefined {
  const [start, resumed] = [first.approach[0]!, second.approach[0]!];
  if (start.stretch !== resumed.stretch || resumed.distance > start.distance - LEAST_TRAVEL) return undefined;
  const readings = [...first.readings, ...second.readings];
  const driven = readings.slice(0, readings.indexOf(second.approach.at(-1)!) + 1);
  return { readings, approach: approachIn(driven.filter(({ distance }) => distance >= READS_LONG_BELOW)) };
}

function runsIn(stretch: readonly Reading[]): Run[] {
  const usable = stretch.filter(({ distance }) => distance >= READS_LONG_BELOW);
  let done = 0;
  const approaches = drivesIn(usable).map((drive) => {
    const [first, start] = [drive[0]!, usable.indexOf(drive[0]!)];
    // If ghosts hid the start, the car stood further back than where the drive is first seen.
    const furthest = first.distance + SCATTER + Math.min(TOP_SPEED, speedBetween(first, drive[3]!)) * LONGEST_BREAK;
    const standing = usable
      .slice(done, start)
      .filter(({ distance }) => distance >= first.distance - SCATTER && distance <= furthest);
    done = usable.indexOf(drive.at(-1)!) + 1;
    return approachIn([...standing.slice(-STANDING_READINGS), ...usable.slice(start, done)]);
  });
  const starts = approaches.map((approach) => stretch.indexOf(approach[0]!));
  return approaches.map((approach, index) => ({ approach, readings: stretch.slice(starts[index], starts[index + 1]) }));
}

export function findRuns(readings: readonly Reading[]): Run[] {
  return [...group(readings, ({ stretch }) => stretch).values()].flatMap(runsIn);
}
