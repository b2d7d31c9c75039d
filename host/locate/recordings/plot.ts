import { Chart, colour, fieldChart, figure, INK } from '../../base/chart.js';
import { distance, distance3, formatPoint, type Point, type Point3, speedOfSound } from '../../base/geometry.js';
import { type Markup, tag } from '../../base/markup.js';
import { fixed } from '../../base/numbers.js';
import type { Config } from '../../config/schema.js';
import type { Pulse } from '../pulse.js';
import type { Summary } from '../summary.js';

const [WIDTH, ROW_HEIGHT, PANEL] = [1160, 540, 440];
const HYPERBOLA_POINTS = 120;

/** One row per recording: the channel responses of its last fix, and the field. */
export function plotRecordings(recordings: readonly { file: string; summary: Summary }[], config: Config): string {
  const rows = recordings.map(({ file, summary }, row) => {
    const pulse = summary.pulses.findLast(({ ok, responses }) => ok === summary.ok && responses);
    const outcome = summary.ok
      ? `${formatPoint(summary)} ± ${summary.sigma.toFixed(1)} cm`
      : summary.reason.replace(/:.*/, '');
    return tag(
      'g',
      { transform: `translate(0 ${row * ROW_HEIGHT})` },
      tag('text', { x: 30, y: 28, 'font-size': 15, 'font-weight': 600 }, `${file}: ${outcome}`),
      pulse && plotResponses(pulse),
      plotField(pulse, summary, config),
    );
  });
  return figure(WIDTH, ROW_HEIGHT * rows.length, rows).source;
}

function plotResponses({ responses, microphones, time }: Pulse): Markup | undefined {
  if (!responses) return undefined;
  const { start, step, envelopes } = responses;
  const milliseconds = (seconds: number): number => (seconds - time) * 1000;
  const chart = new Chart(
    { left: 30, top: 45, width: 600, height: PANEL },
    {
      from: milliseconds(start),
      to: milliseconds(start + step * (envelopes[0]?.length ?? 0)),
      label: `channel responses: time since the pulse at ${time.toFixed(3)} s (ms)`,
    },
    { from: 0, to: envelopes.length },
  );
  return chart.draw(
    microphones.map(({ channel, state, arrival, residual }, index) => {
      const base = envelopes.length - 1 - index;
      const points = Array.from(envelopes[index] ?? [], (value, at) => ({
        x: milliseconds(start + at * step),
        y: base + 0.04 + 0.74 * value,
      }));
      const chosen = arrival === undefined ? undefined : points[Math.round((arrival - start) / step)];
      const upright = chosen && [base, base + 0.8].map((y) => ({ x: chosen.x, y }));
      const note = residual === undefined ? state : `${state}, residual ${fixed(residual, 1)} cm`;
      const caption = `microphone ${index + 1}, channel ${channel}: ${note}`;
      return [
        chart.line(points, { stroke: colour(index) }),
        upright && chart.line(upright, { stroke: INK, 'stroke-dasharray': '2 2' }),
        chosen && chart.dot(chosen, 3.5, { fill: state === 'used' ? INK : 'white', stroke: INK }),
        chart.text({ x: milliseconds(start), y: base + 1 }, caption, { dx: 6, dy: 14 }),
      ];
    }),
  );
}

function plotField(pulse: Pulse | undefined, summary: Summary, { field, microphones, beacon }: Config): Markup {
  const { chart, outline, span } = fieldChart({ left: 700, top: 45, width: PANEL, height: PANEL }, field, microphones);

  const heard = microphones.flatMap((microphone, index) => {
    const { arrival, state } = pulse?.microphones[index] ?? {};
    const place = { ...microphone, z: microphone.z - beacon.height };
    return arrival === undefined
      ? []
      : { index, place, range: arrival * speedOfSound(field.temperature), used: state === 'used' };
  });
  const [first] = heard.filter(({ used }) => used).sort((a, b) => a.range - b.range);
  return chart.draw(
    first &&
      heard.map(({ index, place, range, used }) =>
        chart.line(hyperbola(first.place, place, range - first.range, span), {
          stroke: colour(index),
          'stroke-width': 1.5,
          'stroke-dasharray': used ? undefined : '5 4',
        }),
      ),
    outline,
    summary.pulses.map((each) => each.ok && chart.dot(each, 2, { fill: INK })),
    summary.ok && chart.dot(summary, 8, { fill: 'none', stroke: INK, 'stroke-width': 2 }),
  );
}

/**
 * The points at the beacon's height (z = 0) that are `extra` further from `far` than from `near`.
 * Each distance from `near` fixes two circles, which cross once on either side of the line between the microphones.
 */
function hyperbola(near: Point3, far: Point3, extra: number, reach: number): Point[] {
  const gap = distance(near, far);
  if (gap === 0) return [];
  const [alongX, alongY] = [(far.x - near.x) / gap, (far.y - near.y) / gap];
  const nearest = Math.max(0, (distance3(near, far) - extra) / 2);
  const crossings = Array.from({ length: HYPERBOLA_POINTS }, (_, index) => {
    const range = nearest + 1.5 * reach * (index / HYPERBOLA_POINTS) ** 3;
    const nearSquared = range ** 2 - near.z ** 2;
    const along = (nearSquared - ((range + extra) ** 2 - far.z ** 2) + gap ** 2) / (2 * gap);
    return { along, across: Math.sqrt(nearSquared - along ** 2) };
  }).filter(({ across }) => across >= 0);
  const side = (sign: number): Point[] =>
    crossings.map(({ along, across }) => ({
      x: near.x + along * alongX - sign * across * alongY,
      y: near.y + along * alongY + sign * across * alongX,
    }));
  return [...side(1).reverse(), ...side(-1)];
}
