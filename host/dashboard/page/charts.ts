import uPlot from 'uplot';
import { NEUTRAL } from '../../base/controls.js';
import type { History } from '../../runs/history.js';
import { byId, html } from './dom.js';

interface Trace {
  label: string;
  /** The name of a colour in the style sheet. */
  colour: string;
  /** The value at a time, or null where there is none. */
  at: (history: History, time: number) => number | null | undefined;
}

const [WINDOW_SECONDS, STEP] = [12, 0.05];

const speed: Trace['at'] = (history, time) => history.latest('pose', time)?.speed;
const distance =
  (side: string): Trace['at'] =>
  (history, time) =>
    history.of('range', time - 0.6, time).findLast((range) => range.side === side)?.distance;
/** As a percentage of the command's range, so that both fit one axis. */
const command =
  (name: 'motor' | 'steering', reach: number): Trace['at'] =>
  (history, time) =>
    (100 * ((history.latest('controls', time)?.[name] ?? NEUTRAL) - NEUTRAL)) / reach;

const CHARTS: { id: string; least: [number, number]; traces: Trace[] }[] = [
  { id: 'speed', least: [-20, 100], traces: [{ label: '', colour: 'car', at: speed }] },
  {
    id: 'commands',
    least: [-105, 105],
    traces: [
      { label: 'motor', colour: 'car', at: command('motor', 15) },
      { label: 'steer', colour: 'plan', at: command('steering', 50) },
    ],
  },
  {
    id: 'distances',
    least: [0, 300],
    traces: [
      { label: 'left', colour: 'car', at: distance('left') },
      { label: 'right', colour: 'plan', at: distance('right') },
    ],
  },
];

/** A canvas cannot take a style sheet's variables, so it gets them resolved at each draw. */
function resolved(colour: string): () => string {
  const probe = document.body.appendChild(html('span', { hidden: '' }));
  probe.style.color = `var(--${colour})`;
  return () => getComputedStyle(probe).color;
}

/** Returns what draws the last seconds up to a time. */
export function createCharts(): (history: History, now: number) => void {
  const times = Array.from({ length: WINDOW_SECONDS / STEP + 1 }, (_, index) => index * STEP - WINDOW_SECONDS);
  const size = parseFloat(getComputedStyle(document.body).fontSize);
  const axis = {
    stroke: resolved('muted'),
    grid: { stroke: resolved('line'), width: 1 },
    ticks: { show: false },
    font: `${0.85 * size}px system-ui`,
    gap: 2,
  };

  const plots = CHARTS.map(({ id, least, traces }) => {
    const holder = byId(id).appendChild(html('div', { class: 'plot' }));
    const labels = traces.map(({ label, colour }) => html('span', { class: `text-${colour}` }, label));
    byId(id).firstElementChild!.append(...labels);
    const plot = new uPlot(
      {
        width: 100,
        height: 100,
        legend: { show: false },
        cursor: { show: false },
        padding: [8, size, 0, 0],
        scales: {
          x: { time: false },
          y: { range: (_, low, high) => [Math.min(least[0], low), Math.max(least[1], high)] },
        },
        axes: [
          { ...axis, size: 1.4 * size, values: (_, ticks) => ticks.map((tick) => `${tick} s`) },
          { ...axis, size: 2.6 * size, space: 22 },
        ],
        series: [{}, ...traces.map(({ colour }) => ({ stroke: resolved(colour), width: 2, points: { show: false } }))],
      },
      undefined,
      holder,
    );
    new ResizeObserver(() => plot.setSize({ width: holder.clientWidth, height: holder.clientHeight })).observe(holder);
    return { plot, traces };
  });

  return (history, now) => {
    const end = Math.floor(now / STEP) * STEP;
    for (const { plot, traces } of plots)
      plot.setData([times, ...traces.map(({ at }) => times.map((time) => at(history, end + time) ?? null))]);
  };
}
