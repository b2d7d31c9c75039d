import { fixed } from '../../base/numbers.js';
import { BUDGET, LOWEST_VOLTS } from '../../config/limits.js';
import type { History } from '../../runs/history.js';
import type { RecordOf } from '../../runs/records.js';
import type { Welcome } from '../messages.js';
import { byId, fill, html, svg } from './dom.js';

const SLOW_LINK = 0.2;
const MESSAGES_SHOWN = 30;

function gauge(id: string, value: string, warning: boolean, detail?: string): void {
  const [main, second] = byId(id).querySelectorAll('dd');
  byId(id).classList.toggle('warning', warning);
  main!.textContent = value;
  if (detail !== undefined) second!.textContent = detail;
}

export function drawGauges(history: History, now: number): void {
  const isUnsure = history.latest('particles', now)?.doubt !== undefined;
  const [pose, link, battery] = [
    isUnsure ? undefined : history.latest('pose', now),
    history.latest('link', now),
    history.latest('battery', now),
  ];
  const heading = pose?.heading === null ? 'no heading' : `${Math.round(pose?.heading ?? 0) % 360}°`;
  gauge(
    'position',
    pose ? `${Math.round(pose.x)}, ${Math.round(pose.y)}` : '–',
    false,
    pose ? `${heading} · ${Math.round(pose.speed)} cm/s` : isUnsure ? 'unsure' : 'beacon not heard yet',
  );

  const fix = history.of('fix', now - 30, now).findLast(({ ok }) => ok);
  const age = now - (fix?.emitted ?? -Infinity);
  gauge('age', fix ? `${age.toFixed(age < 10 ? 2 : 0)} s` : 'no fix', age > BUDGET && pose !== undefined);
  byId('age').querySelector('meter')!.value = fix ? age : 0;

  const trips = history.of('link', now - 1, now).flatMap(({ roundTrip }) => roundTrip ?? []);
  const [mean, worst] = [trips.reduce((a, b) => a + b, 0) / trips.length, Math.max(...trips)];
  if (link?.connected && trips.length > 0)
    gauge('link', `${Math.round(1000 * mean)} ms`, worst > SLOW_LINK, `worst ${Math.round(1000 * worst)} ms`);
  else if (link?.connected && link.roundTrip === undefined) gauge('link', '–', false, 'used by Python');
  else gauge('link', link ? 'lost' : '–', link !== undefined, link ? 'reopening' : 'no car');

  const low = battery !== undefined && battery.volts < LOWEST_VOLTS;
  gauge('battery', battery ? `${battery.volts.toFixed(1)} V` : '–', low, low ? 'charge it' : battery ? 'fine' : '');
}

function response({ start, step }: RecordOf<'responses'>, encoded: string, arrival: number | undefined): SVGElement {
  const values = Array.from(atob(encoded), (character) => character.charCodeAt(0));
  const points = [
    '0,255',
    ...values.map((value, index) => `${index + 0.5},${250 - value}`),
    `${values.length},255`,
  ].join(' ');
  const x = arrival === undefined ? undefined : (arrival - start) / step;
  return svg(
    'svg',
    { viewBox: `0 -25 ${values.length} 280`, preserveAspectRatio: 'none' },
    svg('polygon', { points }),
    x !== undefined && svg('line', { x1: x, x2: x, y1: -10, y2: 255 }),
  );
}

/** Our own latest fix, if it is recent: another beacon's pulses in between would make the panel flicker. */
export function pulseToShow(history: History, now: number): RecordOf<'fix'> | undefined {
  return history.of('fix', now - 0.7, now).findLast(({ ok }) => ok) ?? history.of('fix', now - BUDGET, now).at(-1);
}

export function drawMicrophones({ microphones }: Welcome, history: History, now: number): void {
  const fix = pulseToShow(history, now);
  const responses = fix && history.latest('responses', fix.t);
  const rows = microphones.map(({ channel }, index) => {
    const reading = fix?.microphones[index];
    const state = reading?.clipped ? 'clipping' : (reading?.state ?? 'no pulse');
    const encoded = responses?.envelopes[index];
    return html(
      'div',
      { class: reading && state !== 'used' ? 'channel warning' : 'channel' },
      html('b', {}, String(channel)),
      html('meter', {
        min: -70,
        max: 0,
        high: -3,
        optimum: -40,
        value: reading?.level ?? -70,
        'aria-label': `Level of channel ${channel}`,
      }),
      html('span', {}, reading && reading.level > -150 ? `${Math.round(reading.level)} dBFS` : '–'),
      html(
        'div',
        { class: 'response' },
        responses && encoded !== undefined && response(responses, encoded, reading?.arrival),
      ),
      html('span', {}, state),
    );
  });
  const panel = byId('microphones');
  fill(panel, panel.firstElementChild!, rows);
}

let shown = '';

/** Newest first. It is rebuilt only on a change, since a screen reader announces each. */
export function drawMessages(history: History, now: number, origin: number): void {
  const messages = [
    ...history.of('call', -Infinity, now).map(({ t, name, args }) => ({ t, text: `${name}(${args})`, failure: false })),
    ...history.of('outcome', -Infinity, now).flatMap(({ t, name, reason, result }) => {
      const text = reason ?? (result && `${name}: ${result}`);
      return text === undefined ? [] : { t, text, failure: reason !== undefined };
    }),
    ...history.of('pitfall', -Infinity, now).map(({ t, text }) => ({ t, text, failure: true })),
    ...[...history.of('notice', -Infinity, now), ...history.of('output', -Infinity, now)].map(({ t, text }) => ({
      t,
      text,
      failure: false,
    })),
  ]
    .sort((a, b) => a.t - b.t)
    .filter(({ text }, index, all) => text !== all[index - 1]?.text)
    .slice(-MESSAGES_SHOWN)
    .reverse();
  if (shown === (shown = JSON.stringify(messages))) return;
  fill(
    byId('messages'),
    messages.map(({ t, text, failure }) =>
      html('li', { class: failure ? 'failure' : '' }, html('time', {}, `${fixed(t - origin, 1)} s`), text),
    ),
  );
}
