// Untried brakes may be far weaker than the profile says, and the stop at the goal is too late to find that out.
// So a drive that ends with little room tries them on the way, with a pulse from which the tracker learns their strength.

import { FULL_REVERSE, NEUTRAL } from '../base/controls.js';
import { GENTLEST_BRAKE, ROLL_ON } from './brake.js';
import type { Situation } from './controller.js';
import { CONTROL_PERIOD } from './driver.js';
import { FEW_FIXES } from './speed-rules.js';
import { fixAge } from './state.js';

/** The command with which a slow car is stopped, since some cars brake much less with it than with full reverse. */
export const TEST_MOTOR = NEUTRAL - GENTLEST_BRAKE;
/** In cm/s². Brakes count as untried while their standard deviation is over this. */
const UNTRIED = 150;
/** In cm/s². The pulse is too short for even the strongest brakes to reverse the car. */
const STRONGEST = (700 * GENTLEST_BRAKE) / (NEUTRAL - FULL_REVERSE);
/** In seconds. A shorter pulse hardly shows weak brakes, and a longer one costs more time. */
const LONGEST_PULSE = 0.16;
/** In seconds. By then the fixes have shown a pulse's effect. If they were poor, the brakes are tried again. */
const PAUSE = 1;
/** In cm/s: fast enough for the fixes to show a loss of speed, and near enough to the allowed speed that the loss costs little time. */
const SPEED = { least: 30, underAllowed: 8 };
/** In cm: room behind, in case the link holds the pulse, and room ahead in which to see its effect. */
const ROOM = { behind: 40, ahead: 15 };

export class BrakeTest {
  #end = -Infinity;

  /** Whether the test has the motor now. `allowed` is the speed that the car may have. */
  isOn(situation: Situation, allowed: number): boolean {
    if (situation.time > this.#end + PAUSE && suitsTest(situation, allowed))
      this.#end = situation.time + Math.min(LONGEST_PULSE, situation.car.speed / STRONGEST);
    return situation.time + CONTROL_PERIOD / 2 < this.#end;
  }
}

function suitsTest(situation: Situation, allowed: number): boolean {
  const { car, brakingError, pose, travelled, leg, progress } = situation;
  const hasFixes = pose.sigmaOnMap === undefined && fixAge(situation) <= FEW_FIXES;
  const hasRoom = leg.direction > 0 && travelled >= ROOM.behind && leg.length - progress.along >= ROOM.ahead;
  const hasSpeed = car.speed >= Math.max(SPEED.least, allowed - SPEED.underAllowed);
  return brakingError > UNTRIED && hasFixes && hasRoom && hasSpeed && endsWithLittleRoom(situation);
}

/** A wall may stand right behind the edge, and the bumper reaches half a car beyond the goal. */
function endsWithLittleRoom({ space, goal, leg }: Situation): boolean {
  return Math.min(space.inside(goal) - space.car.length / 2, space.clearance(leg.points.at(-1)!)) < ROLL_ON;
}
