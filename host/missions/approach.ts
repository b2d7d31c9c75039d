import { sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { clamp } from '../base/numbers.js';
import { READS_LONG_BELOW, SIDES } from '../car/sensors.js';
import type { Tuning } from '../config/tuning.js';
import { brake } from '../control/brake.js';
import { type Chassis, CONTROL_PERIOD, linkTrouble, whenCommandLands } from '../control/chassis.js';
import { brakingDistance, motorForSpeed, steerAlong } from '../control/follower.js';
import { slowForEcho, slowForOldFix, slowForStop } from '../control/speed-rules.js';
import type { WallTracker } from '../estimation/wall-tracker.js';
import { StallWatch } from '../control/watch.js';
import { facingWall, gapByEchoes } from './wall.js';

/** Until the echo is known to be no ghost, a throttle that seems to do nothing must not be raised. */
const UNCONFIRMED = { speed: 60, motor: 160 };
const DEAF_SECONDS = 3.5;
const TOLERANCE = 3.5;
const MOST_RUNS = 4;
/** The distance over which the car squares up to the wall. */
const SQUARING_DISTANCE = 110;

/** Drives at the wall ahead on the distance sensors alone, and resolves to the gap at which the bumper stands. */
export function approach(outer: Chassis, wanted: number, tuning: Tuning, signal: AbortSignal): Promise<number> {
  return facingWall(outer, signal, async (chassis, wall) => {
    const { car } = chassis;
    const gap = (): number => wall.gap(whenCommandLands(chassis));
    // Readings this short tell nothing of the speed, so backing off at once beats waiting to see the car stand.
    const isTooClose = (): boolean =>
      SIDES.every((side) => (car.ranges.latest[side]?.distance ?? Infinity) <= READS_LONG_BELOW);
    for (let run = 0; run < MOST_RUNS && Math.abs(gap() - wanted) > TOLERANCE; run++) {
      await driveToGap(chassis, wall, wanted, tuning, signal).finally(
        () => signal.aborted || brake(chassis, signal, { eager: true, isTooClose }),
      );
    }
    if (Math.abs(gap() - wanted) <= 3 * TOLERANCE) return gap();
    throw new JobError(
      `The car stands ${Math.round(gap())} cm from the wall, and cannot get nearer to ${wanted} cm. Check that both sensors face one flat wall.`,
    );
  });
}

async function driveToGap(
  chassis: Chassis,
  wall: WallTracker,
  wanted: number,
  tuning: Tuning,
  signal: AbortSignal,
): Promise<void> {
  const { car, clock, tracker } = chassis;
  const { model } = tracker;
  const direction = Math.sign(wall.gap(whenCommandLands(chassis)) - wanted);
  const stall = new StallWatch(clock);
  for (;;) {
    const state = whenCommandLands(chassis);
    const [speed, remaining] = [direction * state.speed, direction * (wall.gap(state) - wanted)];
    const silence = clock.now() - tracker.lastFixTime;
    const trouble = linkTrouble(chassis);
    if (trouble) throw trouble;
    if (silence > DEAF_SECONDS)
      throw new JobError('The distance sensors lost the wall. Check that both face one flat wall.');
    if (wall.confirmed) stall.check(state);
    const untilBraking = (remaining - brakingDistance(model, state)) / Math.max(speed, 1);
    if (untilBraking < CONTROL_PERIOD) return sleep(clock, Math.max(0, untilBraking), signal);

    const topSpeed = direction < 0 ? tuning.blindSpeed : wall.confirmed ? tuning.topSpeed : UNCONFIRMED.speed;
    const allowed = Math.min(
      slowForStop(remaining - Math.max(0, speed) * tuning.speedTime, tuning),
      slowForOldFix(silence - car.excessDelay, { ...tuning, topSpeed }),
      direction > 0 ? slowForEcho(gapByEchoes(chassis, speed), car.excessDelay) : Infinity,
      topSpeed,
    );
    steerAlong(
      chassis,
      state,
      clamp((-direction * state.heading) / SQUARING_DISTANCE, -model.lock / 2, model.lock / 2),
    );
    const motor = motorForSpeed(model, state, direction, allowed, tuning);
    car.setMotor(wall.confirmed || direction < 0 ? motor : Math.min(motor, UNCONFIRMED.motor));
    await sleep(clock, CONTROL_PERIOD, signal);
  }
}
