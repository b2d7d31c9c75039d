import type { Point } from '../../base/geometry.js';
import type { Order } from '../messages.js';
import { byId } from './dom.js';
import type { FieldView } from './field.js';

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const [ARROW_STEP, FINE_STEP] = [10, 1];

const input = (id: string): HTMLInputElement => byId<HTMLInputElement>(id);

/** Undefined for empty text. Spaces cannot be typed here, since the space bar is STOP. */
function parseSpot(name: string, text: string): (Point & { heading?: number }) | undefined {
  if (text.trim() === '') return undefined;
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const [x = NaN, y = NaN, heading] = numbers;
  if (numbers.length > 3 || ![x, y, heading ?? 0].every(Number.isFinite))
    throw new Error(`${name} must be x,y in cm, such as 120,300.`);
  return { x, y, heading };
}

/** The target that is typed or clicked, but not yet driven to. */
export function draftTarget(): Point | undefined {
  try {
    return parseSpot('', input('target').value);
  } catch {
    return undefined;
  }
}

export function wireControls(field: FieldView, send: (order: Order) => void, complain: (text: string) => void): void {
  const attempt = (order: () => Order): void => {
    try {
      send(order());
    } catch (error) {
      complain((error as Error).message);
    }
  };
  const setTarget = ({ x, y }: Point): string => (input('target').value = `${x},${y}`);
  const go = (): Order => {
    const target = parseSpot('The target', input('target').value);
    if (!target) throw new Error('Click the field to set a target first.');
    return { order: 'goto', target: { x: target.x, y: target.y } };
  };
  const run = (): Order => {
    const via = input('via')
      .value.split(';')
      .flatMap((text) => parseSpot('Each waypoint', text) ?? []);
    const start = parseSpot('The start', input('start').value);
    const target = parseSpot('The target', input('target').value);
    return { order: 'run', script: input('script').value, start, target, via: via.length > 0 ? via : undefined };
  };

  for (const order of ['stop', 'listen', 'clear'] as const)
    byId(order).addEventListener('click', () => send({ order }));
  for (const [id, order] of Object.entries({ go, run })) {
    byId(id).addEventListener('submit', (event) => {
      event.preventDefault();
      attempt(order);
    });
  }
  // Caught before any control, or the space bar would press whichever button has the focus: Go, for instance.
  for (const type of ['keydown', 'keyup'] as const) {
    const stop = (event: KeyboardEvent): void => {
      if (event.key !== ' ') return;
      event.preventDefault();
      if (type === 'keydown' && !event.repeat) send({ order: 'stop' });
    };
    window.addEventListener(type, stop, { capture: true });
  }
  byId('field').addEventListener('click', (event) => {
    if (input('placing').checked) send({ order: 'obstacle', at: field.pointAt(event) });
    else setTarget(field.pointAt(event));
  });
  byId('field').addEventListener('keydown', (event) => {
    const [arrow, { x, y }] = [ARROWS[event.key], draftTarget() ?? field.middle];
    const step = event.shiftKey ? FINE_STEP : ARROW_STEP;
    if (event.key === 'Enter') attempt(input('placing').checked ? () => ({ order: 'obstacle', at: { x, y } }) : go);
    if (!arrow) return;
    event.preventDefault();
    setTarget({ x: x + step * arrow[0], y: y + step * arrow[1] });
  });
}
