import { NEUTRAL } from '../base/controls.js';
import { encodeMotor, encodeQuery } from './protocol.js';
import type { Reply } from './replies.js';
import { FORGET_AFTER } from './requests.js';

export const STOP = Buffer.from(encodeMotor(NEUTRAL));
export const ASK_STATUS = Buffer.from(encodeQuery('status'));
/** The seconds between repeats of a stop that the car has not confirmed, and for how long they go on. */
export const [REPEAT_PERIOD, REPEAT_SECONDS] = [0.1, 15];

export const isMotor = (command: Uint8Array): boolean => command[0] === STOP[0];

/** The radio can lose bytes without an error, so a stop counts only once a status reply shows the motor in neutral. */
export class StopConfirmation {
  /** From a command that starts the motor until the car has confirmed a stop. */
  mayBeMoving = false;
  #motorOn = false;
  #stoppedAt = 0;
  /** The status requests that have had no reply. An `outdated` one went out before the motor was last started. */
  #requests: { time: number; outdated: boolean }[] = [];

  /** A stop was sent, and has not been confirmed. */
  get isAwaited(): boolean {
    return this.mayBeMoving && !this.#motorOn;
  }

  /** Whether a stop has gone unconfirmed for more than `patience` seconds, and is still worth repeating. */
  isOverdue(time: number, patience: number): boolean {
    const waited = time - this.#stoppedAt;
    return this.isAwaited && waited > patience && waited < REPEAT_SECONDS;
  }

  /** For a stop that was asked for. Its repeats do not count. */
  stopped(time: number): void {
    this.#stoppedAt = time;
  }

  sent(command: Uint8Array, time: number): void {
    this.#requests = this.#requests.filter((request) => time - request.time < FORGET_AFTER);
    if (ASK_STATUS.equals(command)) this.#requests.push({ time, outdated: false });
    if (!isMotor(command)) return;
    this.#motorOn = !STOP.equals(command);
    if (!this.#motorOn) return;
    this.mayBeMoving = true;
    for (const request of this.#requests) request.outdated = true;
  }

  heard(reply: Reply): void {
    if (reply.kind !== 'status' || this.#requests.shift()?.outdated) return;
    this.mayBeMoving = this.#motorOn || reply.value.motor !== NEUTRAL;
  }
}
