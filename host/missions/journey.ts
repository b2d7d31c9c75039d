import { NEUTRAL } from '../base/controls.js';
import { sum } from '../base/numbers.js';
import { ROLL_ON } from '../control/brake.js';
import { CONTROL_PERIOD, type Driver } from '../control/driver.js';
import { progressOn } from '../control/follower.js';
import type { Profile } from '../control/profiles.js';
import { FEW_FIXES } from '../control/speed-rules.js';
import { fixAge, gapAhead } from '../control/state.js';
import { type ProgressWatch, StallWatch } from '../control/watch.js';
import type { Goal } from '../model/path.js';
import type { Route } from '../planning/planner.js';
import type { Navigation } from './navigation.js';
import { Replanner } from './replanner.js';

export type Ending = 'arrived' | 'needs-plan';

/** Drives one route, leg by leg, and brakes at its end. Rejects with `Overruled` if the monitor ends it. */
export async function driveRoute(
  navigation: Navigation,
  goal: Goal,
  plan: Route,
  watch: ProgressWatch,
  signal: AbortSignal,
): Promise<Ending> {
  const { loop, controller } = navigation;
  const route = new Replanner(navigation, plan, watch, signal);
  // Where nothing can be in the way, one working sensor is enough.
  const profile: Profile = goal.emptyField ? { ...controller.profile, sensors: 'either' } : controller.profile;
  let ending: Ending = 'arrived';
  for (let isFirst = true; ending === 'arrived' && route.legs.length > 0; isFirst = false) {
    const driver = legDriver(navigation, goal, route, watch, isFirst || !goal.race);
    ending = await loop.run(driver, profile, signal).finally(() => route.nextLeg());
    if (ending === 'arrived' && route.legs.length > 0) await loop.brake(signal, { once: true });
  }
  const hasNoRoom = ending === 'needs-plan' || (loop.state.car.speed > 0 && gapAhead(loop.state) < ROLL_ON);
  await loop.brake(signal, { firm: hasNoRoom, eager: hasNoRoom || goal.race });
  if (route.failure) throw route.failure.error;
  return ending;
}

/** Is done at the moment to brake. With `steersFirst`, the wheels get a moment to turn before the car sets off. */
function legDriver(
  { clock, tracker, controller }: Navigation,
  goal: Goal,
  route: Replanner,
  watch: ProgressWatch,
  steersFirst: boolean,
): Driver<Ending> {
  const stall = new StallWatch();
  const setOff = clock.now() + (steersFirst ? tracker.model.profile.servoTime / 2 : 0);
  return {
    async step(state) {
      if (route.isEnding) return { done: 'arrived' };
      if (route.stranded || route.failure) return { done: 'needs-plan' };
      const [leg, { model, car, time }] = [route.legs[0]!, state];
      const progress = progressOn(leg, model.axle(car), route.index);
      route.index = progress.index;
      stall.noteFixes(fixAge(state) > FEW_FIXES);
      stall.check(time, tracker.at(tracker.lastFixTime));
      watch.check(sum(route.legs.map(({ length }) => length)) - progress.along, CONTROL_PERIOD);

      const situation = { leg, progress, isLastLeg: route.legs.length === 1, goal, ...state };
      const order = await controller.next(situation);
      if ('brakeIn' in order) {
        route.endLeg();
        return order.brakeIn > 0 ? { seconds: order.brakeIn } : { done: 'arrived' };
      }
      route.reconsider(situation);
      const isBraking = (order.motor - NEUTRAL) * car.speed < 0;
      return time >= setOff || isBraking ? order : { ...order, motor: NEUTRAL };
    },
  };
}
