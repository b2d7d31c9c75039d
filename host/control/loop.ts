// The control loop: read the state, ask the driver, let the monitor decide, send. Nothing else sets the motor.

import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import type { Tracker } from '../estimation/tracker.js';
import { Brake, type Braking } from './brake.js';
import { CONTROL_PERIOD, type Driver } from './driver.js';
import { type Hazard, monitor } from './monitor.js';
import { type Profile, PROFILES } from './profiles.js';
import { type DriveState, readState, type Senses } from './state.js';

/** The hazards of going on as the car is going. The others are things that it lacks. */
const isAhead = ({ kind }: Hazard): boolean => ['unseen', 'echo', 'obstacle', 'edge'].includes(kind);
/** A car that is slower than this, in cm/s, and still has a hazard ahead will not get past it. */
const SLOWEST_RESUME = 30;

/** The monitor has ended a driver, and the car has been braked. */
export class Overruled extends JobError {
  readonly hazard: Hazard;

  constructor(hazard: Hazard, speed: number) {
    const [{ reason }, pace] = [hazard, Math.round(Math.abs(speed))];
    const ahead =
      pace > SLOWEST_RESUME
        ? `At ${pace} cm/s the car could soon not have stopped before ${reason}, so it was braked.`
        : `The car was stopped short of ${reason}.`;
    super(isAhead(hazard) ? ahead : reason);
    this.hazard = hazard;
  }
}

/** For a `catch`: gives the hazard if the monitor ended the driver, and throws any other error on. */
export function hazardOf(error: unknown): Hazard {
  if (error instanceof Overruled) return error.hazard;
  throw error;
}

export class Loop extends Emitter<{ state: DriveState; overruled: Hazard }> {
  readonly #senses: Senses;
  #brakes = 0;

  constructor(senses: Senses) {
    super();
    this.#senses = senses;
  }

  get state(): DriveState {
    return readState(this.#senses);
  }

  get isBraking(): boolean {
    return this.#brakes > 0;
  }

  /** The same loop, with the car's state from a tracker whose frame is not the field's. */
  trackedBy(tracker: Tracker): Loop {
    const loop = new Loop({ ...this.#senses, tracker, hasOwnFrame: true });
    loop.on('state', (state) => this.emit('state', state));
    loop.on('overruled', (hazard) => this.emit('overruled', hazard));
    return loop;
  }

  /** Steps the driver until it is done, and leaves the motor as it is then. Rejects with `Overruled` if the monitor ends it. */
  async run<Result>(driver: Driver<Result>, profile: Profile, signal: AbortSignal): Promise<Result> {
    const { car, clock } = this.#senses;
    for (;;) {
      const { state } = this;
      this.emit('state', state);
      const step = await driver.step(state);
      signal.throwIfAborted();
      if ('done' in step) return step.done;

      const { motor = car.controls.motor, steering = car.controls.steering, seconds = CONTROL_PERIOD } = step;
      const { controls, hazard } = monitor(state, { motor, steering }, profile);
      if (hazard) this.emit('overruled', hazard);
      if (hazard && !(profile.resumes && isAhead(hazard) && Math.abs(state.weak.speed) > SLOWEST_RESUME)) {
        // Unseen ground is most likely clear, which is not worth the risk of being thrown backwards.
        await this.brake(signal, { firm: isAhead(hazard) && hazard.kind !== 'unseen', eager: true });
        throw new Overruled(hazard, state.car.speed);
      }
      // At every control period, the same command would crowd the link.
      if (controls.steering !== car.controls.steering) car.setSteering(controls.steering);
      car.setMotor(controls.motor);
      await sleep(clock, state.time + Math.min(seconds, CONTROL_PERIOD) - clock.now(), signal);
    }
  }

  brake(signal: AbortSignal, style?: Braking): Promise<void> {
    this.#brakes++;
    return this.run(new Brake(this.#senses.tracker, style), PROFILES.stopping, signal).finally(() => this.#brakes--);
  }

  /** At once, and without asking: neutral is always allowed. */
  cutMotor(): void {
    this.#senses.car.setMotor(NEUTRAL);
  }
}
