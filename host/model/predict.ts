import { type Controls, NEUTRAL } from '../base/controls.js';
import type { Point } from '../base/geometry.js';
import { ControlLog, type Take } from './control-log.js';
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

/** The state at each fix of a take, from its commands alone. */
export function retrace(model: MotionModel, start: CarState, { controls, fixes }: Take): CarState[] {
  const log = new ControlLog();
  for (const entry of controls) log.add(entry.time, entry.controls);
  let state = start;
  return fixes.map(({ time }, index) => (state = log.play(model, state, fixes[index - 1]?.time ?? time, time)));
}

/** A fix, with the commands of that moment and where the model has the car. Time counts from the first command. */
export interface Sample extends Point {
  time: number;
  motor: number;
  steer: number;
  predicted: Point & { speed: number };
}

export function compareWithModel(model: MotionModel, start: CarState, take: Take): Sample[] {
  return retrace(model, start, take).map(({ x, y, speed }, index) => {
    const fix = take.fixes[index]!;
    const { motor, steering } = take.controls.findLast(({ time }) => time <= fix.time)!.controls;
    return { time: fix.time - take.start.time, x: fix.x, y: fix.y, motor, steer: steering, predicted: { x, y, speed } };
  });
}
