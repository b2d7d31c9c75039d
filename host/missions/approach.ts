import { JobError } from '../base/errors.js';
import { clamp } from '../base/numbers.js';
import { READS_LONG_BELOW } from '../car/sensors.js';
import type { Tuning } from '../config/tuning.js';
import { CONTROL_PERIOD, DONE, type Driver } from '../control/driver.js';
import { motorForSpeed, untilBraking } from '../control/follower.js';
import { Overruled } from '../control/loop.js';
import { PROFILES } from '../control/profiles.js';
import { slowForEcho, slowForOldFix, slowForStop } from '../control/speed-rules.js';
import { gapToWall } from '../control/state.js';
import { StallWatch } from '../control/watch.js';
import type { WallTracker } from '../estimation/wall-tracker.js';
import type { Chassis } from './navigation.js';
import { facingWall, LOST_WALL } from './wall.js';

/** Until the echo is known to be no ghost, a throttle that seems to do nothing must not be raised. */
const UNCONFIRMED = { speed: 60, motor: 160 };
/** In cm: about the error of a reading. */
const TOLERANCE = 3.5;
/** After so many tries, three times the tolerance has to do. */
const MOST_RUNS = 4;
/** In cm: the distance over which the car squares up to the wall. */
const SQUARING_DISTANCE = 110;

/** Drives at the wall ahead on the distance sensors alone, and resolves to the gap at which the bumper stands. */
export function approach(chassis: Chassis, wanted: number, tuning: Tuning, signal: AbortSignal): Promise<number> {
  return facingWall(chassis, signal, async (wall) => {
    const loop = chassis.loop.trackedBy(wall.tracker);
    const gap = (): number => wall.gap(loop.state.car);
    // Readings this short tell nothing of the speed, so backing off at once beats waiting to see the car stand.
    const isTooClose = (): boolean =>
      chassis.echoes().every(({ latest }) => (latest?.distance ?? Infinity) <= READS_LONG_BELOW);
    for (let run = 0; run < MOST_RUNS && Math.abs(gap() - wanted) > TOLERANCE; run++) {
      const driver = driverToGap(wall, wanted, Math.sign(gap() - wanted), tuning);
      await loop
        .run(driver, PROFILES.approach, signal)
        .catch((error: unknown) => {
          if (!(error instanceof Overruled && error.hazard.kind === 'echo')) throw error;
        })
        .finally(() => signal.aborted || loop.brake(signal, { eager: true, once: isTooClose() }));
    }
    if (Math.abs(gap() - wanted) <= 3 * TOLERANCE) return gap();
    throw new JobError(
      `The car stands ${Math.round(gap())} cm from the wall, and cannot get nearer to ${wanted} cm. Check that both sensors face one flat wall.`,
    );
  });
}

/** Is done at the moment to brake. */
function driverToGap(wall: WallTracker, wanted: number, direction: number, tuning: Tuning): Driver {
  const stall = new StallWatch();
  let isEnding = false;
  return {
    step(state) {
      const { time, model, car, pose, link } = state;
      if (isEnding) return DONE;
      if (pose.age > LOST_WALL.seconds) throw new JobError(LOST_WALL.message);
      if (wall.confirmed) stall.check(time, car);
      const remaining = direction * (wall.gap(car) - wanted);
      const seconds = untilBraking(model, car, direction, remaining);
      if ((isEnding = seconds < CONTROL_PERIOD)) return seconds > 0 ? { seconds } : DONE;

      const topSpeed = direction < 0 ? tuning.blindSpeed : wall.confirmed ? tuning.topSpeed : UNCONFIRMED.speed;
      const allowed = Math.min(
        slowForStop(remaining - Math.max(0, direction * car.speed) * tuning.speedTime, tuning),
        slowForOldFix(pose.age - link.excessDelay, { ...tuning, topSpeed }),
        direction > 0 ? slowForEcho(state, gapToWall(state)) : Infinity,
        topSpeed,
      );
      const curvature = clamp((-direction * car.heading) / SQUARING_DISTANCE, -model.lock / 2, model.lock / 2);
      const motor = motorForSpeed(model, car, direction, allowed, tuning);
      return {
        steering: model.steeringFor(car, curvature),
        motor: wall.confirmed || direction < 0 ? motor : Math.min(motor, UNCONFIRMED.motor),
      };
    },
  };
}
