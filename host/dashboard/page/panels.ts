import { fixed, mean } from '../../base/numbers.js';
import { BUDGET, LOWEST_VOLTS } from '../../config/limits.js';
import type { History } from '../../runs/history.js';
import type { RecordOf } from '../../runs/records.js';
import type { Plot } from '../../toolbox/screens.js';
import type { Welcome } from '../messages.js';
import { byId, fill, html, svg } from './dom.js';

const SLOW_LINK = 0.2;
/** In dBFS. */
const LEVEL_SCALE = { min: -70, max: 0, high: -3, optimum: -40 };
const MESSAGES_SHOWN = 30;
const MESSAGE_TYPES = ['call', 'outcome', 'pitfall', 'notice', 'output'] as const;

function gauge(id: string, value: string, warning: boolean, detail?: string): void {
  const [main, second] = byId(id).querySelectorAll('dd');
  byId(id).classList.toggle('warning', warning);
  main!.textContent = value;
  if (detail !== undefined) second!.textContent = detail;
}

/** No pose is shown while the particle filter is in doubt. */
export function surePose(history: History, now: number): RecordOf<'pose'> | undefined {
  return history.latest('particles', now)?.doubt ? undefined : history.latest('pose', now);
}

export function drawGauges(history: History, now: number): void {
  const [pose, link, battery] = [surePose(history, now), history.latest('link', now), history.latest('battery', now)];
  if (pose) {
    const heading = pose.heading === null ? 'no heading' : `${Math.round(pose.heading) % 360}°`;
    const place = `${Math.round(pose.x)}, ${Math.round(pose.y)}`;
    gauge('position', place, false, `${heading} · ${Math.round(pose.speed)} cm/s`);
  } else gauge('position', '–', false, history.latest('particles', now)?.doubt ? 'unsure' : 'beacon not heard yet');

  const fix = history.of('fix', now - 30, now).findLast(({ ok }) => ok);
  const age = now - (fix?.emitted ?? -Infinity);
  gauge('age', fix ? `${age.toFixed(age < 10 ? 2 : 0)} s` : 'no fix', age > BUDGET && pose !== undefined);
  byId('age').querySelector('meter')!.value = fix ? age : 0;

  const trips = history.of('link', now - 1, now).flatMap(({ roundTrip }) => roundTrip ?? []);
  const worst = Math.max(...trips);
  if (link?.connected && trips.length > 0)
    gauge('link', `${Math.round(1000 * mean(trips))} ms`, worst > SLOW_LINK, `worst ${Math.round(1000 * worst)} ms`);
  else if (link?.connected && link.roundTrip === undefined) gauge('link', '–', false, 'used by Python');
  else gauge('link', link ? 'lost' : '–', link !== undefined, link ? 'reopening' : 'no car');

  const low = battery !== undefined && battery.volts < LOWEST_VOLTS;
  gauge('battery', battery ? `${battery.volts.toFixed(1)} V` : '–', low, low ? 'charge it' : battery ? 'fine' : '');
}

function response({ start, step }: RecordOf<'responses'>, encoded: string, arrival: number | undefined): SVGElement {
  const values = Array.from(atob(encoded), (character) => character.charCodeAt(0));
  const curve = values.map((value, index) => `${index + 0.5},${250 - value}`).join(' ');
  const x = arrival === undefined ? undefined : (arrival - start) / step;
  return svg(
    'svg',
    { viewBox: `0 -25 ${values.length} 280`, preserveAspectRatio: 'none' },
    svg('polygon', { points: `0,255 ${curve} ${values.length},255` }),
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
    const level = { value: reading?.level ?? LEVEL_SCALE.min, 'aria-label': `Level of channel ${channel}` };
    const curve = responses && encoded !== undefined && response(responses, encoded, reading?.arrival);
    return html(
      'div',
      { class: reading && state !== 'used' ? 'channel warning' : 'channel' },
      html('b', {}, String(channel)),
      html('meter', { ...LEVEL_SCALE, ...level }),
      html('span', {}, reading && reading.level > -150 ? `${Math.round(reading.level)} dBFS` : '–'),
      html('div', { class: 'response' }, curve),
      html('span', {}, state),
    );
  });
  const panel = byId('microphones');
  fill(panel, panel.firstElementChild!, rows);
}

/** Each figure is an image, in which nothing can run. */
export function drawPlots(plots: readonly Plot[]): void {
  const images = plots.map(({ title, svg }) =>
    html('img', { alt: title || 'Plot', src: `data:image/svg+xml,${encodeURIComponent(svg)}` }),
  );
  byId('plots').hidden = plots.length === 0;
  fill(byId('figures'), images);
}

function messagesOf(record: RecordOf<(typeof MESSAGE_TYPES)[number]>): { t: number; text: string; failure: boolean }[] {
  const { t } = record;
  if (record.type === 'call') return [{ t, text: `${record.name}(${record.args})`, failure: false }];
  if (record.type !== 'outcome') return [{ t, text: record.text, failure: record.type === 'pitfall' }];
  if (record.reason !== undefined) return [{ t, text: record.reason, failure: true }];
  return record.result ? [{ t, text: `${record.name}: ${record.result}`, failure: false }] : [];
}

let shown = '';

/** Newest first. It is rebuilt only on a change, since a screen reader announces each. */
export function drawMessages(history: History, now: number, origin: number): void {
  const messages = MESSAGE_TYPES.flatMap((type) => history.of(type, -Infinity, now))
    .flatMap(messagesOf)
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
