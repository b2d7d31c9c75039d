import { type Controls, FULL_FORWARD, NEUTRAL } from '../base/controls.js';
import { alongArc, type Pose, shifted } from '../base/geometry.js';
import { interpolate, type Table } from '../base/numbers.js';
import type { CarProfile } from '../config/car-profile.js';

/** The beacon's pose. Speed and curvature are the rear axle's; speed is negative in reverse. */
export interface Motion extends Pose {
  speed: number;
  curvature: number;
}

/** How the car at hand differs from its profile. The tracker learns these. */
export interface Traits {
  gain: number;
  /** Added to every forward final speed, in cm/s: cars differ most at low commands. */
  boost: number;
  reverseGain: number;
  /** Added to every final speed in reverse, which has no sign here. */
  reverseBoost: number;
  /** Scales how quickly the speed settles. */
  response: number;
  rolling: number;
  braking: number;
  /** The brakes' strength in reverse, as a share of `braking`. */
  reverseBraking: number;
  /** The steering command that goes straight. */
  straight: number;
  steeringGain: number;
  deadTime: number;
}

export type CarState = Motion & Traits;

/** Under this speed in cm/s a car counts as standing. */
export const STANDING = 5;

/** The speed in cm/s at which `squareDrag` is the share of the drag that grows with the square. */
const SQUARE_DRAG_SPEED = 200;

/** The commands that move nothing. */
const DEAD_ZONE = { from: 145, to: 153 };

/** A first-order speed model with rolling friction, and bicycle steering about the rear axle. */
export class MotionModel {
  readonly profile: CarProfile;
  /** The tightest curvature that both sides reach. */
  readonly lock: number;
  readonly #speeds: Table;
  readonly #curvatures: Table;
  readonly #steerings: Table;
  /** Around straight ahead. */
  readonly #curvaturePerStep: number;

  constructor(profile: CarProfile) {
    this.profile = profile;
    const byCommand = (a: readonly [number, number], b: readonly [number, number]): number => a[0] - b[0];
    const moving = profile.speeds.filter(([command]) => command < DEAD_ZONE.from || command > DEAD_ZONE.to);
    this.#speeds = [...moving, [DEAD_ZONE.from, 0] as const, [DEAD_ZONE.to, 0] as const].sort(byCommand);
    const turning = profile.radii.map(([command, radius]) => [command, Math.sign(command - NEUTRAL) / radius] as const);
    this.#curvatures = [...turning, [profile.straight, 0] as const].sort(byCommand);
    this.#steerings = this.#curvatures.map(([command, curvature]) => [curvature, command] as const).sort(byCommand);
    this.#curvaturePerStep =
      (interpolate(this.#curvatures, profile.straight + 5) - interpolate(this.#curvatures, profile.straight - 5)) / 10;
    this.lock = Math.min(-this.#curvatures[0]![1], this.#curvatures.at(-1)![1]);
  }

  /** The profile's own car, standing at `pose`. */
  atRest({ x, y, heading }: Pose): CarState {
    const { rolling, braking, straight, deadTime } = this.profile;
    const gains = { gain: 1, boost: 0, reverseGain: 1, reverseBoost: 0, response: 1, steeringGain: 1 };
    return {
      x,
      y,
      heading,
      speed: 0,
      curvature: 0,
      ...gains,
      rolling,
      braking,
      reverseBraking: 1,
      straight,
      deadTime,
    };
  }

  axle(beacon: Pose): Pose {
    return shifted(beacon, -this.profile.beaconOffset);
  }

  beacon(axle: Pose): Pose {
    return shifted(axle, this.profile.beaconOffset);
  }

  curvatureFor(traits: Traits, steering: number): number {
    const trim = this.#curvaturePerStep * (traits.straight - this.profile.straight);
    return traits.steeringGain * (interpolate(this.#curvatures, steering) - trim);
  }

  /** The inverse of `curvatureFor`, within the servo's range. */
  steeringFor(traits: Traits, curvature: number): number {
    const offset = this.curvatureFor(traits, this.profile.straight);
    return Math.round(interpolate(this.#steerings, (curvature - offset) / traits.steeringGain));
  }

  /** In cm/s², while moving in `direction` (1 or −1). */
  acceleration(state: CarState, motor: number, direction: number): number {
    const drag = this.#drag(state, state.speed) * (1 + this.profile.turnDrag * (state.curvature / this.lock) ** 2);
    if (motor >= DEAD_ZONE.from && motor <= DEAD_ZONE.to) return -drag - direction * state.rolling;
    if (Math.sign(motor - NEUTRAL) !== direction) {
      const braking = state.braking * (direction > 0 ? 1 : state.reverseBraking);
      return (braking * (motor - NEUTRAL)) / (FULL_FORWARD - NEUTRAL) - drag;
    }
    return this.#drag(state, this.finalSpeed(state, motor)) - drag;
  }

  /** Of a command outside the dead zone. */
  finalSpeed({ gain, boost, reverseGain, reverseBoost }: Traits, motor: number): number {
    const listed = interpolate(this.#speeds, motor);
    return motor > NEUTRAL ? gain * listed + boost : reverseGain * listed - reverseBoost;
  }

  /** On a straight. The motor's push is the drag at its final speed. */
  #drag({ response }: Traits, speed: number): number {
    const { timeConstant, squareDrag } = this.profile;
    return (response / timeConstant) * speed * (1 + squareDrag * (Math.abs(speed) / SQUARE_DRAG_SPEED - 1));
  }

  /** How far the car would roll in neutral. */
  rollOut({ speed, rolling, response }: CarState): number {
    const [rate, size] = [response / this.profile.timeConstant, Math.abs(speed)];
    return (size - (rolling > 0 ? (rolling / rate) * Math.log1p((size * rate) / rolling) : 0)) / rate;
  }

  /** Moves `state` on by a short time, with the controls that have reached the car. */
  step(state: CarState, { motor, steering }: Controls, seconds: number): void {
    const before = state.curvature;
    // The servo's time is that to 95% of its way: three time constants.
    state.curvature +=
      (this.curvatureFor(state, steering) - before) * -Math.expm1((-3 * seconds) / this.profile.servoTime);
    const length = this.#roll(state, motor, seconds);
    if (length === 0) return;
    const { x, y, heading } = alongArc(state, length, (before + state.curvature) / 2, this.profile.beaconOffset);
    state.x = x;
    state.y = y;
    state.heading = heading;
  }

  /** Updates the speed and returns the distance. Friction and brakes stop the car; only the motor restarts it. */
  #roll(state: CarState, motor: number, seconds: number): number {
    const { speed } = state;
    const direction = Math.sign(speed) || Math.sign(motor - NEUTRAL);
    const acceleration = this.acceleration(state, motor, direction);
    const next = speed + acceleration * seconds;
    state.speed = next * direction > 0 ? next : 0;
    if (state.speed !== 0 || speed === 0) return ((speed + state.speed) * seconds) / 2;
    const untilRest = -speed / acceleration;
    return (speed * untilRest) / 2 + this.#roll(state, motor, seconds - untilRest);
  }
}
