import { type Controls, NEUTRAL } from '../base/controls.js';
import { ControlLog } from './control-log.js';
import type { CarState, MotionModel } from './motion.js';

export interface TimedControls extends Partial<Controls> {
  seconds: number;
}

/** Even a car without friction has all but stopped after this many seconds. */
const ROLL_OUT = 30;

/** The state when the last step ends, and once the car has then rolled out in neutral. A control that a step leaves out stays as it was. */
export function predict(
  model: MotionModel,
  state: CarState,
  controls: Controls,
  steps: readonly TimedControls[],
): Record<'atEnd' | 'atRest', CarState> {
  const log = new ControlLog();
  let time = 0;
  log.add(-Infinity, controls);
  for (const { seconds, motor = controls.motor, steering = controls.steering } of steps) {
    log.add(time, (controls = { motor, steering }));
    time += seconds;
  }
  log.add(time, { ...controls, motor: NEUTRAL });
  const atEnd = log.play(model, state, 0, time);
  return { atEnd, atRest: log.play(model, atEnd, time, time + ROLL_OUT) };
}
