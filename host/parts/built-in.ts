// The station's localizer, planner and controller with the signatures of a team's own parts, for a team to wrap.
// They know only what a part is given: no map of the ground that was seen, and nothing that was learnt about the car.

import { NEUTRAL } from '../base/controls.js';
import { bearing, distance, type Pose, radians, shifted, temperatureOf, wrapAngle } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';
import { parseConfig } from '../config/load.js';
import { tuningSchema } from '../config/tuning.js';
import { brakeCommand } from '../control/brake.js';
import { CONTROL_PERIOD } from '../control/driver.js';
import { motorForSpeed, progressOn, steeringToFollow, untilBraking } from '../control/follower.js';
import { slowForCurve, slowForStop } from '../control/speed-rules.js';
import { Pipeline } from '../locate/pipeline.js';
import { FieldMap } from '../mapping/map.js';
import { MotionModel, STANDING } from '../model/motion.js';
import { type Leg, toLegs, type Waypoint } from '../model/path.js';
import { planPath } from '../planning/plan-path.js';
import { turningOf } from '../planning/router.js';
import { densify } from '../planning/trace.js';
import type {
  ControllerInput,
  ControllerResult,
  LocalizerInput,
  LocalizerResult,
  Place,
  PlannerInput,
  PlannerResult,
} from './types.js';

const DEFAULTS = parseConfig({});
const TUNING = tuningSchema.parse({});
const MODEL = new MotionModel(DEFAULTS.car);

/** Deconvolution, arrivals and the TDOA search. The field is taken to reach as far as the microphones do. */
export function localizer({
  channels,
  rate,
  microphones,
  speedOfSound,
  reference,
  height,
}: LocalizerInput): LocalizerResult {
  const config = {
    ...DEFAULTS,
    field: {
      width: Math.max(...microphones.map(({ x }) => x)),
      length: Math.max(...microphones.map(({ y }) => y)),
      temperature: temperatureOf(speedOfSound),
    },
    microphones: microphones.map((place, index) => ({ ...place, channel: index + 1 })),
    beacon: { ...DEFAULTS.beacon, height },
  };
  const interleaved = new Float32Array(channels.length * (channels[0]?.length ?? 0));
  channels.forEach((samples, channel) =>
    samples.forEach((sample, frame) => (interleaved[frame * channels.length + channel] = sample)),
  );
  const pipeline = new Pipeline(config, { rate, channels: channels.length }, { pulses: [reference] });
  const fix = [...pipeline.push(interleaved), ...pipeline.finish()].find((pulse) => pulse.ok);
  return fix && { x: fix.x, y: fix.y, sigma: fix.sigma };
}

/** Hybrid A*, on a field that holds nothing but these obstacles. */
export function planner({ start, goal, obstacles, field, car }: PlannerInput): PlannerResult {
  const map = new FieldMap({
    field: { ...DEFAULTS.field, ...field },
    car: { ...DEFAULTS.car, length: car.length, width: car.width },
  });
  map.load({ walls: [], obstacles });
  const state = MODEL.atRest({ ...start, heading: radians(start.heading) });
  for (const squeeze of [false, true]) {
    const search = planPath({
      space: map.space,
      start: MODEL.axle(state),
      direction: 0,
      goal: { ...goal, heading: goal.heading && radians(goal.heading), emptyField: true },
      turning: { ...turningOf(MODEL, state, TUNING), radius: car.turningRadius },
      margin: TUNING.margin,
      squeeze,
    });
    let slice = search.next();
    while (!slice.done) slice = search.next();
    if (!slice.value) continue;
    const poses = toLegs(slice.value.start, slice.value.arcs).flatMap(({ points }) => points);
    return poses.map((axle) => MODEL.beacon(axle)).map(({ x, y }) => ({ x, y }));
  }
  return undefined;
}

/** The path follower, with the rules for curves and for the stop. It takes the car to be that of the default profile. */
export function controller({ pose, path, reverse }: ControllerInput): ControllerResult {
  const car = { ...MODEL.atRest({ ...pose, heading: radians(pose.heading) }), speed: pose.speed };
  const leg = legOfAxle(path, reverse);
  const axle = MODEL.axle(car);
  const nearest = minBy(leg.points.keys(), (index) => distance(leg.points[index]!, axle))!;
  const progress = progressOn(leg, axle, nearest);
  const steering = steeringToFollow({ model: MODEL, car, leg, progress }, TUNING);

  const remaining = leg.length - progress.along;
  if (remaining < TUNING.tolerance || untilBraking(MODEL, car, leg.direction, remaining) < CONTROL_PERIOD)
    return { steering, motor: leg.direction * car.speed > 2 * STANDING ? brakeCommand(car) : NEUTRAL };
  const lead = Math.abs(car.speed) * TUNING.speedTime;
  const outlook = { points: leg.points.slice(progress.index), along: progress.along + lead, tuning: TUNING };
  // A part does not know which ground was seen, so all of it counts as unseen.
  const allowed = Math.min(TUNING.blindSpeed, slowForStop(remaining - lead, TUNING), slowForCurve(outlook));
  return { steering, motor: motorForSpeed(MODEL, car, leg.direction, allowed, TUNING) };
}

/** The follower steers the rear axle, which trails the beacon's path as a trailer follows its hitch. */
function legOfAxle(path: readonly Place[], reverse: boolean): Leg {
  const forwards = densify(reverse ? path.toReversed() : path);
  let axle = MODEL.axle({ ...forwards[0]!, heading: bearing(forwards[0]!, forwards[1] ?? forwards[0]!) });
  const poses = forwards.map((beacon): Pose => {
    axle = shifted({ ...beacon, heading: bearing(axle, beacon) }, -MODEL.profile.beaconOffset);
    return axle;
  });
  if (reverse) poses.reverse();

  const direction = reverse ? -1 : 1;
  const points: Waypoint[] = [];
  for (const pose of poses) {
    const before = points.at(-1) ?? { ...pose, along: 0 };
    const step = distance(before, pose);
    const curvature = step > 0 ? (direction * wrapAngle(pose.heading - before.heading)) / step : 0;
    points.push({ ...pose, curvature, along: before.along + step });
  }
  return { direction, points, length: points.at(-1)!.along };
}
