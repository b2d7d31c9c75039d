import { distance, radians, wrapAngle } from '../base/geometry.js';
import type { Field } from '../config/schema.js';
import { type Challenge, FREE_MISS, pointsFor } from '../runs/points.js';
import type { BodyState } from '../sim/body.js';
import { Conduct, type Scorer, type Verdict } from './conduct.js';
import type { Trial } from './scenes.js';

/** The seconds between a referee's looks at the car. */
export const WATCH_PERIOD = 0.02;
const STAND_SECONDS = 10;
const PARKING_ANGLE = radians(20);

type Aims = Pick<Trial['task'], 'via' | 'target'>;

/** Scores a challenge by the course's rules. */
export class Referee implements Scorer {
  readonly #challenge: Challenge;
  readonly #task: Aims;
  readonly #conduct: Conduct;
  readonly #viaMisses: number[];
  #parkedBackwards = false;
  #wasAtTarget = false;

  constructor(challenge: Challenge, { task }: { task: Aims }, field: Field, start: number) {
    this.#challenge = challenge;
    this.#task = task;
    this.#conduct = new Conduct(field, start);
    this.#viaMisses = task.via.map(() => Infinity);
  }

  observe(state: BodyState, time: number): void {
    this.#conduct.observe(state, time);
    const atTarget = distance(state, this.#task.target) <= FREE_MISS;
    if (atTarget && !this.#wasAtTarget) this.#parkedBackwards = state.speed < 0;
    this.#wasAtTarget = atTarget;
    if (this.#challenge === 'B' && time - this.#conduct.lastMoved < STAND_SECONDS) return;
    this.#task.via.forEach((point, index) => {
      const inTurn = index === 0 || this.#viaMisses[index - 1]! <= FREE_MISS;
      if (inTurn) this.#viaMisses[index] = Math.min(this.#viaMisses[index]!, distance(state, point));
    });
  }

  judge(state: BodyState, touches: number): Verdict {
    const [{ target }, challenge] = [this.#task, this.#challenge];
    const targetMiss = distance(state, target);
    const askew = target.heading === undefined ? 0 : Math.abs(wrapAngle(state.heading - radians(target.heading)));
    const faults = [
      targetMiss > FREE_MISS && `missed the target by ${Math.round(targetMiss)} cm`,
      this.#viaMisses.some((miss) => miss > FREE_MISS) &&
        (challenge === 'B' ? `did not stand at the waypoint for ${STAND_SECONDS} s` : 'missed a waypoint'),
      challenge === 'free' &&
        (askew > PARKING_ANGLE || !this.#parkedBackwards) &&
        'did not back straight into the parking spot',
    ];
    const { lastMoved, firstMoved = lastMoved, longestStand } = this.#conduct;
    return {
      ...this.#conduct.judge(state, touches, faults),
      drivingSeconds: lastMoved - firstMoved - (challenge === 'B' && longestStand >= STAND_SECONDS ? longestStand : 0),
      miss: Math.max(targetMiss, ...(challenge === 'B' ? this.#viaMisses.filter(Number.isFinite) : [])),
      unit: 'cm',
      points: pointsFor(challenge, [targetMiss, ...this.#viaMisses], touches),
    };
  }
}
