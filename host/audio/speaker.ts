import { setTimeout as delay } from 'node:timers/promises';
import { Emitter } from '../base/events.js';
import { startChild } from '../base/package.js';

/** Each request gets one of these, and a chime that is under way may still fail. */
export type FromSpeaker = { underWay: true } | { failed: string };

/** The longest that `close` waits to learn whether the last chime sounds. */
const LAST_ANSWER_MS = 1000;
const LOOK_MS = 10;

/**
 * Plays the chime from a detached process, so that the station never waits for it and may end before it does.
 * That process starts now, because starting one holds up the thread, which must not happen while the car drives.
 */
export class Speaker extends Emitter<{ failure: string }> {
  readonly #child = startChild('speaker-process', []);
  #unanswered = 0;

  constructor() {
    super();
    this.#child.on('message', (message: FromSpeaker) => this.#onAnswer(message));
    this.#child.unref();
    this.#child.channel?.unref();
  }

  play(): void {
    this.#unanswered++;
    if (this.#child.connected) this.#child.send('play');
    else this.#onAnswer({ failed: 'the process that plays it has ended' });
  }

  async close(): Promise<void> {
    const end = performance.now() + LAST_ANSWER_MS;
    while (this.#unanswered > 0 && performance.now() < end) await delay(LOOK_MS);
    if (this.#child.connected) this.#child.disconnect();
  }

  #onAnswer(message: FromSpeaker): void {
    this.#unanswered = Math.max(0, this.#unanswered - 1);
    if ('failed' in message) this.emit('failure', message.failed);
  }
}
