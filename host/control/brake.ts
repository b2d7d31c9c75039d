import { sleep } from '../base/clock.js';
import { FULL_FORWARD, NEUTRAL } from '../base/controls.js';
import { clamp } from '../base/numbers.js';
import { type CarState, STANDING } from '../model/motion.js';
import { type Chassis, isLinkStalled, whenCommandLands } from './chassis.js';

/** A car that is about standing needs no brakes if it rolls out within this many cm. */
const LONGEST_ROLL = 1.5;
/** In cm/s²: brakes that have not been tried yet are taken to be this weak. */
const WEAKEST_BRAKING = 150;
const MOST_PULSES = 5;
/** A stop is meant to take this long, with a command at least this far from neutral. */
const [BRAKE_SECONDS, GENTLEST_BRAKE] = [0.15, 7];
/** The longest wait for the fixes that show what a pulse has left. */
const LONGEST_LOOK = 1.2;
const LOOK_PERIOD = 0.02;

/**
 * The motor command that stops the car. A slow car gets a gentle one, because a gap in the link can hold any command for
 * a second, and full reverse would by then have thrown the car backwards.
 */
export function brakeCommand({ speed, braking, reverseBraking }: CarState): number {
  const share = Math.abs(speed) / BRAKE_SECONDS / (braking * (speed < 0 ? reverseBraking : 1));
  const fullest = FULL_FORWARD - NEUTRAL;
  return NEUTRAL - (Math.sign(speed) || 1) * clamp(Math.ceil(share * fullest), GENTLEST_BRAKE, fullest);
}

export function needsBraking(chassis: Chassis, state = whenCommandLands(chassis)): boolean {
  const speed = Math.abs(state.speed);
  return (
    !isLinkStalled(chassis) &&
    speed > STANDING / 2 &&
    (speed > 2 * STANDING || chassis.tracker.model.rollOut(state) > LONGEST_ROLL)
  );
}

function isSeen({ tracker, clock }: Chassis): boolean {
  return tracker.knows === 'pose' && tracker.hasFreshFix(clock.now());
}

/** The state when a command lands if the brakes are as weak as they may still prove to be. */
export function withWeakBrakes({ tracker, clock }: Chassis): CarState {
  const { braking } = tracker.at(clock.now());
  const weak = Math.min(braking, Math.max(WEAKEST_BRAKING, braking - 2 * tracker.deviation('braking')));
  return tracker.at(clock.now() + tracker.commandDelay, { braking: weak });
}

/**
 * One pulse of reverse. Reversing for too long drives the car backwards, so without fixes to show the result it assumes
 * strong brakes. A `firm` pulse, with something close ahead, assumes weak ones. Returns whether one was needed.
 */
export async function brakeOnce(chassis: Chassis, signal: AbortSignal, { firm = false } = {}): Promise<boolean> {
  const { car, tracker, clock } = chassis;
  const state = firm && isSeen(chassis) ? withWeakBrakes(chassis) : whenCommandLands(chassis);
  if (!needsBraking(chassis, state)) {
    car.setMotor(NEUTRAL);
    return false;
  }
  const motor = brakeCommand(state);
  const expected = Math.abs(
    tracker.model.acceleration({ ...state, speed: state.speed / 2 }, motor, Math.sign(state.speed)),
  );
  const doubt = isSeen(chassis) ? 0 : (expected * tracker.deviation('braking')) / state.braking;
  car.setMotor(motor);
  await sleep(clock, Math.abs(state.speed) / (expected + doubt), signal);
  car.setMotor(NEUTRAL);
  return true;
}

/**
 * Brakes until fixes show that the car stands. Without fixes it gives one pulse. After a stall of the link it pulses again
 * at once. An `eager` brake, for a car with no room to roll, does so at the first sign of rolling on, and waits no longer once it `isTooClose`.
 */
export async function brake(
  chassis: Chassis,
  signal: AbortSignal,
  { eager = false, firm = false, isTooClose = (): boolean => false } = {},
): Promise<void> {
  const { tracker, clock } = chassis;
  for (let pulse = 0; pulse < MOST_PULSES; pulse++) {
    const [seen, began] = [isSeen(chassis), clock.now()];
    const braked = await brakeOnce(chassis, signal, { firm: firm && pulse === 0 });
    if (!seen) {
      if (!braked) return;
      await sleep(clock, tracker.commandDelay, signal);
      return tracker.assumeStanding(clock.now());
    }
    const end = clock.now() + LONGEST_LOOK + tracker.linkDelay;
    const landed = clock.now() + tracker.commandDelay;
    const rollsOn = (): boolean =>
      (tracker.lastStallEnd > began || (eager && tracker.lastFixTime > landed)) && needsBraking(chassis);
    while (!tracker.checkCoasting() && !rollsOn() && !isTooClose() && clock.now() < end)
      await sleep(clock, LOOK_PERIOD, signal);
    if (!needsBraking(chassis)) return;
  }
}
