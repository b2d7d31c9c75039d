import { History } from '../../runs/history.js';
import type { Order, Update, Welcome } from '../messages.js';
import { createCharts } from './charts.js';
import { draftTarget, wireControls } from './controls.js';
import { byId, fill, html } from './dom.js';
import { FieldView } from './field.js';
import { drawGauges, drawMessages, drawMicrophones, drawPlots } from './panels.js';
import { createChime, drawBanner } from './signal.js';
import { createTimeline } from './timeline.js';

const FRAME_MS = 50;
const LOST_AFTER_MS = 1500;
const KEPT_SECONDS = 120;
const LOST =
  'No connection to the station. What you see is old, and STOP here does nothing. Use Ctrl-C in its terminal, or open the address that it printed.';

const query = `?token=${encodeURIComponent(new URLSearchParams(location.search).get('token') ?? '')}`;
const drawCharts = createCharts();
let view: { welcome: Welcome; field: FieldView; timeline?: () => number } | undefined;
let playChime: (() => void) | undefined;
let [history, now, lastHeard] = [new History(), 0, performance.now()];

function complain(reason: string): void {
  history.add({ type: 'outcome', t: now, name: 'page', ok: false, reason });
}

async function send(order: Order): Promise<void> {
  const response = await fetch(`order${query}`, { method: 'POST', body: JSON.stringify(order) }).catch(() => undefined);
  if (!response?.ok) complain((await response?.text()) ?? 'The order did not reach the station.');
}

/** Needed only once: a page can reconnect to no other station, since each has its own token. */
function setUp(welcome: Welcome): void {
  const { replay, simulated, silent, title } = welcome;
  view = { welcome, field: new FieldView(welcome), timeline: replay && createTimeline(replay) };
  if (!replay) wireControls(view.field, (order) => void send(order), complain);
  if (!silent) playChime = createChime();
  document.body.classList.toggle('is-replay', replay !== undefined);
  document.body.classList.toggle('is-simulated', simulated);
  byId('title').textContent = title;
}

function begin(welcome: Welcome): void {
  if (!view) setUp(welcome);
  history = new History();
  const options = welcome.scripts.map((name) => html('option', name === 'challenge-a' ? { selected: '' } : {}, name));
  fill(byId('script'), options);
}

function draw(): void {
  const replay = view?.welcome.replay;
  const lost = !replay && performance.now() - lastHeard > LOST_AFTER_MS;
  const status = lost ? 'Connection lost' : replay ? 'Replay' : view ? 'Live' : 'Connecting…';
  if (byId('connection').textContent !== status) {
    document.body.classList.toggle('is-lost', lost);
    byId('connection').textContent = status;
    Object.assign(byId('lost'), { hidden: !lost, textContent: LOST });
  }
  if (!view) return;
  const time = view.timeline?.() ?? now;
  view.field.draw(history, time, draftTarget());
  drawBanner(history, time);
  drawGauges(history, time);
  drawMicrophones(view.welcome, history, time);
  drawCharts(history, time);
  drawMessages(history, time, replay?.start ?? 0);
}

const events = new EventSource(`events${query}`);
events.onmessage = ({ data }: MessageEvent<string>) => {
  const update = JSON.parse(data) as Update;
  if (update.welcome) begin(update.welcome);
  if (update.plots) drawPlots(update.plots);
  for (const record of update.records) history.add(record);
  // The records that come with a welcome are the past.
  if (!update.welcome && update.records.some((record) => record.type === 'output' && record.signal)) playChime?.();
  [now, lastHeard] = [update.now, performance.now()];
  if (view?.welcome.replay) events.close();
  else history.forgetBefore(now - KEPT_SECONDS);
};

byId('hide-plots').addEventListener('click', () => drawPlots([]));
byId('theme').addEventListener('click', () => {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
});

(function frame(): void {
  setTimeout(() => requestAnimationFrame(frame), FRAME_MS);
  draw();
})();
