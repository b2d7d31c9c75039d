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
