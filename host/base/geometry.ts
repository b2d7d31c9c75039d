import { clamp } from './numbers.js';

export interface Point {
  x: number;
  y: number;
}

export interface Point3 extends Point {
  z: number;
}

export function distance(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

export function distance3(a: Point3, b: Point3): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2);
}

export function formatPoint({ x, y }: Point): string {
  return `(${Math.round(x)}, ${Math.round(y)})`;
}

/** In cm/s, at a temperature in °C. */
export function speedOfSound(temperature: number): number {
  return 34300 * Math.sqrt((273.15 + temperature) / 293.15);
}

/** The inverse of `speedOfSound`. */
export function temperatureOf(speed: number): number {
  return 293.15 * (speed / speedOfSound(20)) ** 2 - 273.15;
}

/** `heading` is in radians, anticlockwise from +x. */
export interface Pose extends Point {
  heading: number;
}

export interface Disc extends Point {
  radius: number;
}

export function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}

/** From 0 up to 360. */
export function degrees(angle: number): number {
  return ((((angle * 180) / Math.PI) % 360) + 360) % 360;
}

/** From −180 to 180. */
export function signedDegrees(angle: number): number {
  return (180 * wrapAngle(angle)) / Math.PI;
}

/** The same angle, from −π to π. */
export function wrapAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}

export function bearing(from: Point, to: Point): number {
  return Math.atan2(to.y - from.y, to.x - from.x);
}

/** The pose that lies `ahead` and to the `left` of another. */
export function shifted({ x, y, heading }: Pose, ahead: number, left = 0): Pose {
  const cos = Math.cos(heading);
  const sin = Math.sin(heading);
  return { x: x + ahead * cos - left * sin, y: y + ahead * sin + left * cos, heading };
}

/** A point as seen from a pose: x ahead, y to the left. */
export function relativeTo(pose: Pose, point: Point): Point {
  const cos = Math.cos(pose.heading);
  const sin = Math.sin(pose.heading);
  const dx = point.x - pose.x;
  const dy = point.y - pose.y;
  return { x: dx * cos + dy * sin, y: dy * cos - dx * sin };
}

/**
 * Where an arc of the rear axle ends. Its length is negative in reverse, and its curvature positive to the left.
 * Both poses are those of the point `ahead` of the axle.
 */
export function alongArc({ x, y, heading }: Pose, length: number, curvature: number, ahead = 0): Pose {
  const half = (length * curvature) / 2;
  const halfSin = Math.sin(half);
  const chord = Math.abs(half) < 1e-9 ? length : (length * halfSin) / half;
  const swing = 2 * ahead * halfSin;
  const cos = Math.cos(heading + half);
  const sin = Math.sin(heading + half);
  return { x: x + chord * cos - swing * sin, y: y + chord * sin + swing * cos, heading: heading + 2 * half };
}

export interface Wall {
  from: Point;
  to: Point;
}

export function distanceToWall({ from, to }: Wall, point: Point): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const share = clamp(((point.x - from.x) * dx + (point.y - from.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return distance(point, { x: from.x + share * dx, y: from.y + share * dy });
}

/** The distance along a ray to the wall, or Infinity if the ray misses it. */
export function rayToWall(ray: Pose, wall: Wall): number {
  const [from, to] = [relativeTo(ray, wall.from), relativeTo(ray, wall.to)];
  if (from.y * to.y > 0 || from.y === to.y) return Infinity;
  const ahead = from.x + ((to.x - from.x) * from.y) / (from.y - to.y);
  return ahead >= 0 ? ahead : Infinity;
}

/** How far a point is inside a field's nearest edge; negative outside it. */
export function depthInside({ width, length }: { width: number; length: number }, { x, y }: Point): number {
  return Math.min(x, y, width - x, length - y);
}
