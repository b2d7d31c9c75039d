import { refuseArgument } from '../base/arguments.js';
import type { Table } from '../base/numbers.js';
import type { Random } from '../base/random.js';

/** Each has its own equations, in families.ts. */
export const FAMILY_NAMES = ['standard', 'course', 'dc-motor', 'slipping'] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

export function familyNamed(name: string): FamilyName {
  const family = FAMILY_NAMES.find((each) => each === name);
  if (family) return family;
  throw refuseArgument('--car', `one of ${FAMILY_NAMES.join(', ')}`, name);
}

/** The simulated car's real numbers, which the station never sees. Units as in the car profile. */
export interface TrueCar {
  family: FamilyName;
  speeds: Table;
  timeConstant: number;
  /** The share of the drag at 2 m/s that grows with the square of the speed. */
  squareDrag: number;
  rolling: number;
  braking: number;
  /** From sending a command to its effect, Bluetooth included. */
  deadTime: number;
  servoTime: number;
  straight: number;
  leftRadius: number;
  rightRadius: number;
  /** Extra drag at full lock; 1 halves the speed. */
  turnDrag: number;
  volts: number;
  /** From a sensor's measurement until the car reports it. */
  sensorLag: number;
  /** The time constant with which the motor's force follows its command. */
  motorLag: number;
  /** The most acceleration that the tyres pass on. */
  grip: number;
  /** The play in the steering, in commands to either side. */
  backlash: number;
}

export const BODY = { length: 52, width: 42, beaconOffset: 17, sensorsAhead: 18, sensorsAside: 17 };

/** The slowest and fastest final speeds known for each command. Reverse has one known value each, so it gets ± 25%. */
const SPEED_RANGES = [
  [135, -180, -300],
  [140, -112, -188],
  [144, -49, -81],
  [145, 0, 0],
  [153, 0, 0],
  [154, 0, 45],
  [156, 25, 95],
  [160, 120, 180],
  [165, 210, 300],
] as const;
const TIRED_CHANCE = 0.15;

/** The course's simulator has one car: slow, with weak brakes, and without delay or friction. */
const COURSE_CAR: Partial<TrueCar> = {
  speeds: Object.entries({
    ...{ 135: -150, 137: -125, 139: -88, 141: -47, 143: -8, 144: 0 },
    ...{ 152: 0, 153: 4, 154: 14, 156: 44, 158: 80, 160: 117, 162: 148, 165: 168 },
  }).map(([command, speed]) => [Number(command), speed]),
  timeConstant: 1.12,
  deadTime: 0,
  servoTime: 0,
  straight: 150,
  leftRadius: 90,
  rightRadius: 90,
};

/** In cm/s², from the course's car to the strongest that is known. */
const BRAKES = [130, 700] as const;

export function drawCar(random: Random, family: FamilyName = 'standard'): TrueCar {
  const car = { ...drawStandardCar(random), family };
  if (family === 'standard') return car;
  if (family === 'course') return { ...car, ...COURSE_CAR };
  const braking = random.between(...BRAKES);
  if (family === 'dc-motor') return { ...car, braking, motorLag: random.between(0.03, 0.1) };
  const tyres = { grip: random.between(300, 600), backlash: random.between(0, 2) };
  return { ...car, braking, squareDrag: random.between(0.2, 0.6), ...tyres };
}

/** One car from the whole range that teams have met. */
function drawStandardCar(random: Random): Omit<TrueCar, 'family'> {
  const tired = random.chance(TIRED_CHANCE);
  const vigour = tired ? 0 : random.next();
  const scale = tired ? random.between(0.7, 1) : 1;
  const speeds = SPEED_RANGES.map(([command, slowest, fastest]) => {
    const share = tired ? 0 : Math.max(0, Math.min(1, vigour + random.between(-0.15, 0.15)));
    return [command, scale * (slowest + share * (fastest - slowest))] as const;
  });
  return {
    speeds,
    timeConstant: random.between(1.1, 2.2),
    squareDrag: random.between(0, 0.25),
    rolling: random.between(8, 45),
    braking: random.between(200, 700),
    deadTime: random.between(0.045, 0.15),
    servoTime: random.between(0.1, 0.2),
    straight: random.between(148, 154),
    leftRadius: random.between(76, 96),
    rightRadius: random.between(76, 96),
    turnDrag: random.between(0, 1),
    volts: tired ? 17 : random.between(17.3, 19),
    sensorLag: random.between(0.02, 0.07),
    motorLag: 0,
    grip: Infinity,
    backlash: 0,
  };
}
