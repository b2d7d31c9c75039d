import type { Point } from './geometry.js';
import { mean } from './numbers.js';

function centred(points: readonly Point[]): Point[] {
  const centre = { x: mean(points.map(({ x }) => x)), y: mean(points.map(({ y }) => y)) };
  return points.map(({ x, y }) => ({ x: x - centre.x, y: y - centre.y }));
}

/** What is left of each point's difference from its target, once the shape is moved and turned to fit best. */
export function procrustesResiduals(shape: readonly Point[], target: readonly Point[]): Point[] {
  const [from, to] = [centred(shape), centred(target)];
  let [dot, cross] = [0, 0];
  from.forEach(({ x, y }, index) => {
    dot += x * to[index]!.x + y * to[index]!.y;
    cross += x * to[index]!.y - y * to[index]!.x;
  });
  const angle = Math.atan2(cross, dot);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return from.map(({ x, y }, index) => ({ x: x * cos - y * sin - to[index]!.x, y: x * sin + y * cos - to[index]!.y }));
}
