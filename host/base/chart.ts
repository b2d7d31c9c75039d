import type { Point } from './geometry.js';
import { type Attributes, type Content, type Markup, tag } from './markup.js';

/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];
export const INK = '#1c2430';
export const FAINT = '#d9dee5';

export function colour(index: number): string {
  return PALETTE[index % PALETTE.length] ?? INK;
}

export interface Axis {
  from: number;
  to: number;
  /** Without a label an axis has no ticks. */
  label?: string;
}

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Round values between `from` and `to`, about `wanted` of them. */
function ticks({ from, to, label }: Axis, wanted: number): number[] {
  if (label === undefined) return [];
  const rough = (to - from) / wanted;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from(
    { length: Math.floor(to / step) - first + 1 },
    (_, index) => +((first + index) * step).toPrecision(10),
  );
}

/** A pair of axes in an SVG figure. Its methods take points in the axes' units. */
export class Chart {
  readonly #box: Box;
  readonly #x: Axis;
  readonly #y: Axis;

  constructor(box: Box, x: Axis, y: Axis) {
    this.#box = box;
    this.#x = x;
    this.#y = y;
  }

  #pixel({ x, y }: Point): Point {
    const { left, top, width, height } = this.#box;
    return {
      x: left + (width * (x - this.#x.from)) / (this.#x.to - this.#x.from),
      y: top + (height * (this.#y.to - y)) / (this.#y.to - this.#y.from),
    };
  }

  line(points: readonly Point[], style: Attributes): Markup {
    const pixels = points.map((point) => this.#pixel(point)).map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`);
    return tag('polyline', { points: pixels.join(' '), fill: 'none', 'stroke-linejoin': 'round', ...style });
  }

  dot(point: Point, radius: number, style: Attributes): Markup {
    const { x, y } = this.#pixel(point);
    return tag('circle', { cx: x, cy: y, r: radius, ...style });
  }

  text(point: Point, text: string, style: Attributes = {}): Markup {
    return tag('text', { ...this.#pixel(point), ...style }, text);
  }

  /** Draws the axes with `marks` clipped to them. */
  draw(...marks: Content[]): Markup {
    const { left, top, width, height } = this.#box;
    const [x, y] = [this.#x, this.#y];
    const frame = { x: left, y: top, width, height };
    return tag(
      'g',
      {},
      ticks(x, width / 70).map((at) => [
        this.line(
          [
            { x: at, y: y.from },
            { x: at, y: y.to },
          ],
          { stroke: FAINT },
        ),
        this.text({ x: at, y: y.from }, String(at), { dy: 16, 'text-anchor': 'middle' }),
      ]),
      ticks(y, height / 70).map((at) => [
        this.line(
          [
            { x: x.from, y: at },
            { x: x.to, y: at },
          ],
          { stroke: FAINT },
        ),
        this.text({ x: x.from, y: at }, String(at), { dx: -6, dy: 4, 'text-anchor': 'end' }),
      ]),
      tag('svg', { ...frame, viewBox: `${left} ${top} ${width} ${height}` }, marks),
      tag('rect', { ...frame, fill: 'none', stroke: INK }),
      tag('text', { x: left + width / 2, y: top + height + 36, 'text-anchor': 'middle' }, x.label),
      tag(
        'text',
        { transform: `translate(${left - 40} ${top + height / 2}) rotate(-90)`, 'text-anchor': 'middle' },
        y.label,
      ),
    );
  }
}

export function figure(width: number, height: number, ...content: Content[]): Markup {
  const style = { 'font-family': 'system-ui, sans-serif', 'font-size': 12, fill: INK };
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}`, ...style };
  return tag('svg', root, tag('rect', { width, height, fill: 'white' }), content);
}
