import { type Clock, waitFor } from '../base/clock.js';
import { Emitter } from '../base/events.js';
import { minBy } from '../base/numbers.js';
import { type Query, SECONDS_PER_BYTE } from './protocol.js';
import type { Answers, Reply } from './replies.js';

export interface Answer<Kind extends Query> {
  value: Answers[Kind];
  text: string;
  sent: number;
  received: number;
}

interface Request {
  kind: Query;
  sent: number;
}

/** What real cars average, in seconds. */
const USUAL_ROUND_TRIP = 0.035;
/** Three times the slowest round trip that was measured. A slow link gets longer. */
export const TIMEOUT = 0.4;
/** The median of this many is not swayed by a stall. */
const ROUND_TRIPS_KEPT = 7;
/** A reply that has not come after this long never will. */
export const FORGET_AFTER = 5;
const BARRIERS: Query[] = ['battery', 'distances', 'status'];

/**
 * Asks one thing at a time. Replies carry no number, but they keep their order. So before repeating a request that
 * timed out, it asks something else: once that is answered, the late reply has either come or is lost.
 */
export class Requests {
  /** The link's typical round trip at present, without the time that a reply's bytes take. */
  roundTrip = USUAL_ROUND_TRIP;

  readonly #clock: Clock;
  readonly #send: (kind: Query) => void;
  readonly #events = new Emitter<{ answered: Reply }>();
  #unanswered: Request[] = [];
  #roundTrips: number[] = [];
  #queue: Promise<unknown> = Promise.resolve();

  constructor(clock: Clock, send: (kind: Query) => void) {
    this.#clock = clock;
    this.#send = send;
  }

  /** How much longer a round trip takes than is usual. */
  get excess(): number {
    return Math.max(0, this.roundTrip - USUAL_ROUND_TRIP);
  }

  /** Undefined if no reply comes in time. */
  ask<Kind extends Query>(kind: Kind): Promise<Answer<Kind> | undefined> {
    const answer = this.#queue.then(async () => {
      if (this.#isOwed(kind)) await this.#clearWay(kind);
      if (this.#isOwed(kind)) return undefined;
      const sent = this.#clock.now();
      const reply = await this.#exchange(kind);
      return reply && { value: reply.value as Answers[Kind], text: reply.text, sent, received: this.#clock.now() };
    });
    this.#queue = answer;
    return answer;
  }

  /** Asks for a sign of life without waiting for a time-out, since a gap may have swallowed the request that is under way. */
  knock(): void {
    this.#request('battery');
  }

  receive(reply: Reply): void {
    const index = this.#unanswered.findIndex(({ kind }) => kind === reply.kind);
    if (index < 0) return;
    if (index === this.#unanswered.findLastIndex(({ kind }) => kind === reply.kind))
      this.#measure(this.#clock.now() - this.#unanswered[index]!.sent - reply.text.length * SECONDS_PER_BYTE);
    // Free text may be line noise, so it proves nothing about the requests before it.
    if (reply.kind === 'version') this.#unanswered.splice(index, 1);
    else this.#unanswered.splice(0, index + 1);
    this.#events.emit('answered', reply);
  }

  #measure(roundTrip: number): void {
    const recent = (this.#roundTrips = [...this.#roundTrips.slice(1 - ROUND_TRIPS_KEPT), roundTrip]);
    // The lower median: the very first request may have waited for the radio to connect.
    this.roundTrip = recent.toSorted((a, b) => a - b)[(recent.length - 1) >> 1]!;
  }

  #isOwed(kind: Query): boolean {
    this.#unanswered = this.#unanswered.filter(({ sent }) => this.#clock.now() - sent < FORGET_AFTER);
    return this.#unanswered.some((request) => request.kind === kind);
  }

  async #clearWay(kind: Query): Promise<void> {
    const oldest = (barrier: Query): number =>
      this.#unanswered.find((request) => request.kind === barrier)?.sent ?? Number.MAX_VALUE;
    const barrier = minBy(
      BARRIERS.filter((other) => other !== kind),
      (other) => -oldest(other),
    );
    await this.#exchange(barrier ?? 'status');
  }

  #exchange(kind: Query): Promise<Reply | undefined> {
    const reply = waitFor<Reply>(this.#clock, TIMEOUT + this.excess, (deliver) =>
      this.#events.on('answered', (answer) => answer.kind === kind && deliver(answer)),
    );
    this.#request(kind);
    return reply;
  }

  #request(kind: Query): void {
    this.#unanswered.push({ kind, sent: this.#clock.now() });
    this.#send(kind);
  }
}
