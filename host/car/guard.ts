import type { Cancel, Clock } from '../base/clock.js';

/** With the time to notice and to write, this keeps a stop within 300 ms. */
export const LEASE = 0.2;
export const RENEWAL_PERIOD = 0.025;
const MOST_QUEUED = 64;
const STOP = Buffer.from('M150\n');
const BEACON_OFF = Buffer.from('A0\n');

const isMotor = (command: Uint8Array): boolean => command[0] === STOP[0];

/**
 * The car's watchdog. Every command passes through it, and the motor may run only while the station keeps renewing its
 * lease. Commands do not renew it, since an endless loop can send those too.
 */
export class Guard {
  /** True from a motor command until the car has spoken after a stop. */
  mayBeMoving = false;

  readonly #clock: Clock;
  readonly #write: (command: Uint8Array) => Promise<void>;
  readonly #onLapse: () => void;
  #queue: Uint8Array[] = [];
  #writing?: Promise<void>;
  #cancelLease?: Cancel;
  #motorOn = false;
  #released = false;

  /** `write` must settle, and must not reject. */
  constructor(clock: Clock, write: (command: Uint8Array) => Promise<void>, onLapse: () => void) {
    this.#clock = clock;
    this.#write = write;
    this.#onLapse = onLapse;
  }

  renew(): void {
    this.#cancelLease?.();
    this.#cancelLease = this.#clock.after(LEASE, () => {
      this.#cancelLease = undefined;
      if (!this.#motorOn) return;
      this.stop();
      this.#onLapse();
    });
  }

  pass(command: Uint8Array): void {
    if (this.#released) return;
    if (STOP.equals(command)) return this.stop();
    if (isMotor(command)) {
      if (!this.#cancelLease) return this.#onLapse();
      this.#motorOn = this.mayBeMoving = true;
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

  heardCar(): void {
    if (!this.#motorOn && !this.#writing) this.mayBeMoving = false;
  }

  /** Stops the car, silences its beacon, and passes nothing more. */
  async release(): Promise<void> {
    this.#released = true;
    this.#cancelLease?.();
    this.#queue = [...this.#queue.filter((command) => command[0] !== BEACON_OFF[0]), BEACON_OFF];
    this.stop();
    await this.#writing;
  }

  #flush(): void {
    this.#writing ??= (async () => {
      for (let command; (command = this.#queue.shift());) await this.#write(command);
      this.#writing = undefined;
    })();
  }
}
