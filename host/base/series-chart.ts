// Whole figures of series. Each series has its own dashes or marker, so that a print in black and white still tells them apart.

import { extent, min, pairs } from 'd3-array';
import { type Axis, Chart, colour, figure, INK, labelOffset, namesDepth, rectangle } from './chart.js';
import { contour, type Grid } from './contours.js';
import { distance, type Point } from './geometry.js';
import { type Content, type Markup, tag } from './markup.js';
import { minBy, quantile } from './numbers.js';

export const SERIES_STYLES = ['line', 'dots', 'steps', 'bars'] as const;

export interface LabelledPoint extends Point {
  /** Printed beside the point. */
  label?: string;
}

export interface Series {
  label: string;
  points: LabelledPoint[];
  /** A line by default. A step holds its value until the next point, and a bar is centred on its point. */
  style?: (typeof SERIES_STYLES)[number];
}

export interface Panel {
  x: Axis;
  y: Axis;
  series: readonly Series[];
  title?: string;
  /** Labelled lines across the panel. */
  xMarks?: Record<string, number>;
  yMarks?: Record<string, number>;
  isSquare?: boolean;
  /** Drawn as labelled contour lines, under the series. */
  contours?: Grid;
}

const DASHES = [undefined, '7 3', '2 3', '9 3 2 3', '14 4', '9 3 2 3 2 3'];
/** Outlines around the origin, in pixels: a circle, a cross, a triangle, a square, a plus and a diamond. */
const MARKERS = [
  'M-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0',
  'M-3-3l6 6m0-6l-6 6',
  'M0-3.5l3.5 6h-7z',
  'M-2.5-2.5h5v5h-5z',
  'M-4 0h8M0-4v8',
  'M0-4l4 4l-4 4l-4-4z',
];
const [WIDTH, RIGHT] = [600, 580];
const HEIGHT = { alone: 236, stacked: 140, compact: 86, title: 22, legendRow: 18, belowAxes: 50, belowTicks: 22 };
/** More panels than this are drawn lower and closer together, to fit on a page. */
const MOST_TALL_PANELS = 3;
/** A line of more points than this is drawn thinner, so that a waveform does not fill in. */
const DENSE = 250;
/** The width of a bar that stands over a name, where names are 1 apart. */
const NAMED_BAR = 0.6;
/** The contour levels are these quantiles of the values, so the lines spread over a map even if its edges are steep. */
const CONTOUR_SHARES = [0.08, 0.25, 0.5, 0.72, 0.88, 0.96, 0.99];
/** In pixels: a letter's mean width, and a legend's sample of a series. */
const [LETTER, SAMPLE] = [6.6, 28];

/** Each series has its own colour. Dashes are counted among the lines, and markers among the dots. */
interface Look {
  stroke: string;
  dashes?: string;
  marker: string;
}

function looksOf(series: readonly Series[]): Look[] {
  return series.map(({ style }, index) => {
    const alike = series.slice(0, index).filter((other) => (other.style === 'dots') === (style === 'dots')).length;
    return { stroke: colour(index), dashes: DASHES[alike % DASHES.length], marker: MARKERS[alike % MARKERS.length]! };
  });
}

/** Bars touch, as in a histogram, unless they are given a width. */
function drawSeries(
  chart: Chart,
  { points, style }: Series,
  { stroke, dashes, marker }: Look,
  barWidth?: number,
): Content {
  if (style === 'dots') {
    const fill = marker === MARKERS[0] ? stroke : 'none';
    const markers = points.map((point) => chart.shape(point, marker));
    return tag('g', { stroke, fill, 'stroke-width': 1.2 }, markers);
  }
  if (style === 'bars') {
    const half = (barWidth ?? min(pairs(points), ([a, b]) => Math.abs(b.x - a.x)) ?? 1) / 2;
    const outline = ({ x, y }: Point): Point[] => rectangle({ x: x - half, y: 0 }, { x: x + half, y });
    return points.map((point) => chart.line(outline(point), { stroke, fill: stroke, 'fill-opacity': 0.35 }));
  }
  const corners =
    style === 'steps'
      ? points.flatMap((point, index) => [{ ...(points[index - 1] ?? point), x: point.x }, point])
      : points;
  return chart.line(corners, { stroke, 'stroke-width': points.length > DENSE ? 0.9 : 1.5, 'stroke-dasharray': dashes });
}

function drawLabels(chart: Chart, { series }: Panel): Content {
  const place = { dy: -12, 'text-anchor': 'middle' };
  return series.map(({ points }) => points.map((point) => point.label && chart.label(point, point.label, place)));
}

function drawContours(chart: Chart, { contours: grid, series }: Panel): Content {
  if (!grid) return undefined;
  const values = grid.values.flat().filter(Number.isFinite);
  const levels = new Set(CONTOUR_SHARES.map((share) => +quantile(values, share).toPrecision(2)));
  const taken: Point[] = series.flatMap(({ points }) => points);
  const style = { stroke: '#6b7480' };
  const drawn = [...levels].map((level) => {
    const pieces = contour(grid, level);
    // Each label goes where it is furthest from all else.
    const clearance = (point: Point): number => min(taken, (other) => distance(point, other)) ?? 0;
    const spot = minBy(pieces, ([point]) => -clearance(point))?.[0];
    if (spot) taken.push(spot);
    return {
      lines: pieces.map((piece) => chart.line(piece, style)),
      label: spot && [
        chart.dot(spot, 8, { fill: 'white' }),
        chart.label(spot, String(level), { dy: 4, 'text-anchor': 'middle', 'font-style': 'italic' }),
      ],
    };
  });
  return [drawn.map(({ lines }) => lines), drawn.map(({ label }) => label)];
}

/** Wraps into as many rows as it needs. */
function drawLegend(series: readonly Series[], left: number, top: number): { content: Content; height: number } {
  const looks = looksOf(series);
  let [x, height] = [RIGHT, 0];
  const content = series.map(({ label, style }, index) => {
    if (!label) return undefined;
    const width = SAMPLE + 18 + LETTER * label.length;
    if (x + width > RIGHT + 12) [x, height] = [left, height + HEIGHT.legendRow];
    const box = { left: x, top: top + height - 14, width: SAMPLE, height: 10 };
    const sample = new Chart(box, { from: -1, to: 1 }, { from: 0, to: 2 });
    const y = style === 'bars' ? 2 : 1;
    const points = style === 'dots' || style === 'bars' ? [{ x: 0, y }] : [-1, 1].map((end) => ({ x: end, y }));
    x += width;
    return [
      drawSeries(sample, { label, points, style }, looks[index]!),
      tag('text', { x: box.left + SAMPLE + 5, y: box.top + 9 }, label),
    ];
  });
  return { content, height };
}

function drawMarks(chart: Chart, { x, y, xMarks = {}, yMarks = {} }: Panel): Content {
  const line = (from: Point, to: Point): Markup => chart.line([from, to], { stroke: INK, 'stroke-dasharray': '4 4' });
  const label = (at: Point, text: string, dx: number, dy: number): Content =>
    chart.label(at, text, { dx, dy, 'text-anchor': dx < 0 ? 'end' : 'start' });
  return [
    Object.entries(xMarks).map(([text, at], row) => [
      line({ x: at, y: y.from }, { x: at, y: y.to }),
      label({ x: at, y: y.to }, text, at > (x.from + x.to) / 2 ? -5 : 5, 14 + 15 * row),
    ]),
    Object.entries(yMarks).map(([text, at]) => [
      line({ x: x.from, y: at }, { x: x.to, y: at }),
      label({ x: x.from, y: at }, text, 5, at > y.to - (y.to - y.from) / 6 ? 14 : -5),
    ]),
  ];
}

function labelsOf(panel?: Panel): string | undefined {
  return panel?.series.map(({ label, style }) => `${label} ${style}`).join();
}

/** Panels under each other. The `note` stands small in the corner. */
export function plotPanels(panels: readonly Panel[], note?: string): Markup {
  const isCompact = panels.length > MOST_TALL_PANELS;
  const usualHeight = isCompact ? HEIGHT.compact : panels.length > 1 ? HEIGHT.stacked : HEIGHT.alone;
  const left = 20 + Math.max(...panels.map(({ y }) => labelOffset(y, usualHeight)));
  let top = 6;
  const content = panels.map((panel, at) => {
    const { y, series, title, isSquare } = panel;
    const sharesAxis = isCompact && JSON.stringify(panel.x) === JSON.stringify(panels[at + 1]?.x);
    const x = sharesAxis ? { ...panel.x, label: '' } : panel.x;
    const heading = title && tag('text', { x: left, y: top + 16, 'font-size': 14, 'font-weight': 600 }, title);
    if (title) top += HEIGHT.title;
    const repeatsLegend = isCompact && labelsOf(panel) === labelsOf(panels[at - 1]);
    const legend = drawLegend(repeatsLegend ? [] : series, left, top);
    top += Math.max(isCompact ? 0 : HEIGHT.legendRow, legend.height) + 4;
    const height = isSquare ? RIGHT - left : usualHeight;
    const [chart, looks] = [new Chart({ left, top, width: RIGHT - left, height }, x, y), looksOf(series)];
    top += height + namesDepth(x) + (sharesAxis ? HEIGHT.belowTicks : HEIGHT.belowAxes);
    const marks = series.map((each, index) => drawSeries(chart, each, looks[index]!, x.names && NAMED_BAR));
    return [
      heading,
      legend.content,
      chart.draw(drawContours(chart, panel), marks, drawMarks(chart, panel), drawLabels(chart, panel)),
    ];
  });
  // A long note would run into the axis's label.
  if (note && note.length > 10) top += 12;
  const corner = note && tag('text', { x: RIGHT, y: top - 3, 'text-anchor': 'end', 'font-style': 'italic' }, note);
  return figure(WIDTH, top + 2, content, corner);
}

/** One panel, with a y axis that fits the series and zero. */
export function plotSeries(x: Axis, yLabel: string, series: readonly Series[]): Markup {
  const values = series.flatMap(({ points }) => points.map(({ y }) => y));
  const [low = 0, high = 1] = extent([0, 1, ...values]);
  const room = (high - low) / 20;
  return plotPanels([{ x, y: { from: low < 0 ? low - room : 0, to: high + room, label: yLabel }, series }]);
}
