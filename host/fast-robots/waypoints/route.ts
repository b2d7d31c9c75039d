// Where to drive next: along the way that keeps furthest from the walls, and only as far as is safe without a scan.

import FlatQueue from 'flatqueue';
import { distance, type Point, type Wall } from '../../base/geometry.js';
import { minBy } from '../../base/numbers.js';
import { BODY, clearance } from '../scans/world.js';

/** In cm: the circle that the robot sweeps as it turns, with its wandering centre. */
export const TURNING_ROOM = Math.hypot(BODY.length, BODY.width) / 2 + 6;
/** A drive may end this many cm from where it should, and this share of its length more. */
const DRIVE_ERROR = { least: 9, share: 0.2 };
const [SHORTEST_HOP, LONGEST_HOP] = [25, 100];
/** A cm of route costs 1 + ((ample − clearance) / step)², where the clearance from the walls is under `ample` cm. */
const NEAR_WALL = { ample: 50, step: 8 };
/** Places this many cm apart are neighbours. */
const NEIGHBOURS = 24;

/** Dijkstra's search over the places, from the goal. Undefined if the walls leave no way. */
function route(walls: readonly Wall[], places: readonly Point[], from: Point, goal: Point): Point[] | undefined {
  const nodes = places
    .map((place) => ({ place, room: clearance(walls, place), cost: Infinity, next: -1 }))
    .filter(({ room }) => room > TURNING_ROOM);
  const nearest = (point: Point): number | undefined =>
    minBy(nodes.keys(), (index) => distance(nodes[index]!.place, point));
  const [start, end] = [nearest(from), nearest(goal)];
  if (start === undefined || end === undefined) return undefined;
  const open = new FlatQueue<number>();
  nodes[end]!.cost = 0;
  for (let index: number | undefined = end; index !== undefined; index = open.pop()) {
    const { place, cost } = nodes[index]!;
    for (const [other, node] of nodes.entries()) {
      const length = distance(place, node.place);
      const total = cost + length * (1 + (Math.max(0, NEAR_WALL.ample - node.room) / NEAR_WALL.step) ** 2);
      if (length > NEIGHBOURS || total >= node.cost) continue;
      Object.assign(node, { cost: total, next: index });
      open.push(other, total);
    }
  }
  if (nodes[start]!.cost === Infinity) return undefined;
  const path: Point[] = [];
  for (let index = start; index >= 0; index = nodes[index]!.next) path.push(nodes[index]!.place);
  return [...path, goal];
}

/** Whether the walls stay clear of where the drive may end up. A robot that is near a wall already may leave it. */
function isSafe(walls: readonly Wall[], from: Point, to: Point): boolean {
  const [length, room] = [distance(from, to), clearance(walls, from)];
  for (let along = length; along > 0; along -= 5) {
    const share = along / length;
    const point = { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
    const needed = Math.min(TURNING_ROOM + DRIVE_ERROR.least, room) + DRIVE_ERROR.share * along;
    if (clearance(walls, point) < needed) return false;
  }
  return true;
}

/** The end of the next straight drive. */
export function nextStop(
  walls: readonly Wall[],
  places: readonly Point[],
  from: Point,
  goal: Point,
): Point | undefined {
  const path = route(walls, places, from, goal);
  if (!path) return undefined;
  const shortest = path.find((point) => distance(from, point) >= SHORTEST_HOP) ?? goal;
  const further = path.slice(path.indexOf(shortest));
  return further.findLast((point) => distance(from, point) <= LONGEST_HOP && isSafe(walls, from, point)) ?? shortest;
}
