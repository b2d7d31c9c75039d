import { sleep } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { sum } from '../base/numbers.js';
import { brake, brakeOnce } from '../control/brake.js';
import { CONTROL_PERIOD, whenCommandLands } from '../control/chassis.js';
import { progressOn } from '../control/follower.js';
import { type ProgressWatch, StallWatch } from '../control/watch.js';
import type { Goal } from '../model/path.js';
import type { Route } from '../planning/planner.js';
import { isBlind, type Navigation } from './navigation.js';
import { Replanner } from './replanner.js';

/** Why a journey ended. The car has been braked in every case. */
export type Ending = 'arrived' | 'blind' | 'too-close' | 'needs-plan';

/** The control loop: drives one route, leg by leg, with the commands of the controller. */
export class Journey {
  readonly #navigation: Navigation;
  readonly #goal: Goal;
  readonly #route: Replanner;
  readonly #progress: ProgressWatch;
  readonly #signal: AbortSignal;

  constructor(navigation: Navigation, goal: Goal, route: Route, progress: ProgressWatch, signal: AbortSignal) {
    this.#navigation = navigation;
    this.#goal = goal;
    this.#route = new Replanner(navigation, route, progress, signal);
    this.#progress = progress;
    this.#signal = signal;
  }

  async drive(): Promise<Ending> {
    const route = this.#route;
    let ending: Ending | undefined;
    for (let isFirst = true; !ending && route.legs.length > 0; isFirst = false)
      ending = await this.#driveLeg(isFirst || !this.#goal.race).finally(() => route.nextLeg());
    const isBlocked = ending === 'too-close' || ending === 'needs-plan';
    await brake(this.#navigation, this.#signal, { firm: isBlocked, eager: isBlocked || this.#goal.race });
    if (route.failure) throw route.failure.error;
    return ending ?? 'arrived';
  }

  /** Resolves to undefined where the leg was driven to its end. With `steersFirst`, the wheels get a moment to turn before the car sets off. */
  async #driveLeg(steersFirst: boolean): Promise<Ending | undefined> {
    const [navigation, route, signal] = [this.#navigation, this.#route, this.#signal];
    const { car, clock, tracker, positioning, controller } = navigation;
    const stall = new StallWatch(clock);
    const setOff = clock.now() + (steersFirst ? tracker.model.profile.servoTime / 2 : 0);
    for (;;) {
      if (isBlind(navigation, positioning)) return 'blind';
      if (route.stranded || route.failure) return 'needs-plan';
      const [began, leg, state] = [clock.now(), route.legs[0]!, whenCommandLands(navigation)];
      const progress = progressOn(leg, tracker.model.axle(state), route.index);
      route.index = progress.index;
      stall.check(tracker.at(tracker.lastFixTime));
      this.#progress.check(sum(route.legs.map(({ length }) => length)) - progress.along, CONTROL_PERIOD);

      const situation = { state, leg, progress, isLastLeg: route.legs.length === 1, goal: this.#goal };
      const order = await controller.next(situation);
      signal.throwIfAborted();
      if (order === 'too-close') return order;
      if ('brakeIn' in order) {
        route.endLeg();
        await sleep(clock, order.brakeIn, signal);
        if (!situation.isLastLeg) await brakeOnce(navigation, signal);
        return undefined;
      }
      if (!car.connected) return 'blind';
      if (order.steering !== car.controls.steering) car.setSteering(order.steering);
      const isBraking = (order.motor - NEUTRAL) * state.speed < 0;
      const mayPull = clock.now() >= setOff && (positioning.isOnMap || tracker.hasFreshFix(clock.now()));
      car.setMotor(mayPull || isBraking ? order.motor : NEUTRAL);
      route.reconsider(situation);
      await sleep(clock, began + CONTROL_PERIOD - clock.now(), signal);
    }
  }
}
