// A robot with the errors that students report. Nothing that locates or drives may see its pose.

import { alongArc, type Pose, radians, shifted, type Wall } from '../../base/geometry.js';
import type { Random } from '../../base/random.js';
import { BODY, castRay, clearance } from '../scans/world.js';

/** In cm: the sensor's place and reach, and its error up close and at 2 m. */
const SENSOR = { ahead: 10, reach: 400, nearError: 1, farError: 3 };
/** Of a reading that is anything at all. Real scans have one or two in eighteen. */
const OUTLIER_CHANCE = 0.1;
/** A full turn errs by 5° to 30°, and one robot in seven by over a tenth. */
const GYRO = { least: 5 / 360, most: 30 / 360, oddChance: 1 / 7, odd: 0.15 };
/** A turn ends about this far from its target, and the centre wanders this many cm in a full turn. */
const [TURN_ERROR, WANDER] = [radians(2.5), 6];
/** No report gives these, so they are assumed: a robot's own error of length, each drive's, and its pull to one side. */
const DRIVE = { bias: 0.15, error: 0.06, cm: 2, curvature: radians(8) / 100 };
const [STEP_CM, STEP_ANGLE] = [2, radians(10)];

export class SimulatedBody {
  pose: Pose;
  touches = 0;
  readonly #walls: readonly Wall[];
  readonly #random: Random;
  readonly #gyroScale: number;
  readonly #driveScale: number;
  readonly #curvature: number;
  /** The point that it turns about, as seen from its centre. */
  readonly #pivot: { ahead: number; left: number };

  constructor(walls: readonly Wall[], pose: Pose, random: Random) {
    this.pose = pose;
    this.#walls = walls;
    this.#random = random;
    const error = random.chance(GYRO.oddChance) ? random.between(0.1, GYRO.odd) : random.between(GYRO.least, GYRO.most);
    this.#gyroScale = 1 + (random.chance(0.5) ? error : -error);
    this.#driveScale = 1 + random.between(-DRIVE.bias, DRIVE.bias);
    this.#curvature = random.between(-DRIVE.curvature, DRIVE.curvature);
    const side = random.between(0, 2 * Math.PI);
    this.#pivot = { ahead: (WANDER / 2) * Math.cos(side), left: (WANDER / 2) * Math.sin(side) };
  }

  /** In cm. */
  read(): number {
    const [random, { x, y, heading }] = [this.#random, shifted(this.pose, SENSOR.ahead)];
    const range = castRay(this.#walls, x, y, Math.cos(heading), Math.sin(heading));
    if (range > SENSOR.reach || random.chance(OUTLIER_CHANCE)) return random.between(10, SENSOR.reach);
    return range + random.normal(Math.max(SENSOR.nearError, (SENSOR.farError * range) / 200));
  }

  /** By about `angle` radians as the gyro has it. Returns what the gyro counted. */
  turn(angle: number): number {
    const logged = angle + this.#random.normal(TURN_ERROR);
    const steps = Math.ceil(Math.abs(logged) / STEP_ANGLE);
    const { ahead, left } = this.#pivot;
    // The wheels also skid, by about half as much in a full turn.
    const skid = (): number => this.#random.normal((WANDER / 2) * Math.sqrt(Math.abs(logged) / steps / (2 * Math.PI)));
    for (let step = 0; step < steps; step++) {
      const pivot = shifted(this.pose, ahead + skid(), left + skid());
      this.#moveTo(shifted({ ...pivot, heading: pivot.heading + (this.#gyroScale * logged) / steps }, -ahead, -left));
    }
    return logged;
  }

  drive(cm: number): void {
    const random = this.#random;
    const length = cm * (this.#driveScale + random.normal(DRIVE.error)) + random.normal(DRIVE.cm);
    const steps = Math.ceil(Math.abs(length) / STEP_CM);
    const curvature = this.#curvature + random.normal(DRIVE.curvature / 2);
    for (let step = 0; step < steps; step++) if (!this.#moveTo(alongArc(this.pose, length / steps, curvature))) return;
  }

  /** A wall stops it. */
  #moveTo(pose: Pose): boolean {
    const ends = [-1, -0.5, 0, 0.5, 1].flatMap((along) =>
      [-1, 0, 1].map((side) => shifted(pose, (along * BODY.length) / 2, (side * BODY.width) / 2)),
    );
    const isClear = ends.every((point) => clearance(this.#walls, point) > STEP_CM);
    if (isClear) this.pose = pose;
    else this.touches++;
    return isClear;
  }
}
