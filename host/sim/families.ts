// The equations of the simulated cars. Only the first family shares the tracker's; the others test whether it copes without.

import { FULL_FORWARD, FULL_LEFT, FULL_RIGHT, NEUTRAL } from '../base/controls.js';
import { clamp, interpolate, type Table } from '../base/numbers.js';
import type { TrueCar } from './true-car.js';

/** What the forces on a car depend on. They are given as accelerations along its direction of travel, in cm/s². */
export interface Load {
  /** 1 forwards, −1 in reverse. */
  direction: number;
  /** Without a sign. */
  speed: number;
  motor: number;
  /** The share of full steering, positive to the left. */
  lock: number;
  /** The share of the motor's pull that the battery has left. */
  pull: number;
}

interface Family {
  /** The motor's force; negative while it brakes. */
  push(car: TrueCar, load: Load): number;
  resistance(car: TrueCar, load: Load): number;
  curvature(car: TrueCar, lock: number, speed: number): number;
}

/** The speed in cm/s at which the linear and the square law give the same drag. */
const DRAG_REFERENCE_SPEED = 200;
/** By how far the steering is from straight. The course's tightest turn is not at full lock. */
const COURSE_CURVATURES: Table = Object.entries({
  0: Infinity,
  1: 1000,
  10: 669,
  20: 388,
  30: 200,
  35: 140,
  40: 104,
  45: 90,
  50: 100,
}).map(([offset, radius]) => [Number(offset), 1 / radius]);
/** In neutral a DC motor's circuit is open, and only this share of its drag remains. */
const FREEWHEELING = 0.5;
/** A shorted motor brakes harder the faster it turns: twice as hard at this many cm/s as at rest. */
const BACK_EMF_SPEED = 300;
/** A standing car needs this many times its rolling friction to break away. */
const STICTION = 1.3;
/** At the limit of their grip, slipping tyres widen a turn by this share. */
const UNDERSTEER = 0.25;

export const throttleOf = (motor: number): number => Math.abs(motor - NEUTRAL) / (FULL_FORWARD - NEUTRAL);

export function lockOf({ straight }: TrueCar, servo: number): number {
  return (servo - straight) / (servo > straight ? FULL_LEFT - straight : straight - FULL_RIGHT);
}

function dragAt({ squareDrag, timeConstant }: TrueCar, speed: number): number {
  return (speed * (1 - squareDrag + (squareDrag * speed) / DRAG_REFERENCE_SPEED)) / timeConstant;
}

/** Along the direction of travel, so negative for a command that brakes. */
function finalSpeed({ speeds }: TrueCar, { motor, pull, direction }: Load): number {
  return interpolate(speeds, motor) * pull * direction;
}

/** Brakes in proportion to the command, and bicycle steering. */
const standard: Family = {
  push(car, load) {
    const final = finalSpeed(car, load);
    if (final === 0) return 0;
    return final > 0 ? dragAt(car, final) + car.rolling : -car.braking * throttleOf(load.motor);
  },
  resistance: (car, { speed, lock }) => car.rolling + dragAt(car, speed) * (1 + car.turnDrag * lock ** 2),
  curvature: (car, lock) => (lock * (0.92 + 0.08 * Math.abs(lock))) / (lock > 0 ? car.leftRadius : car.rightRadius),
};

/** The course's own simulator: each command is a force, whichever way the car moves. */
const course: Family = {
  push: (car, load) => finalSpeed(car, load) / car.timeConstant,
  resistance: (car, { speed }) => speed / car.timeConstant,
  curvature: (_, lock) => Math.sign(lock) * interpolate(COURSE_CURVATURES, Math.abs(lock) * (FULL_LEFT - NEUTRAL)),
};

/** It freewheels in neutral, its brakes fade as it slows, it sticks at rest, and its force lags by `motorLag`. */
const dcMotor: Family = {
  ...standard,
  push(car, load) {
    const push = standard.push(car, load);
    return push < 0 ? push * (1 + load.speed / BACK_EMF_SPEED) : push;
  },
  resistance(car, load) {
    if (load.speed === 0) return STICTION * car.rolling;
    return (
      standard.resistance(car, load) - (finalSpeed(car, load) === 0 ? (1 - FREEWHEELING) * dragAt(car, load.speed) : 0)
    );
  },
};

/** Its tyres share their `grip` between turning and pushing, it understeers, and its steering has `backlash`. */
const slipping: Family = {
  ...standard,
  push(car, load) {
    const sideways = load.speed ** 2 * slipping.curvature(car, load.lock, load.speed);
    // Even sliding tyres keep some friction along the way.
    const left = Math.sqrt(Math.max(car.grip ** 2 - sideways ** 2, car.grip ** 2 / 4));
    return clamp(standard.push(car, load), -left, left);
  },
  curvature(car, lock, speed) {
    const steered = standard.curvature(car, lock, speed);
    return steered / (1 + (UNDERSTEER * speed ** 2 * Math.abs(steered)) / car.grip);
  },
};

export const FAMILIES: Record<TrueCar['family'], Family> = { standard, course, 'dc-motor': dcMotor, slipping };

/** Once the motor's force has settled. */
export function accelerationOf(car: TrueCar, direction: number, speed: number, motor: number, lock: number): number {
  const [family, load] = [FAMILIES[car.family], { direction, speed, motor, lock, pull: 1 }];
  return family.push(car, load) - family.resistance(car, load);
}
