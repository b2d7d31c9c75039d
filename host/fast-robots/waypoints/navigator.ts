// Scan, turn, drive: the loop that takes the robot to a waypoint.

import { InputError, JobError } from '../../base/errors.js';
import { bearing, distance, formatPoint, type Point, type Pose, wrapAngle } from '../../base/geometry.js';
import { clamp } from '../../base/numbers.js';
import { GridBelief, type Move, NO_MOVE } from '../scans/bayes-filter.js';
import { type Place, placesIn } from '../scans/lattice.js';
import { type Located, locateScan } from '../scans/locate.js';
import type { Reading } from '../scans/scan.js';
import { clearance, isFloor, type World } from '../scans/world.js';
import { nextStop, TURNING_ROOM } from './route.js';

/** The student's three commands. Angles are the gyro's, in radians anticlockwise. Each resolves once the robot stands. */
export interface Mover {
  /** `turned` is the angle at which the scan ends. */
  scan(): Promise<{ readings: Reading[]; turned: number }>;
  turn(angle: number): Promise<void>;
  drive(cm: number): Promise<void>;
}

/** In cm. With the error of a pose, this keeps the robot within the course's 30. */
const TOLERANCE = 14;
const [MOST_SCANS, MOST_HOPS] = [4, 20];
/** The gyro's scale and the drives' length are running averages. They start as if this many scans and cm had been exact. */
const PRIOR = { scans: 0.5, cm: 60 };

export class Navigator {
  readonly #places: Place[];
  #belief: GridBelief;
  /** Since the belief's moment, which is the start of the last scan. */
  #move?: Move;
  /** Undefined once the robot has moved. */
  #pose?: Pose & { sigma: number };
  readonly #gyro = { total: PRIOR.scans, count: PRIOR.scans };
  readonly #driven = { asked: PRIOR.cm, seen: PRIOR.cm };

  constructor(world: World) {
    this.#places = placesIn(world);
    this.#belief = new GridBelief(world);
  }

  /** Says about where the robot stands. */
  restart(place: Point): void {
    this.#belief = GridBelief.at(this.#belief.world, place);
    this.#move = NO_MOVE;
    this.#pose = undefined;
  }

  /** The next drive begins with a scan. */
  doubtPose(): void {
    this.#pose = undefined;
  }

  /** Scans until the pose is sure. It is the pose after the scan. */
  async locate(mover: Mover): Promise<Pose & { sigma: number }> {
    let located: Located | undefined;
    this.#pose = undefined;
    for (let count = 0; count < MOST_SCANS; count++) {
      const { readings, turned } = await mover.scan();
      located = locateScan(this.#places, readings, this.#move ? this.#belief.predict(this.#move) : this.#belief);
      const [{ x, y, heading, scale, sigma }] = located.candidates;
      this.#belief = located.belief;
      this.#move = { firstTurn: scale * turned, translation: 0, secondTurn: 0 };
      if (located.doubt) continue;
      this.#gyro.total += scale;
      this.#gyro.count++;
      // The heading is surest halfway through the scan. From there on, the gyro's average scale is the better guide.
      const end = heading + (scale * turned) / 2 + (this.#gyroScale * turned) / 2;
      return (this.#pose = { x, y, heading: wrapAngle(end), sigma });
    }
    throw new JobError(`The pose is unsure after ${MOST_SCANS} scans: ${located!.doubt}.`);
  }

  async goTo(mover: Mover, goal: Point): Promise<Pose & { sigma: number }> {
    const { walls } = this.#belief.world;
    if (!isFloor(walls, goal) || clearance(walls, goal) < TURNING_ROOM)
      throw new InputError(`${formatPoint(goal)} is in a wall, or too near one to turn. Positions are in cm.`);
    let pose = this.#pose ?? (await this.locate(mover));
    for (let hops = 0; distance(pose, goal) > TOLERANCE; hops++) {
      const stop = hops < MOST_HOPS ? nextStop(walls, this.#places, pose, goal) : undefined;
      if (!stop)
        throw new JobError(
          `The robot is at ${formatPoint(pose)}, and ${hops < MOST_HOPS ? 'has no way' : 'gets no nearer'} to ${formatPoint(goal)}. Check the world, and try its turn and drive commands by hand.`,
        );
      pose = await this.#hop(mover, pose, stop);
    }
    return pose;
  }

  get #gyroScale(): number {
    return this.#gyro.total / this.#gyro.count;
  }

  async #hop(mover: Mover, from: Pose, to: Point): Promise<Pose & { sigma: number }> {
    const [turn, translation] = [wrapAngle(bearing(from, to) - from.heading), distance(from, to)];
    const asked = translation / clamp(this.#driven.seen / this.#driven.asked, 0.5, 2);
    this.#pose = undefined;
    this.#move = { firstTurn: this.#move!.firstTurn + turn, translation, secondTurn: 0 };
    await mover.turn(turn / this.#gyroScale);
    await mover.drive(asked);
    const pose = await this.locate(mover);
    this.#driven.asked += asked;
    this.#driven.seen += distance(from, pose);
    return pose;
  }
}
