// Turns a line of points into arcs that the car can drive, by letting an ideal car follow it with pure pursuit.

import { alongArc, distance, type Point, type Pose, relativeTo, shifted } from '../base/geometry.js';
import { clamp } from '../base/numbers.js';
import { type Arc, type Path, SPACING } from '../model/path.js';
import type { Turning } from './analytic-expansions.js';

/** In cm. Off the line the car aims further ahead, so that it does not swing across. */
const LOOK_AHEAD = { least: 25, perOffset: 2.5 };
/** In cm. Points closer together give no direction, and count as one. */
const SAME_POINT = 0.5;
/** The cosine of 120°. A sharper corner is a change between forwards and reverse. */
const DOUBLING_BACK = -0.5;
/** A car that has driven this many cm more than the line is long is circling. */
const MOST_DETOUR = 700;

function cosineBetween(a: Point, b: Point, c: Point): number {
  return ((b.x - a.x) * (c.x - b.x) + (b.y - a.y) * (c.y - b.y)) / (distance(a, b) * distance(b, c));
}

function splitAtCusps(points: readonly Point[]): Point[][] {
  const legs: Point[][] = [[points[0]!]];
  for (const point of points) {
    const leg = legs.at(-1)!;
    const [before, last] = [leg.at(-2), leg.at(-1)!];
    if (distance(last, point) < SAME_POINT) continue;
    if (before && cosineBetween(before, last, point) < DOUBLING_BACK) legs.push([last, point]);
    else leg.push(point);
  }
  return legs.filter(({ length }) => length > 1);
}

/** The same line, with a point every `SPACING` cm or less. */
export function densify(line: readonly Point[]): Point[] {
  return line.flatMap((to, index) => {
    const from = line[index - 1] ?? to;
    const steps = Math.max(1, Math.ceil(distance(from, to) / SPACING));
    return Array.from({ length: steps }, (_, step) => ({
      x: from.x + ((to.x - from.x) * (step + 1)) / steps,
      y: from.y + ((to.y - from.y) * (step + 1)) / steps,
    }));
  });
}

/** `start` is the rear axle's pose, and `points` are for the beacon. Undefined if the car cannot follow them to their end. */
export function trace(start: Pose, points: readonly Point[], { radius, beaconOffset }: Turning): Path | undefined {
  const beacon = shifted(start, beaconOffset);
  // The car need not stand exactly on the first point, which would otherwise look like a cusp.
  const sketch = splitAtCusps(
    distance(beacon, points[0]!) < LOOK_AHEAD.least && points.length > 1 ? points : [beacon, ...points],
  ).map(densify);
  const [first, second] = sketch[0] ?? [];
  let direction =
    first && second && cosineBetween(shifted({ ...first, heading: start.heading }, -1), first, second) < DOUBLING_BACK
      ? -1
      : 1;
  let axle = start;
  const arcs: Arc[] = [];
  for (const line of sketch) {
    for (let nearest = 0, driven = 0; ; driven += SPACING) {
      const here = shifted(axle, beaconOffset);
      while (nearest < line.length - 1 && distance(line[nearest + 1]!, here) <= distance(line[nearest]!, here))
        nearest++;
      const reach = LOOK_AHEAD.least + LOOK_AHEAD.perOffset * distance(line[nearest]!, here);
      const aim = line.find((point, index) => index >= nearest && distance(point, here) >= reach) ?? line.at(-1)!;
      const { x, y } = relativeTo(axle, aim);
      const ahead = direction * (x - beaconOffset);
      const isLast = aim === line.at(-1) && distance(aim, here) < LOOK_AHEAD.least && ahead < SPACING;
      // The arc that takes the beacon through that point.
      const curvature = clamp(
        (2 * y) / Math.max(x * x + y * y - beaconOffset ** 2, LOOK_AHEAD.least ** 2),
        -1 / radius,
        1 / radius,
      );
      const length = direction * (isLast ? Math.max(0.1, ahead) : SPACING);
      arcs.push({ length, curvature });
      axle = alongArc(axle, length, curvature);
      if (isLast) break;
      if (driven > SPACING * line.length + MOST_DETOUR) return undefined;
    }
    direction = -direction;
  }
  return { start, arcs, sketch };
}
