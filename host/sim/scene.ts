import {
  type Disc,
  distance,
  distanceToWall,
  type Point,
  type Pose,
  rayToWall,
  relativeTo,
  shifted,
  type Wall,
} from '../base/geometry.js';
import type { Field } from '../config/schema.js';
import { BODY } from './true-car.js';

export interface OtherCar extends Pose {
  /** Seconds between its pulses. Drawn if left out. */
  period?: number;
}

/** The corners of the room, anticlockwise from the lowest x and y. */
export type Lab = [Point, Point, Point, Point];

export interface Scene {
  /** Left out, the car stays where it is. */
  start?: Pose;
  obstacles?: Disc[];
  walls?: Wall[];
  otherCar?: OtherCar;
  lab?: Lab;
  /** The band in which ghost echoes lie, in cm. */
  ghosts?: { nearest: number; furthest: number };
}

/** Two stacked paper bins. */
export const BIN_RADIUS = 15;

/** `gapTo` gives each wall's distance from the field's edge, anticlockwise from the side x = 0. */
export function labAround({ width, length }: Field, gapTo: (side: number) => number): Lab {
  const [left, bottom, right, top] = [-gapTo(0), -gapTo(1), width + gapTo(2), length + gapTo(3)];
  return [
    { x: left, y: bottom },
    { x: right, y: bottom },
    { x: right, y: top },
    { x: left, y: top },
  ];
}

export function wallsAround(corners: readonly Point[]): Wall[] {
  return corners.map((from, index) => ({ from, to: corners[(index + 1) % corners.length]! }));
}

/** Its corners. */
export function rectangle(centre: Pose, length: number, width: number): Point[] {
  const [ahead, aside] = [length / 2, width / 2];
  return [
    shifted(centre, ahead, aside),
    shifted(centre, ahead, -aside),
    shifted(centre, -ahead, -aside),
    shifted(centre, -ahead, aside),
  ];
}

export function outlineOf(car: Pose): Wall[] {
  return wallsAround(rectangle(car, BODY.length, BODY.width));
}

/** From a point to the nearest part of the car; 0 inside it. */
export function distanceToCar(car: Pose, point: Point): number {
  const { x, y } = relativeTo(car, point);
  return Math.hypot(Math.max(0, Math.abs(x) - BODY.length / 2), Math.max(0, Math.abs(y) - BODY.width / 2));
}

function rayToDisc(ray: Pose, disc: Disc): number {
  const { x, y } = relativeTo(ray, disc);
  return x > 0 && Math.abs(y) <= disc.radius ? Math.max(0, x - Math.sqrt(disc.radius ** 2 - y ** 2)) : Infinity;
}

/** Everything that the car can bump into and its sensors can see. */
export class Solids {
  discs: readonly Disc[] = [];
  walls: readonly Wall[] = [];

  touch(car: Pose): boolean {
    const reach = Math.hypot(BODY.length, BODY.width) / 2;
    const crosses = (wall: Wall): boolean =>
      outlineOf(car).some(
        ({ from, to }) =>
          rayToWall({ ...from, heading: Math.atan2(to.y - from.y, to.x - from.x) }, wall) <= distance(from, to),
      );
    return (
      this.discs.some((disc) => distanceToCar(car, disc) <= disc.radius) ||
      this.walls.some((wall) => distanceToWall(wall, car) <= reach && crosses(wall))
    );
  }

  /** Only the bins are tall enough to stand in the way of sound. */
  shadows(ray: Pose, reach: number): boolean {
    return this.discs.some((disc) => rayToDisc(ray, disc) < reach);
  }

  along(ray: Pose): number {
    return Math.min(
      ...this.discs.map((disc) => rayToDisc(ray, disc)),
      ...this.walls.map((wall) => rayToWall(ray, wall)),
    );
  }
}
