// Driving by the user's own commands. The station adds nothing to them but the brakes for an echo that closes in.

import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { needsBraking } from '../control/brake.js';
import { CONTROL_PERIOD, DONE, type Driver } from '../control/driver.js';
import { Overruled } from '../control/loop.js';
import type { Profile } from '../control/profiles.js';
import { gapToRealEcho } from '../control/state.js';
import { STANDING } from '../model/motion.js';
import type { Chassis } from './navigation.js';

/** A held key or a loop of commands is overruled again and again. It is told so once in this many seconds. */
const NOTICE_PERIOD = 2;
/** A car with little friction rolls this many times as far as the model says, and for at most so many seconds. */
const ROLL_OUT = { factor: 3, seconds: 10 };
const HOW_TO_TURN_OFF = 'To allow that, set "safety": { "brakeForEchoes": false } in kitt.json.';

export class ManualDriving {
  readonly #chassis: Chassis;
  readonly #profile: Profile;
  readonly #say: (text: string) => void;
  #saidAt = -Infinity;
  /** The monitor has overruled a command, and its braking is under way. */
  isOverruled = false;

  constructor(chassis: Chassis, profile: Profile, say: (text: string) => void) {
    this.#chassis = chassis;
    this.#profile = profile;
    this.#say = say;
  }

  /** Resolves to undefined if the monitor braked the car, and says why. */
  async run<Result>(driver: Driver<Result>, signal: AbortSignal): Promise<Result | undefined> {
    const { loop, clock } = this.#chassis;
    // It says so at once, since the next command may cut the braking short.
    const stopListening = loop.on('overruled', (hazard) => {
      if (signal.aborted) return;
      const { message } = new Overruled(hazard, loop.state.car.speed);
      if (clock.now() - this.#saidAt > NOTICE_PERIOD) this.#say(`${message} ${HOW_TO_TURN_OFF}`);
      [this.#saidAt, this.isOverruled] = [clock.now(), true];
    });
    try {
      return await loop.run(driver, this.#profile, signal);
    } catch (error) {
      if (!(error instanceof Overruled)) throw error;
      return undefined;
    } finally {
      stopListening();
      this.isOverruled = false;
    }
  }

  async holdFor(motor: number, seconds: number, signal: AbortSignal): Promise<void> {
    const end = this.#chassis.clock.now() + seconds;
    await this.run({ step: ({ time }) => (time < end ? { motor, seconds: end - time } : DONE) }, signal);
  }

  /** Sets the motor once, since a lost link must leave it in neutral, and watches the car for as long as it moves. */
  async hold(motor: number, signal: AbortSignal): Promise<void> {
    if (motor === NEUTRAL) this.#chassis.loop.cutMotor();
    let first: { motor?: number } | undefined = { motor };
    const driver: Driver = {
      step({ controls, car }) {
        const step = first ?? (controls.motor === NEUTRAL && Math.abs(car.speed) < STANDING ? DONE : {});
        first = undefined;
        return step;
      },
    };
    await this.run(driver, signal);
  }

  /** Resolves once the car, in neutral, can no longer roll into an echo. A program that ended sooner could not brake it. */
  async settle(): Promise<void> {
    const { loop, clock } = this.#chassis;
    const mayRollIn = (): boolean => {
      const { state } = loop;
      const isInReach = gapToRealEcho(state) < ROLL_OUT.factor * state.model.rollOut(state.weak);
      return (
        state.controls.motor !== NEUTRAL || loop.isBraking || (state.weak.speed > 0 && isInReach && needsBraking(state))
      );
    };
    for (const end = clock.now() + ROLL_OUT.seconds; this.#profile.echo && mayRollIn() && clock.now() < end;)
      await sleep(clock, CONTROL_PERIOD);
  }
}
