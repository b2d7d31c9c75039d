// The run from which the car's profile is fitted: up and down the field's diagonal, then a figure of eight.

import { FULL_LEFT, FULL_RIGHT, NEUTRAL } from '../base/controls.js';
import { InputError } from '../base/errors.js';
import { bearing, distance, type Pose, relativeTo, shifted } from '../base/geometry.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { CarState } from '../model/motion.js';
import { curvatureToFollow, progressOn } from '../control/follower.js';
import { PROFILES } from '../control/profiles.js';
import { ROUGH_TOLERANCE, toLegs } from '../model/path.js';
import { driveTo } from './goto.js';
import type { Navigation } from './navigation.js';
import type { Take } from '../model/control-log.js';
import { driveSteps, type TimedStep } from './timed-drive.js';

type Step = TimedStep & { motor: number };

/** In cm. The figure of eight needs four turning radii. */
const SMALLEST_SIDE = 380;
/** In cm from both edges: where the runs along the diagonal begin. */
const CORNER = 55;
/** In cm along the diagonal. A run that would begin with too little room is moved to its usual start. */
const FORWARD_START = { latest: 90, usual: 30 };
const REVERSE_START = { earliest: 170, usual: 220 };
const coast = (seconds: number): Step => ({ motor: NEUTRAL, seconds });

/** Slow ones first, so that the brakes are learnt before the fast ones. */
const SHUTTLES: Step[][] = [
  [{ motor: 154, seconds: 2 }, { motor: 156, seconds: 2.5 }, coast(1)],
  [{ motor: 144, seconds: 3 }, coast(1)],
  [{ motor: 160, seconds: 2.4 }, coast(1)],
  [{ motor: 140, seconds: 2.4 }, coast(1)],
  [{ motor: 165, seconds: 2 }],
  [{ motor: 135, seconds: 1.8 }, coast(0.5)],
  [
    { motor: 160, seconds: 0.9, steering: 175 },
    { motor: 160, seconds: 1.2, steering: 125 },
    { motor: 158, seconds: 0.8, steering: 175 },
    coast(0.5),
  ],
];
const EIGHT: Step[] = [FULL_LEFT, FULL_RIGHT].map((steering) => ({
  motor: 161,
  seconds: 9,
  steering,
  until: (state, atStart) => Math.abs(state.heading - atStart.heading) > 2 * Math.PI - 0.3,
}));

export async function testDrive(
  navigation: Navigation,
  listener: Listener,
  say: (text: string) => void,
  signal: AbortSignal,
): Promise<Take[]> {
  const { width, length } = navigation.map.space.field;
  if (Math.min(width, length) < SMALLEST_SIDE)
    throw new InputError(
      `Calibrating needs a field of ${SMALLEST_SIDE} cm each way. Use kitt calibrate FILE.csv instead.`,
    );
  const far = { x: width - CORNER, y: length - CORNER };
  const near = { x: CORNER, y: CORNER, heading: bearing({ x: CORNER, y: CORNER }, far) };
  const takes: Take[] = [];

  say('Driving to the corner. Keep the field clear; Ctrl-C stops the car.');
  const driveNear = (pose: Pose): Promise<unknown> =>
    driveTo(navigation, { ...pose, tolerance: ROUGH_TOLERANCE, emptyField: true, mayReverseBlind: true }, signal);
  await driveNear(near);
  for (const [index, steps] of SHUTTLES.entries()) {
    const state = navigation.loop.state.car;
    // Each run needs the room that the one before may not have left it.
    const along = relativeTo(near, state).x;
    if (steps[0]!.motor > NEUTRAL && along > FORWARD_START.latest) await driveNear(shifted(near, FORWARD_START.usual));
    if (steps[0]!.motor < NEUTRAL && along < REVERSE_START.earliest)
      await driveNear(shifted(near, REVERSE_START.usual));
    say(
      `Run ${index + 1} of ${SHUTTLES.length + 1}: motor ${steps
        .filter(({ motor }) => motor !== NEUTRAL)
        .map(({ motor }) => motor)
        .join(', ')}`,
    );
    takes.push(await perform(navigation, listener, steps, near, signal));
  }
  await driveNear(shifted(near, distance(near, far) / 2));
  say(`Run ${SHUTTLES.length + 1} of ${SHUTTLES.length + 1}: a figure of eight`);
  takes.push(await perform(navigation, listener, EIGHT, near, signal));
  return takes;
}

/** A step without `steering` holds the diagonal. */
function perform(
  navigation: Navigation,
  listener: Listener,
  steps: readonly Step[],
  diagonal: Pose,
  signal: AbortSignal,
): Promise<Take> {
  const { model } = navigation.tracker;
  const direction = Math.sign(steps[0]!.motor - NEUTRAL);
  const [leg] = toLegs(shifted(diagonal, -direction * 3000), [{ length: direction * 9000, curvature: 0 }]);
  let index = 0;
  const holdDiagonal = (state: CarState): number => {
    const progress = progressOn(leg!, model.axle(state), index);
    index = progress.index;
    const tuning = { ...navigation.tuning, steeringDistance: 90 };
    return model.steeringFor(state, curvatureToFollow(leg!, progress, 0, tuning));
  };
  return driveSteps(
    navigation,
    listener,
    steps.map((step) => ({ steering: holdDiagonal, ...step })),
    PROFILES.experiment,
    signal,
  );
}
