// From the hits of several scans to walls along x and y: the best-supported line first, as in sequential RANSAC.

import { distance, type Point, type Wall } from '../../base/geometry.js';
import { mean, median, minBy } from '../../base/numbers.js';
import { type Hit, TRUSTED_RANGE } from './align.js';

/** A wall at a constant x or y, and its two ends on the other axis. */
interface Segment {
  across: keyof Point;
  at: number;
  ends: [number, number];
  hits: Hit[];
}

/** In cm: how far a hit may lie from its wall, and the longest stretch of wall without one. */
const [ON_WALL, LONGEST_GAP] = [9, 110];
/** A ray that meets a wall at less than this sine glances off. */
const FLATTEST = 0.3;
/** A ray that goes on this many cm behind a wall counts against it, for this share of a hit. */
const THROUGH = { cm: 25, weight: 0.7 };
const [LEAST_SCORE, SHORTEST] = [2, 12];
/** Parallel walls that are closer than this many cm are one. */
const SAME_WALL = 24;
/** An end is moved at most this many cm to make a corner. */
const TO_CORNER = 55;

const otherAxis = (axis: keyof Point): keyof Point => (axis === 'x' ? 'y' : 'x');

function raysThrough({ across, at, ends: [low, high] }: Segment, rays: readonly Hit[]): number {
  const along = otherAxis(across);
  return rays.filter((hit) => {
    const share = (at - hit.from[across]) / (hit[across] - hit.from[across]);
    const crossing = hit.from[along] + share * (hit[along] - hit.from[along]);
    return share > 0 && (1 - share) * distance(hit.from, hit) > THROUGH.cm && crossing > low && crossing < high;
  }).length;
}

/** Every stretch of the hits that line up with the seed and are seen from its side. */
function segmentsAt(seed: Hit, across: keyof Point, hits: readonly Hit[]): Segment[] {
  const along = otherAxis(across);
  const facing = (hit: Hit): number => (hit[across] - hit.from[across]) / distance(hit.from, hit);
  const inLine = hits
    .filter((hit) => Math.abs(hit[across] - seed[across]) < ON_WALL && facing(hit) * Math.sign(facing(seed)) > FLATTEST)
    .sort((a, b) => a[along] - b[along]);
  const segments: Segment[] = [];
  for (let first = 0; first < inLine.length; first++)
    for (
      let last = first + 1;
      last < inLine.length && inLine[last]![along] - inLine[last - 1]![along] < LONGEST_GAP;
      last++
    ) {
      const own = inLine.slice(first, last + 1);
      const ends: Segment['ends'] = [own[0]![along], own.at(-1)![along]];
      if (own.includes(seed) && ends[1] - ends[0] > SHORTEST)
        segments.push({ across, at: median(own.map((hit) => hit[across])), ends, hits: own });
    }
  return segments;
}

/** Scans from slightly wrong places show one wall twice. */
function merged(a: Segment, b: Segment, rays: readonly Hit[]): Segment | undefined {
  const side = ({ hits: [hit], across }: Segment): number => Math.sign(hit![across] - hit!.from[across]);
  const gap: Segment['ends'] = [Math.min(a.ends[1], b.ends[1]), Math.max(a.ends[0], b.ends[0])];
  if (a.across !== b.across || side(a) !== side(b) || Math.abs(a.at - b.at) > SAME_WALL) return undefined;
  if (gap[1] - gap[0] > LONGEST_GAP || raysThrough({ ...a, ends: gap }, rays) > 0) return undefined;
  const hits = [...a.hits, ...b.hits];
  const ends = [...a.ends, ...b.ends];
  return { ...a, hits, at: mean(hits.map((hit) => hit[a.across])), ends: [Math.min(...ends), Math.max(...ends)] };
}

/** Moves the ends of walls at right angles to where they meet, nearest first. */
function joinCorners(segments: readonly Segment[]): void {
  const ends = segments.flatMap((segment) => [0, 1].map((end) => ({ segment, end })));
  const pairs = ends
    .filter(({ segment }) => segment.across === 'x')
    .flatMap((a) =>
      ends
        .filter(({ segment }) => segment.across === 'y')
        .map((b) => {
          const moves = [a.segment.ends[a.end]! - b.segment.at, b.segment.ends[b.end]! - a.segment.at];
          return { a, b, move: Math.max(...moves.map(Math.abs)) };
        }),
    );
  const joined = new Set<object>();
  for (const { a, b, move } of pairs.sort((first, second) => first.move - second.move)) {
    if (move > TO_CORNER || joined.has(a) || joined.has(b)) continue;
    joined.add(a).add(b);
    a.segment.ends[a.end] = b.segment.at;
    b.segment.ends[b.end] = a.segment.at;
  }
}

export function findWalls(all: readonly Hit[]): Wall[] {
  const rays = all.filter((hit) => distance(hit.from, hit) < TRUSTED_RANGE);
  const scoreOf = (segment: Segment): number => segment.hits.length - THROUGH.weight * raysThrough(segment, rays);
  const found: Segment[] = [];
  for (let left = rays; ;) {
    const segments = left.flatMap((seed) => [...segmentsAt(seed, 'x', left), ...segmentsAt(seed, 'y', left)]);
    const best = minBy(segments, (segment) => -scoreOf(segment));
    if (!best || scoreOf(best) < LEAST_SCORE) break;
    const twin = found.findIndex((other) => merged(other, best, rays));
    if (twin < 0) found.push(best);
    else found[twin] = merged(found[twin]!, best, rays)!;
    left = left.filter((hit) => !best.hits.includes(hit));
  }
  joinCorners(found);
  return found.map(({ across, at, ends }) => {
    const [from, to] = ends.map((end) => (across === 'x' ? { x: at, y: end } : { x: end, y: at })) as [Point, Point];
    return { from, to };
  });
}
