import { childController } from '../base/abort.js';
import { NEUTRAL } from '../base/controls.js';
import { JobError, messageOf } from '../base/errors.js';
import type { Car } from '../car/car.js';
import type { ManualDriving } from '../missions/manual.js';

/** The reason with which a driving command ends when the next one takes over. */
export class Superseded extends JobError {}

/** Lets one command at a time drive the car. Between commands, a car that moves is still watched for echoes. */
export class Wheel {
  readonly #car?: Car;
  readonly #manual?: ManualDriving;
  readonly #onFailure: (reason: string) => void;
  #driver?: { controller: AbortController; resumes: boolean };
  #between?: AbortController;
  #isClosed = false;

  constructor(car: Car | undefined, manual: ManualDriving | undefined, onFailure: (reason: string) => void) {
    this.#car = car;
    this.#manual = manual;
    this.#onFailure = onFailure;
  }

  get isDriven(): boolean {
    return this.#driver !== undefined || (this.#car?.controls.motor ?? NEUTRAL) !== NEUTRAL;
  }

  /** Whether a command is driving that steers by the pose, and waits out a lost link by itself. */
  get isNavigating(): boolean {
    return this.#driver?.resumes === true;
  }

  /**
   * Runs `drive` as the only command that drives, and leaves the motor in neutral unless another has taken over.
   * A lost link ends it, unless it `resumes` by itself.
   */
  async take<T>(signal: AbortSignal, drive: (signal: AbortSignal) => Promise<T>, { resumes = false } = {}): Promise<T> {
    this.#dismiss();
    const driver = (this.#driver = { controller: childController(signal), resumes });
    try {
      return await drive(driver.controller.signal);
    } finally {
      if (this.#driver === driver) this.#driver = undefined;
      // After a halt, a brake may have the wheel before this command has ended.
      if (!this.#driver && !(driver.controller.signal.reason instanceof Superseded)) this.hold(NEUTRAL);
      driver.controller.abort();
    }
  }

  /** Ends whichever command was driving, and leaves the motor at this command. Throttle does not cut the monitor's braking short. */
  hold(motor: number, reason?: Error): void {
    if (motor > NEUTRAL && !this.#driver && this.#manual?.isOverruled) return;
    this.#dismiss(reason);
    if (this.#isClosed) return;
    const { signal } = (this.#between = new AbortController());
    this.#manual?.hold(motor, signal).catch((error: unknown) => signal.aborted || this.#onFailure(messageOf(error)));
  }

  /** Puts the motor in neutral if it is not, and ends whichever command was driving. */
  release(): void {
    this.hold(NEUTRAL, new Superseded('The car was stopped.'));
  }

  /** Fails the command that drives, unless it resumes by itself. Returns whether it did. */
  interrupt(reason: string): boolean {
    if (!this.#driver || this.#driver.resumes) return false;
    this.#driver.controller.abort(new JobError(reason));
    return true;
  }

  close(): void {
    this.#isClosed = true;
    this.#dismiss();
  }

  #dismiss(reason: Error = new Superseded('Another command took over the car.')): void {
    this.#between?.abort();
    this.#driver?.controller.abort(reason);
  }
}
