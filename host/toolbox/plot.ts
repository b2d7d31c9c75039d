import { extent } from 'd3-array';
import { numberIn, refuseArgument } from '../base/arguments.js';
import type { Axis } from '../base/chart.js';
import type { Grid } from '../base/contours.js';
import { InputError } from '../base/errors.js';
import type { Point } from '../base/geometry.js';
import { writeOutput } from '../base/output-file.js';
import { type LabelledPoint, type Panel, plotPanels, type Series, SERIES_STYLES } from '../base/series-chart.js';
import { checkArray, checkOptions, isArray, type Numbers } from './checks.js';
import { hasScreen, showPlot } from './screens.js';

/** Values against their index, or points. */
type Values = Numbers | readonly LabelledPoint[];
/** `{ dots: values }`, `{ steps: values }` or `{ bars: values }` says how to draw them. */
export type PlotSeries = Values | Partial<Record<NonNullable<Series['style']>, Values>>;
export type PlotData = Values | readonly PlotSeries[] | Record<string, PlotSeries>;

export interface PanelOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  /** Samples per second, which puts the x axis in seconds. */
  rate?: number;
  /** Draws dots instead of lines. */
  dots?: boolean;
  /** An axis's ends. By default it fits the series. */
  xRange?: [number, number];
  yRange?: [number, number];
  /** Labelled lines across the figure, such as `{ limit: 30 }`. */
  xMarks?: Record<string, number>;
  yMarks?: Record<string, number>;
  /** Gives both axes the same scale, as on a map. */
  equalAxes?: boolean;
  /** Texts for x = 0, 1, 2, … in place of numbers. */
  xNames?: readonly string[];
  /** Values over the plane, drawn as labelled contour lines. */
  contours?: Grid;
}

export interface PlotOptions extends PanelOptions {
  /** Writes this SVG file instead of drawing on the dashboard. */
  file?: string;
}

const TEXTS = ['title', 'xLabel', 'yLabel'] as const;
const AXIS_OPTIONS = ['xRange', 'yRange', 'xMarks', 'yMarks', 'equalAxes', 'xNames'];
export const PANEL_OPTIONS = [...TEXTS, 'rate', 'dots', ...AXIS_OPTIONS, 'contours'];
const MOST_SERIES = 16;
/** About one for each pixel of the figure's width. */
const COLUMNS = 600;
/** As a share of the y axis. */
const ROW_OF_LABELS = 0.12;
const MOST_POINTS = 5000;

/** Draws one series, a list of them or `{ name: series }`, on the dashboard or into an SVG file. */
export function plot(data: PlotData, options: PlotOptions = {}): void {
  checkOptions('plot(): options', options, ['file', ...PANEL_OPTIONS]);
  const { file, title = '' } = options;
  if (file !== undefined && (typeof file !== 'string' || !/\.svg$/i.test(file)))
    throw refuseArgument('plot(): file', 'a name that ends in .svg', file);
  const svg = plotPanels([panelOf('plot()', data, options)]).source;

  if (file !== undefined) return void writeOutput(file, svg);
  if (!hasScreen())
    throw new InputError(
      "plot() has no dashboard to draw on. Name a file, as in plot(values, { file: 'plot.svg' }), or start kitt with --dashboard.",
    );
  showPlot({ title, svg });
}

/** `owner` is the function that errors name. */
export function panelOf(owner: string, data: PlotData, options: PanelOptions): Panel {
  checkLayout(owner, options);
  const { title, yLabel = '', rate, dots, xRange, yRange, xMarks, yMarks, equalAxes, xNames, contours } = options;
  const step = 1 / numberIn(`${owner}: rate`, rate ?? 1, 1e-9, 1e9);
  let byIndex = true;
  const series = nameSeries(owner, data).map(([label, given]): Series => {
    const chosen = isArray(given) ? undefined : SERIES_STYLES.find((style) => style in Object(given));
    const values = chosen ? (given as Record<string, unknown>)[chosen] : given;
    const points = pointsOf(label ? `${owner}: series "${label}"` : `${owner}: series`, values, step);
    byIndex &&= typeof (values as Numbers)[0] === 'number';
    return { label, points, style: chosen ?? (dots ? 'dots' : 'line') };
  });
  const xLabel = options.xLabel ?? (rate ? 'time (s)' : byIndex ? 'index' : '');
  const along = (key: keyof Point, marks = {}): number[] => [
    ...series.flatMap(({ points }) => points.map((point) => point[key])),
    ...Object.values<number>(marks),
    ...(contours?.[key] ?? []),
  ];
  const hasBars = series.some(({ style }) => style === 'bars');
  const fillsWidth = byIndex && series.every(({ style }) => style === 'line');
  const x = xNames
    ? { from: -0.6, to: xNames.length - 0.4, label: options.xLabel ?? '', names: xNames }
    : axisFor(xRange ?? along('x', xMarks), xLabel, xRange || fillsWidth ? 0 : hasBars ? 0.1 : 0.03);
  const y = axisFor(yRange ?? [...along('y', yMarks), ...(hasBars ? [0] : [])], yLabel, yRange ? 0 : 0.05);
  // The labels of upright marks stand above the series.
  if (!yRange) y.to += ROW_OF_LABELS * (y.to - y.from) * Math.min(2, Object.keys(xMarks ?? {}).length);
  const span = Math.max(x.to - x.from, y.to - y.from);
  const scaled = (axis: Axis): Axis =>
    equalAxes ? { ...axis, from: (axis.from + axis.to - span) / 2, to: (axis.from + axis.to + span) / 2 } : axis;
  return { x: scaled(x), y: scaled(y), series, title, xMarks, yMarks, isSquare: equalAxes, contours };
}

function checkLayout(owner: string, options: PanelOptions): void {
  for (const key of TEXTS)
    if (typeof (options[key] ?? '') !== 'string')
      throw refuseArgument(`${owner}: ${key}`, 'text in quotes', options[key]);
  for (const key of ['xRange', 'yRange'] as const) {
    const range = options[key] ?? [0, 1];
    if (!Array.isArray(range) || range.length !== 2 || !range.every(Number.isFinite) || range[0] >= range[1])
      throw refuseArgument(`${owner}: ${key}`, 'two rising numbers, such as [0, 400]', range);
  }
  for (const key of ['xMarks', 'yMarks'] as const) {
    const marks = options[key] ?? {};
    if (typeof marks !== 'object' || isArray(marks) || !Object.values(marks).every(Number.isFinite))
      throw refuseArgument(`${owner}: ${key}`, 'labels with a number each, such as { limit: 30 }', marks);
  }
  const { xNames, contours } = options;
  if (xNames !== undefined && !isListOf(xNames, (name) => typeof name === 'string'))
    throw refuseArgument(`${owner}: xNames`, "a list of texts, such as ['left', 'right']", xNames);
  if (contours !== undefined && !isGrid(contours))
    throw refuseArgument(`${owner}: contours`, '{ x, y, values }, with a row of values for each y', contours);
}

function isListOf(list: unknown, accepts: (item: unknown) => boolean, length?: number): boolean {
  return Array.isArray(list) && list.length > 0 && list.length === (length ?? list.length) && list.every(accepts);
}

function isGrid(grid: Grid | null): boolean {
  if (!grid || !isListOf(grid.x, Number.isFinite) || !isListOf(grid.y, Number.isFinite)) return false;
  const isRow = (row: unknown): boolean => isListOf(row, (value) => typeof value === 'number', grid.x.length);
  return isListOf(grid.values, isRow, grid.y.length);
}

function nameSeries(owner: string, data: unknown): [string, unknown][] {
  const isSeries = (item: unknown): boolean => isArray(item) || SERIES_STYLES.some((style) => style in Object(item));
  if (isArray(data) && !isSeries(data[0])) return [['', data]];
  const named: [string, unknown][] = isArray(data)
    ? Array.from(data, (values, index) => [String(index + 1), values])
    : Object.entries(typeof data === 'object' ? (data ?? {}) : {});
  if (named.length > 0 && named.length <= MOST_SERIES) return named;
  throw refuseArgument(`${owner}: series`, `an array, or 1 to ${MOST_SERIES} of them in [ ] or { name: … }`, data);
}

/** Values that are not finite, such as the decibels of 0, are left out. */
function pointsOf(name: string, values: unknown, step: number): LabelledPoint[] {
  checkArray(name, values);
  const pointAt = (index: number): LabelledPoint => {
    const value = values[index] as number | Partial<LabelledPoint> | undefined;
    if (typeof value === 'number') return { x: index * step, y: value };
    if (typeof value?.x === 'number' && typeof value.y === 'number')
      return { x: value.x, y: value.y, label: typeof value.label === 'string' ? value.label : undefined };
    throw refuseArgument(`${name}[${index}]`, 'a number or { x, y }', value);
  };
  // A long series keeps the lowest and the highest point of each column, so that no peak is lost.
  const width = values.length > MOST_POINTS ? Math.ceil(values.length / COLUMNS) : 1;
  const points: Point[] = [];
  for (let from = 0; from < values.length; from += width) {
    let low: Point | undefined, high: Point | undefined;
    for (let index = from; index < Math.min(values.length, from + width); index++) {
      const point = pointAt(index);
      if (!Number.isFinite(point.x + point.y)) continue;
      if (!low || point.y < low.y) low = point;
      if (!high || point.y > high.y) high = point;
    }
    if (low && high) points.push(...[...new Set([low, high])].sort((a, b) => a.x - b.x));
  }
  if (points.length > 0) return points;
  throw new InputError(`${name} holds only NaN or infinite values. Check how it was computed.`);
}

function axisFor(values: readonly number[], label: string, border: number): Axis {
  const [low = 0, high = 0] = extent(values);
  const isLevel = high - low <= 1e-9 * Math.abs(high);
  const room = isLevel ? Math.abs(high) / 10 || 1 : border * (high - low);
  return { from: low - room, to: high + room, label };
}
