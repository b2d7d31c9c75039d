import type { Clock } from '../base/clock.js';
import { AT_REST, type Controls, FULL_LEFT, NEUTRAL } from '../base/controls.js';
import { alongArc, type Pose } from '../base/geometry.js';
import { clamp, interpolate } from '../base/numbers.js';
import { FAMILIES, lockOf, throttleOf } from './families.js';
import type { Solids } from './scene.js';
import { BODY, type TrueCar } from './true-car.js';

export interface BodyState extends Pose {
  speed: number;
  curvature: number;
}

const STEP = 0.005;
/** The battery sags by this many volts at full throttle, and drains by this many per second of it. */
const LOAD_SAG = 0.5;
const DRAIN = 0.002;
/** The motor's pull falls faster than the voltage. */
const LOSS_PER_VOLT = 0.1;
const MOST_DRAINED = 3;
/** Contacts closer together than this many seconds are one touch. */
const SAME_TOUCH = 1;

/** The car's true motion, by the equations of its family and with numbers that the station never sees. */
export class Body {
  touches = 0;
  /** Volts lost per second of standing or driving, for a failing battery. */
  leak = 0;
  readonly car: TrueCar;

  readonly #clock: Clock;
  readonly #solids: Solids;
  #state: BodyState;
  #controls = AT_REST;
  #time: number;
  #servo = NEUTRAL;
  /** Where the wheels point, as a steering command. They follow the servo once it has taken up the backlash. */
  #wheels = NEUTRAL;
  /** The motor's force, in cm/s² forwards. */
  #force = 0;
  #drained = 0;
  #lastContact = -Infinity;

  constructor(car: TrueCar, clock: Clock, solids: Solids, start: Pose) {
    this.car = car;
    this.#clock = clock;
    this.#solids = solids;
    this.#time = clock.now();
    this.#state = { x: start.x, y: start.y, heading: start.heading, speed: 0, curvature: 0 };
  }

  /** The beacon's pose now. Looking does not alter the steps, and so not the run. */
  get state(): BodyState {
    return this.after(0);
  }

  /** Where the car is after a moment more of its present motion. */
  after(seconds: number): BodyState {
    this.#catchUp();
    const { speed, curvature } = this.#state;
    const length = speed * (this.#clock.now() - this.#time + seconds);
    const { x, y, heading } = alongArc(this.#state, length, curvature, BODY.beaconOffset);
    return { x, y, heading, speed, curvature };
  }

  get volts(): number {
    this.#catchUp();
    return this.car.volts - this.#drained - LOAD_SAG * this.#throttle;
  }

  get #throttle(): number {
    return throttleOf(this.#controls.motor);
  }

  obey(controls: Controls): void {
    this.#catchUp();
    this.#controls = controls;
  }

  carryTo({ x, y, heading }: Pose): void {
    this.#state = { ...this.state, x, y, heading, speed: 0 };
  }

  #catchUp(): void {
    for (const now = this.#clock.now(); this.#time + STEP <= now; this.#time += STEP) this.#step(STEP);
  }

  #step(seconds: number): void {
    const car = this.car;
    // The servo turns at a fixed rate, from straight to full lock in its time.
    const mostTurn = ((FULL_LEFT - NEUTRAL) * seconds) / car.servoTime;
    this.#servo += clamp(this.#controls.steering - this.#servo, -mostTurn, mostTurn);
    this.#wheels = clamp(this.#wheels, this.#servo - car.backlash, this.#servo + car.backlash);
    const lock = lockOf(car, this.#wheels);
    const curvature = FAMILIES[car.family].curvature(car, lock, this.#state.speed);
    this.#drained = Math.min(MOST_DRAINED, this.#drained + (DRAIN * this.#throttle + this.leak) * seconds);

    const before = this.#state;
    const speed = this.#nextSpeed(before.speed, lock, seconds);
    if (speed === 0 && before.speed === 0) return;
    const { x, y, heading } = alongArc(before, ((before.speed + speed) / 2) * seconds, curvature, BODY.beaconOffset);
    this.#state = { x, y, heading, speed, curvature };
    if (!this.#solids.touch(this.#state)) return;
    this.#state = { ...before, speed: 0 };
    if (this.#time - this.#lastContact > SAME_TOUCH) this.touches++;
    this.#lastContact = this.#time;
  }

  #nextSpeed(speed: number, lock: number, seconds: number): number {
    const [{ car }, { motor }] = [this, this.#controls];
    const direction = Math.sign(speed) || Math.sign(interpolate(car.speeds, motor));
    const load = { direction, speed: Math.abs(speed), motor, lock, pull: 1 - LOSS_PER_VOLT * this.#drained };
    const family = FAMILIES[car.family];
    const settled = direction * family.push(car, load);
    this.#force = settled + (this.#force - settled) * Math.exp(-seconds / car.motorLag);
    const acceleration = direction * this.#force - family.resistance(car, load);
    return direction * Math.max(0, Math.abs(speed) + acceleration * seconds) + 0;
  }
}
