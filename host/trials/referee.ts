import { distance, type Point, radians, wrapAngle } from '../base/geometry.js';
import type { Field } from '../config/schema.js';
import { type Challenge, FREE_MISS, pointsFor } from '../runs/points.js';
import type { BodyState } from '../sim/body.js';
import type { Trial } from './scenes.js';

export interface Verdict {
  /** The first rule that was broken. */
  fault?: string;
  /** At the target; in B, the larger of that and the waypoint's. */
  miss: number;
  touches: number;
  /** Until the car last moved. */
  seconds: number;
  points: number;
  /** The car stands, on the field, and has touched nothing. */
  safe: boolean;
}

const EDGE_GRACE = 10;
const STAND_SECONDS = 10;
/** To the eye, in cm/s. */
const STANDING = 3;
const PARKING_ANGLE = radians(20);

/** Watches the true car, and scores a run by the course's rules. */
export class Referee {
  readonly #challenge: Challenge;
  readonly #task: Trial['task'];
  readonly #field: Field;
  readonly #start: number;
  readonly #viaMisses: number[];
  #lastMoved: number;
  #parkedBackwards = false;
  #wasAtTarget = false;
  #furthestOut = 0;

  constructor(challenge: Challenge, { task }: Trial, field: Field, start: number) {
    this.#challenge = challenge;
    this.#task = task;
    this.#field = field;
    this.#start = this.#lastMoved = start;
    this.#viaMisses = task.via.map(() => Infinity);
  }

  observe(state: BodyState, time: number): void {
    const { x, y, speed } = state;
    if (Math.abs(speed) > STANDING) this.#lastMoved = time;
    const atTarget = distance(state, this.#task.target) <= FREE_MISS;
    if (atTarget && !this.#wasAtTarget) this.#parkedBackwards = speed < 0;
    this.#wasAtTarget = atTarget;
    this.#furthestOut = Math.max(this.#furthestOut, -x, -y, x - this.#field.width, y - this.#field.length);
    if (this.#challenge === 'B' && time - this.#lastMoved < STAND_SECONDS) return;
    this.#task.via.forEach((point: Point, index) => {
      const inTurn = index === 0 || this.#viaMisses[index - 1]! <= FREE_MISS;
      if (inTurn) this.#viaMisses[index] = Math.min(this.#viaMisses[index]!, distance(state, point));
    });
  }

  judge(state: BodyState, touches: number): Verdict {
    const { target } = this.#task;
    const targetMiss = distance(state, target);
    const askew = target.heading === undefined ? 0 : Math.abs(wrapAngle(state.heading - radians(target.heading)));
    const unsafe = [
      touches > 0 && 'touched something',
      this.#furthestOut > EDGE_GRACE && `left the field by ${Math.round(this.#furthestOut)} cm`,
      Math.abs(state.speed) > STANDING && 'did not stop',
    ].find(Boolean);
    const fault = [
      unsafe,
      targetMiss > FREE_MISS && `missed the target by ${Math.round(targetMiss)} cm`,
      this.#viaMisses.some((miss) => miss > FREE_MISS) &&
        (this.#challenge === 'B' ? `did not stand at the waypoint for ${STAND_SECONDS} s` : 'missed a waypoint'),
      this.#challenge === 'free' &&
        (askew > PARKING_ANGLE || !this.#parkedBackwards) &&
        'did not back straight into the parking spot',
    ].find(Boolean);

    return {
      fault: fault || undefined,
      miss: Math.max(targetMiss, ...(this.#challenge === 'B' ? this.#viaMisses.filter(Number.isFinite) : [])),
      touches,
      seconds: this.#lastMoved - this.#start,
      points: pointsFor(this.#challenge, [targetMiss, ...this.#viaMisses], touches),
      safe: !unsafe,
    };
  }
}
