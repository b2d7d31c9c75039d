import { range } from 'd3-array';
import { circle, colour, fieldChart, figure, INK, legend, type LegendEntry } from '../base/chart.js';
import { NEUTRAL } from '../base/controls.js';
import { type Markup } from '../base/markup.js';
import { quantile } from '../base/numbers.js';
import { plotSeries, type Series } from '../base/series-chart.js';
import { FREE_MISS } from './points.js';
import type { Run } from './reader.js';

export interface Figure {
  name: string;
  caption: string;
  svg: Markup;
}

const GREY = '#8a94a3';
const HISTOGRAM_BINS = 24;

function trajectory({ history, config }: Run): Markup {
  const { field, microphones } = config;
  const { chart, outline } = fieldChart({ left: 60, top: 50, width: 520, height: 520 }, field, microphones);
  const [plans, fixes, truths] = [history.of('plan'), history.of('fix'), history.of('truth')];
  const [estimates, targets] = [history.of('mark'), history.of('target')];
  const entries: LegendEntry[] = [
    { label: estimates.length > 0 ? "program's marks" : 'plans', colour: colour(1) },
    { label: 'tracked', colour: colour(0) },
    { label: 'fixes', colour: INK },
    ...(truths.length > 0 ? [{ label: 'truth (simulated)', colour: colour(2) }] : []),
    { label: 'obstacles', colour: GREY },
  ];
  const obstacles = history.latest('obstacles')?.list ?? [];
  const paths = plans.map(({ legs }) => legs.flatMap(({ points }) => points));
  const marks = [
    outline,
    obstacles.map((disc) => chart.line(circle(disc, disc.radius), { fill: GREY, 'fill-opacity': 0.4, stroke: GREY })),
    targets.map((target) => [
      chart.line(circle(target, FREE_MISS), { stroke: INK, 'stroke-dasharray': '4 3' }),
      chart.text(target, '+', { 'text-anchor': 'middle', dy: 6, 'font-size': 18 }),
    ]),
    paths.map((path) => chart.line(path, { stroke: colour(1), 'stroke-dasharray': '6 3' })),
    chart.line(truths, { stroke: colour(2), 'stroke-width': 4, 'stroke-opacity': 0.45 }),
    chart.line(history.of('pose'), { stroke: colour(0), 'stroke-width': 1.5 }),
    fixes.map(({ ok, x = 0, y = 0 }) => ok && chart.dot({ x, y }, 1.6, { fill: INK })),
    estimates.map((mark) => chart.dot(mark, 3, { fill: 'none', stroke: colour(1) })),
  ];
  return figure(600, 620, legend(60, 30, entries), chart.draw(marks));
}

function overTime({ start, end }: Run, label: string, series: Series[]): Markup {
  const shifted = series.map((each) => ({
    ...each,
    points: each.points.map(({ x, y }) => ({ x: x - start, y })).filter(({ x }) => x >= 0),
  }));
  return plotSeries({ from: 0, to: Math.max(1, end - start), label: 'time (s)' }, label, shifted);
}

function latency({ history }: Run): Markup {
  const ages = history.of('fix').flatMap(({ ok, t, emitted }) => (ok ? 1000 * (t - emitted) : []));
  const width = 5 * Math.ceil(Math.max(100, quantile(ages, 1) || 0) / HISTOGRAM_BINS / 5);
  const counts = range(HISTOGRAM_BINS + 1).map((bin) => ages.filter((age) => Math.floor(age / width) === bin).length);
  const x = { from: 0, to: width * counts.length, label: 'age of a fix on arrival (ms); the budget is 2000 ms' };
  const points = counts.map((count, bin) => ({ x: (bin + 0.5) * width, y: count }));
  return plotSeries(x, 'fixes (count)', [{ label: '', style: 'bars', points }]);
}

export function drawFigures(run: Run): Figure[] {
  const { history, config } = run;
  const speeds = (type: 'pose' | 'truth'): Series['points'] =>
    history.of(type).map(({ t, speed }) => ({ x: t, y: speed }));
  const echoes = history.of('range').filter(({ distance }) => distance !== null);
  const distances = (['left', 'right'] as const).map((side) => ({
    label: side,
    style: 'dots' as const,
    points: echoes
      .filter((echo) => echo.side === side)
      .map(({ measured, distance }) => ({ x: measured, y: distance! })),
  }));
  const residuals = config.microphones.map(({ channel }, index) => ({
    label: `ch. ${channel}`,
    style: 'dots' as const,
    points: history.of('fix').flatMap(({ ok, emitted, microphones }) => {
      const { state, residual } = microphones[index] ?? {};
      return ok && state === 'used' && residual !== undefined ? { x: emitted, y: residual } : [];
    }),
  }));
  const speedSeries = [
    { label: 'tracked', points: speeds('pose') },
    { label: 'truth (simulated)', points: speeds('truth') },
  ].filter(({ points }) => points.length > 0);
  const commands = (['motor', 'steering'] as const).map((label) => ({
    label,
    style: 'steps' as const,
    points: [run.start, ...history.of('controls', run.start).map(({ t }) => t), run.end].map((t) => ({
      x: t,
      y: history.latest('controls', t)?.[label] ?? NEUTRAL,
    })),
  }));
  return [
    {
      name: 'trajectory',
      caption: "The beacon's way against each plan. Dashed circles mark 30 cm around a target.",
      svg: trajectory(run),
    },
    { name: 'speed', caption: 'Speed; negative in reverse.', svg: overTime(run, 'speed (cm/s)', speedSeries) },
    {
      name: 'distances',
      caption: 'Echoes of the two distance sensors, ghosts included.',
      svg: overTime(run, 'distance (cm)', distances),
    },
    {
      name: 'residuals',
      caption: 'How much further the sound travelled to each microphone than its fix explains.',
      svg: overTime(run, 'residual (cm)', residuals),
    },
    { name: 'latency', caption: 'Time from a pulse leaving the beacon to its fix.', svg: latency(run) },
    {
      name: 'commands',
      caption: 'The commands that were sent; both rest at 150.',
      svg: overTime(run, 'command', commands),
    },
  ];
}
