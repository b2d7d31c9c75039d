import { degrees, type Point } from '../../base/geometry.js';
import { SENSORS, SIDES } from '../../car/sensors.js';
import type { History } from '../../runs/history.js';
import { FREE_MISS } from '../../runs/points.js';
import type { RecordOf } from '../../runs/records.js';
import type { Welcome } from '../messages.js';
import { byId, type Child, fill, svg } from './dom.js';
import { pulseToShow, surePose } from './panels.js';

const [TRAIL_SECONDS, FIX_SECONDS] = [30, 4];
const LONGEST_CONE = 260;
/** The ellipse holds 95% of the probability. */
const ELLIPSE_SIGMAS = 2.45;

const line = (kind: string, points: readonly Point[]): SVGElement =>
  svg('polyline', { class: kind, points: points.map(({ x, y }) => `${x},${y}`).join(' ') });
const gridLine = (x1: number, y1: number, x2: number, y2: number): SVGElement =>
  svg('line', { class: 'grid', x1, y1, x2, y2 });
const disc = (kind: string, { x, y }: Point, r: number): SVGElement => svg('circle', { class: kind, cx: x, cy: y, r });
const at = ({ x, y }: Point, heading: number, ...children: Child[]): SVGElement =>
  svg('g', { transform: `translate(${x} ${y}) rotate(${heading})` }, children);
const cross = (kind: string, size: number): SVGElement =>
  svg('path', { class: kind, d: `M${-size} 0H${size}M0 ${-size}V${size}` });
const target = (kind: string, point: Point): SVGElement =>
  at(point, 0, disc(kind, { x: 0, y: 0 }, FREE_MISS), cross(kind, 7));
const particle = (weight: number): SVGElement =>
  svg('path', { class: 'particle', d: 'M4 0l-8 3v-6z', transform: `scale(${1 + 3 * Math.sqrt(weight)})` });

/** The field to scale. Its units are centimetres, with y up. */
export class FieldView {
  readonly middle: Point;
  readonly #welcome: Welcome;
  readonly #world = svg('g', { transform: 'scale(1 -1)' }) as SVGGElement;
  readonly #moving = svg('g');
  readonly #microphones: SVGElement[];
  /** The height of a label, in cm. */
  readonly #unit: number;

  constructor(welcome: Welcome) {
    const { field, microphones } = welcome;
    const xs = [0, field.width, ...microphones.map(({ x }) => x)];
    const ys = [0, field.length, ...microphones.map(({ y }) => y)];
    const longest = Math.max(field.width, field.length);
    const [unit, step] = [longest / 42, longest > 1200 ? 500 : 100];
    const border = Math.max(34, 3.4 * unit);
    const [left, right] = [Math.min(...xs) - border, Math.max(...xs) + border];
    const [bottom, top] = [Math.min(...ys) - border, Math.max(...ys) + border];
    const marks = (size: number): number[] =>
      Array.from({ length: Math.floor(size / step) + 1 }, (_, index) => index * step);
    this.middle = { x: Math.round(field.width / 2), y: Math.round(field.length / 2) };
    this.#welcome = welcome;
    this.#unit = unit;
    this.#microphones = microphones.map((microphone) => disc('microphone', microphone, 0.8 * unit));

    fill(
      this.#world,
      svg('rect', { class: 'floor', width: field.width, height: field.length }),
      marks(field.width).map((x) => [
        x > 0 && gridLine(x, 0, x, field.length),
        this.#label({ x, y: -1.9 * unit }, String(x)),
      ]),
      marks(field.length).map((y) => [
        y > 0 && gridLine(0, y, field.width, y),
        this.#label({ x: -2.2 * unit, y }, String(y)),
      ]),
      this.#label({ x: field.width + 1.6 * unit, y: -1.9 * unit }, 'x, cm'),
      this.#label({ x: -1.6 * unit, y: field.length + 1.9 * unit }, 'y, cm'),
      this.#moving,
      this.#microphones,
      microphones.map((microphone) => this.#label(microphone, String(microphone.channel), 'number')),
    );
    byId('field').setAttribute('viewBox', `${left} ${-top} ${right - left} ${top - bottom}`);
    fill(byId('field'), this.#world);
  }

  pointAt({ clientX, clientY }: MouseEvent): Point {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#world.getScreenCTM()?.inverse());
    return { x: Math.round(x), y: Math.round(y) };
  }

  draw(history: History, now: number, draft?: Point): void {
    const { field } = this.#welcome;
    const [pose, particles] = [surePose(history, now), history.latest('particles', now)];
    const [truth, scene] = [history.latest('truth', now), history.latest('scene', now)];
    const [task, aim, plan] = [history.latest('task', now), history.latest('target', now), history.latest('plan', now)];
    const obstacles = history.latest('obstacles', now);
    const since = Math.max(now - TRAIL_SECONDS, (task?.t ?? -Infinity) + 0.1);
    const fixes = history.of('fix', now - FIX_SECONDS, now);
    const current = task && task.t > now - TRAIL_SECONDS ? [...task.via, task.target] : [];
    const cones = SIDES.map((side) =>
      this.#cone(history.of('range', now - 1, now).findLast((range) => range.side === side)),
    );
    fill(
      this.#moving,
      typeof pose?.heading === 'number' && at(pose, pose.heading, cones),
      obstacles?.list.map((each) => [
        disc('obstacle', each, each.radius),
        each.kind === 'car' && this.#label({ x: each.x, y: each.y + each.radius + this.#unit }, 'other car'),
      ]),
      scene?.obstacles.map((each) => disc('truth', each, each.radius)),
      obstacles?.walls?.map(({ from, to }) => line('wall', [from, to])),
      scene?.walls?.map(({ from, to }) => line('truth', [from, to])),
      scene?.otherCar && at(scene.otherCar, scene.otherCar.heading, this.#outline('truth')),
      [...current, aim].map((point) => point && target('target', point)),
      draft && target('target draft', draft),
      plan &&
        plan.t >= (aim?.t ?? 0) &&
        plan.legs.map(({ direction, points }) => line(direction > 0 ? 'plan' : 'plan reverse', points)),
      line('trail', history.of('pose', since, now)),
      fixes.map((fix) => this.#fix(fix, history)),
      history.of('mark', since, now).map((mark) => disc('mark', mark, this.#unit / 3)),
      truth && at(truth, truth.heading, this.#outline('truth')),
      pose && this.#car(pose),
      particles?.list.map((each) => at(each, each.heading, particle(each.weight))),
      particles?.doubt &&
        this.#label({ x: field.width / 2, y: field.length + 1.9 * this.#unit }, `unsure: ${particles.doubt}`),
    );
    pulseToShow(history, now)?.microphones.forEach(({ state }, index) =>
      this.#microphones[index]?.classList.toggle('unused', state !== 'used'),
    );
  }

  #label({ x, y }: Point, text: string, kind = ''): SVGElement {
    return svg('text', { class: kind, transform: `translate(${x} ${y}) scale(1 -1)`, 'font-size': this.#unit }, text);
  }

  #outline(kind: string): SVGElement {
    const { length, width, bodyOffset } = this.#welcome.car;
    return svg('rect', { class: kind, x: bodyOffset - length / 2, y: -width / 2, width: length, height: width, rx: 4 });
  }

  #car(pose: RecordOf<'pose'>): Child {
    const { xx, xy, yy, heading } = pose;
    const { length, width, bodyOffset } = this.#welcome.car;
    const bumper = bodyOffset + length / 2;
    const [middle, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
    const [rx = 0, ry = 0] = [middle + spread, middle - spread].map(
      (variance) => ELLIPSE_SIGMAS * Math.sqrt(Math.max(0, variance)),
    );
    return [
      heading === null
        ? disc('body', pose, width / 2)
        : at(pose, heading, this.#outline('body'), svg('path', { class: 'nose', d: `M${bumper - 3} 0l-11 9v-18z` })),
      at(pose, degrees(Math.atan2(2 * xy, xx - yy) / 2), svg('ellipse', { class: 'doubt', rx, ry })),
    ];
  }

  /** A refusal without a position is marked where the car was. */
  #fix({ ok, x, y, t }: RecordOf<'fix'>, history: History): Child {
    const place = x === undefined || y === undefined ? history.latest('pose', t) : { x, y };
    return place && (ok ? disc('fix', place, this.#unit / 7) : at(place, 45, cross('refused', this.#unit / 2)));
  }

  #cone(range: RecordOf<'range'> | undefined): Child {
    if (!range) return undefined;
    const { length, bodyOffset, halfBeam } = this.#welcome.car;
    const reach = Math.min(range.distance ?? Infinity, LONGEST_CONE);
    const [ahead, aside] = [reach * Math.cos(halfBeam), reach * Math.sin(halfBeam)];
    const arc = `${ahead} ${-aside}A${reach} ${reach} 0 0 1 ${ahead} ${aside}`;
    const sensor = {
      x: bodyOffset + length / 2 - SENSORS.behindBumper,
      y: range.side === 'left' ? SENSORS.aside : -SENSORS.aside,
    };
    return at(
      sensor,
      0,
      svg('path', { class: 'cone', d: `M0 0L${arc}z` }),
      reach === range.distance && svg('path', { class: 'echo', d: `M${arc}` }),
    );
  }
}
