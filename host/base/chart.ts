import { ticks as roundValues } from 'd3-array';
import type { Point } from './geometry.js';
import { type Attributes, type Content, type Markup, tag } from './markup.js';

/** Four of Okabe and Ito's colours, which colour-blind readers can tell apart, and two that stay dark when printed in grey. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#7a5200', '#4b2e83'];
export const INK = '#1c2430';
const FAINT = '#d9dee5';

export function colour(index: number): string {
  return PALETTE[index % PALETTE.length] ?? INK;
}

export interface Axis {
  from: number;
  to: number;
  /** Without a label an axis has no ticks. */
  label?: string;
  /** Stand at 0, 1, 2, … in place of numbers. A name may have several lines. */
  names?: readonly string[];
}

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Round values between `from` and `to`, about `wanted` of them. */
function ticks(axis: Axis, wanted: number): number[] {
  const { from, to, label, names } = axis;
  if (label === undefined) return [];
  if (names) return [...names.keys()];
  const values = roundValues(from, to, wanted);
  // A lone 0 gives no scale.
  return values.length < 2 && wanted < 10 ? ticks(axis, wanted + 1) : values;
}

/** How far left of a y axis its label stands, in pixels, to clear the longest tick. */
export function labelOffset(y: Axis, height: number): number {
  return Math.max(40, ...ticks(y, height / 40).map((at) => 12 + 7 * String(at).length));
}

const LINE_HEIGHT = 14;

/** The pixels that an x axis's names take beyond their first line. */
export function namesDepth({ names = [] }: Axis): number {
  return LINE_HEIGHT * Math.max(0, ...names.map((name) => name.split('\n').length - 1));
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

  /** `outline` is an SVG path around the point, in pixels. */
  shape(point: Point, outline: string): Markup {
    const { x, y } = this.#pixel(point);
    return tag('path', { d: outline, transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})` });
  }

  text(point: Point, text: string, style: Attributes = {}): Markup {
    return tag('text', { ...this.#pixel(point), ...style }, text);
  }

  /** Text with a white edge, which stays legible over lines. */
  label(point: Point, text: string, style: Attributes = {}): Content {
    const edge = { stroke: 'white', 'stroke-width': 4, 'stroke-linejoin': 'round' };
    return [this.text(point, text, { ...style, ...edge }), this.text(point, text, style)];
  }

  /** Draws the axes with `marks` clipped to them. */
  draw(...marks: Content[]): Markup {
    const { left, top, width, height } = this.#box;
    const [x, y] = [this.#x, this.#y];
    const frame = { x: left, y: top, width, height };
    const gridLine = (from: Point, to: Point): Markup => this.line([from, to], { stroke: FAINT });
    const centred = { 'text-anchor': 'middle' };
    const xTicks = ticks(x, width / 70).map((at) => {
      const [foot, lines] = [{ x: at, y: y.from }, (x.names?.[at] ?? String(at)).split('\n')];
      const texts = lines.map((line, row) => this.text(foot, line, { dy: 16 + LINE_HEIGHT * row, ...centred }));
      return [gridLine(foot, { x: at, y: y.to }), texts];
    });
    const yTicks = ticks(y, height / 40).map((at) => [
      gridLine({ x: x.from, y: at }, { x: x.to, y: at }),
      this.text({ x: x.from, y: at }, String(at), { dx: -6, dy: 4, 'text-anchor': 'end' }),
    ]);
    const upright = `translate(${left - labelOffset(y, height)} ${top + height / 2}) rotate(-90)`;
    return tag('g', {}, xTicks, yTicks, [
      tag('svg', { ...frame, viewBox: `${left} ${top} ${width} ${height}` }, marks),
      tag('rect', { ...frame, fill: 'none', stroke: INK }),
      tag('text', { x: left + width / 2, y: top + height + 36 + namesDepth(x), ...centred }, x.label),
      tag('text', { transform: upright, ...centred }, y.label),
    ]);
  }
}

export function figure(width: number, height: number, ...content: Content[]): Markup {
  const style = { 'font-family': 'system-ui, sans-serif', 'font-size': 12, fill: INK };
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}`, ...style };
  return tag('svg', root, tag('rect', { width, height, fill: 'white' }), content);
}

export function circle({ x, y }: Point, radius: number): Point[] {
  return Array.from({ length: 49 }, (_, step) => ({
    x: x + radius * Math.cos((step * Math.PI) / 24),
    y: y + radius * Math.sin((step * Math.PI) / 24),
  }));
}

/** The closed outline between two opposite corners. */
export function rectangle(from: Point, to: Point): Point[] {
  return [from, { x: to.x, y: from.y }, to, { x: from.x, y: to.y }, from];
}

const FIELD_BORDER = 40;

/** Square axes in cm around a field, and the marks of its edge and its numbered microphones. */
export function fieldChart(
  box: Box,
  { width, length }: { width: number; length: number },
  microphones: readonly Point[],
): { chart: Chart; outline: Content; span: number } {
  const corners = rectangle({ x: 0, y: 0 }, { x: width, y: length });
  const coordinates = [...corners, ...microphones].flatMap(({ x, y }) => [x, y]);
  const extent = { from: Math.min(...coordinates) - FIELD_BORDER, to: Math.max(...coordinates) + FIELD_BORDER };
  const chart = new Chart(box, { ...extent, label: 'x (cm)' }, { ...extent, label: 'y (cm)' });
  const numbered = microphones.map((microphone, index) => [
    chart.dot(microphone, 9, { fill: colour(index) }),
    chart.text(microphone, String(index + 1), { dy: 4, fill: 'white', 'text-anchor': 'middle' }),
  ]);
  return { chart, outline: [chart.line(corners, { stroke: INK }), numbered], span: extent.to - extent.from };
}

export interface LegendEntry {
  label: string;
  colour: string;
}

export function legend(x: number, y: number, entries: readonly LegendEntry[]): Markup {
  return tag(
    'text',
    { x, y },
    entries.map(({ label, colour }, index) => [tag('tspan', { fill: colour, dx: index > 0 ? 14 : 0 }, '■ '), label]),
  );
}
