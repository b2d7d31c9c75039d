import { type Cancel, type Clock, sleep } from '../base/clock.js';
import { ReplyReader } from './replies.js';
import { ASK_STATUS, isMotor, REPEAT_PERIOD, REPEAT_SECONDS, STOP, StopConfirmation } from './stop-confirmation.js';

/** With the time to notice and to write, this keeps a stop within 300 ms. */
const LEASE = 0.2;
export const RENEWAL_PERIOD = 0.025;
const MOST_QUEUED = 64;
const BEACON_OFF = Buffer.from('A0\n');

/**
 * The car's watchdog. Every command passes through it, and the motor may run only while the station keeps renewing its
 * lease. Commands do not renew it, since an endless loop can send those too.
 */
export class Guard {
  readonly #clock: Clock;
  readonly #write: (command: Uint8Array) => Promise<void>;
  readonly #onLapse: () => void;
  readonly #replies = new ReplyReader();
  readonly #confirmation = new StopConfirmation();
  #queue: Uint8Array[] = [];
  #writing?: Promise<void>;
  #repeating?: Promise<void>;
  #repeatUntil = 0;
  #cancelLease?: Cancel;
  #motorOn = false;
  /** From a lapse until the station has sent a stop of its own, which shows that it knows. */
  #tripped = false;
  #released = false;

  /** `write` must settle, and must not reject. */
  constructor(clock: Clock, write: (command: Uint8Array) => Promise<void>, onLapse: () => void) {
    this.#clock = clock;
    this.#write = write;
    this.#onLapse = onLapse;
  }

  get mayBeMoving(): boolean {
    return this.#confirmation.mayBeMoving;
  }

  renew(): void {
    if (this.#released) return;
    this.#cancelLease?.();
    this.#cancelLease = this.#clock.after(LEASE, () => {
      const wasDriving = this.#motorOn;
      this.#cancelLease = undefined;
      if (wasDriving) this.stop();
      void this.#repeatStop();
      if (wasDriving) this.#trip();
    });
  }

  pass(command: Uint8Array): void {
    if (this.#released) return;
    if (STOP.equals(command)) {
      this.#tripped = false;
      return this.stop();
    }
    if (isMotor(command)) {
      if (!this.#cancelLease || this.#tripped) return this.#trip();
      this.#motorOn = true;
    }
    if (this.#queue.length < MOST_QUEUED) this.#queue.push(command);
    this.#flush();
  }

  /** Goes ahead of everything queued, and voids the motor commands among it. */
  stop(): void {
    this.#motorOn = false;
    this.#queue = [STOP, ...this.#queue.filter((command) => !isMotor(command))];
    this.#flush();
  }

  /** Takes the bytes that the car sends. */
  hear(bytes: Uint8Array): void {
    for (const reply of this.#replies.push(bytes)) this.#confirmation.heard(reply);
  }

  /** Stops the car, silences its beacon, and passes nothing more. Resolves once the car has confirmed, or time is up. */
  async release(): Promise<void> {
    this.#released = true;
    this.#cancelLease?.();
    this.#cancelLease = undefined;
    this.#queueOnce(BEACON_OFF);
    this.stop();
    await this.#repeatStop();
    await this.#writing;
  }

  #trip(): void {
    this.#tripped = true;
    this.#onLapse();
  }

  /** A station that holds the lease does this itself, since it must know which replies to expect. */
  #repeatStop(): Promise<void> {
    this.#repeatUntil = this.#clock.now() + REPEAT_SECONDS;
    const isDue = (): boolean => this.mayBeMoving && !this.#cancelLease && this.#clock.now() < this.#repeatUntil;
    const repeat = async (): Promise<void> => {
      while (isDue()) {
        if (this.#released) this.#queueOnce(BEACON_OFF);
        this.#queueOnce(ASK_STATUS);
        this.#flush();
        await sleep(this.#clock, REPEAT_PERIOD);
        if (isDue()) this.stop();
      }
    };
    return (this.#repeating ??= repeat().finally(() => (this.#repeating = undefined)));
  }

  /** Last in the queue, in place of any like it. */
  #queueOnce(command: Buffer): void {
    this.#queue = [...this.#queue.filter((other) => !command.equals(other)), command];
  }

  #flush(): void {
    this.#writing ??= (async () => {
      for (let command; (command = this.#queue.shift());) {
        this.#confirmation.sent(command, this.#clock.now());
        await this.#write(command);
      }
      this.#writing = undefined;
    })();
  }
}
