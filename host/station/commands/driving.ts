import * as z from 'zod';
import { numberIn } from '../../base/arguments.js';
import { AT_REST, FULL_FORWARD, FULL_LEFT, FULL_REVERSE, FULL_RIGHT } from '../../base/controls.js';
import { JobError } from '../../base/errors.js';
import { degrees, distance, formatPoint, type Pose, radians } from '../../base/geometry.js';
import { fixed } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { type Tuning, tuningSchema } from '../../config/tuning.js';
import { compareWithModel, predict, type TimedControls } from '../../model/predict.js';
import { type Goal, lengthOf, toLegs } from '../../model/path.js';
import { PROFILES } from '../../control/profiles.js';
import { driveTo } from '../../missions/goto.js';
import { regainControl } from '../../missions/readiness.js';
import { driveSteps, ROLL_OUT } from '../../missions/timed-drive.js';
import { checkGoal, noWay } from '../../planning/planner.js';
import type { Station } from '../station.js';
import { command, parseArgument } from './command.js';
import { freshFix } from './sound.js';

const FAR = 1e5;
/** face() ends within this many cm of where it began. */
const FACING_ROOM = 70;
/** In cm. A team's parts need only meet the course's 30, less the error of a fix. */
const OWN_PARTS_TOLERANCE = 25;
/** In cm. A correction takes seconds, and the course's 30 are free. The heading's tolerance grows with that of a pose. */
const RACE_TOLERANCE = { place: 16, pose: 10 };

const goalOptions = z
  .strictObject({
    heading: z.number(),
    reverse: z.boolean(),
    emptyField: z.boolean(),
    race: z.boolean(),
    sensors: z.boolean(),
  })
  .partial();
const step = z.strictObject({
  motor: z.int().min(FULL_REVERSE).max(FULL_FORWARD).optional(),
  steer: z.int().min(FULL_RIGHT).max(FULL_LEFT).optional(),
  seconds: z.number().min(0).max(300),
});
const asStep = (value: unknown): unknown => {
  if (!Array.isArray(value)) return value;
  const [motor, second, third] = value as unknown[];
  return value.length > 2 ? { motor, steer: second, seconds: third } : { motor, seconds: second };
};
const steps = z.strictObject({ commands: z.array(z.preprocess(asStep, step)).max(1000) });

export type GoalOptions = z.input<typeof goalOptions>;
export type Step =
  z.input<typeof step> | [motor: number, seconds: number] | [motor: number, steer: number, seconds: number];

function parseSteps(name: string, commands: Step[]): TimedControls[] {
  return parseArgument(name, steps, { commands }).commands.map(({ steer, ...rest }) => ({ ...rest, steering: steer }));
}

function goalOf(name: string, { races }: Station, x: number, y: number, options: GoalOptions): Goal {
  const place = { x: numberIn('x', x, -FAR, FAR), y: numberIn('y', y, -FAR, FAR) };
  const {
    heading,
    race = races,
    reverse,
    sensors,
    emptyField = sensors === false,
  } = parseArgument(name, goalOptions, options);
  return {
    ...place,
    reverse,
    emptyField,
    heading: heading === undefined ? undefined : radians(heading),
    race,
    ...(race && {
      tolerance: RACE_TOLERANCE[heading === undefined ? 'place' : 'pose'],
      mayReverseBlind: emptyField,
    }),
  };
}

function inDegrees({ x, y, heading }: Pose): Pose {
  return { x, y, heading: degrees(heading) };
}

function describePose({ x, y, heading }: { x: number; y: number; heading: number | null }): string {
  return `x ${fixed(x, 1)}, y ${fixed(y, 1)}, heading ${heading === null ? 'unknown' : `${Math.round(heading) % 360}°`}`;
}

async function refresh(station: Station, signal: AbortSignal): Promise<void> {
  const { tracker, clock, rig, perception } = station;
  const { onMap } = perception;
  if (onMap && tracker.knows !== 'pose') throw perception.noFix();
  if (onMap) return;
  if (tracker.knows === 'nothing' || (rig.source && !tracker.hasFreshFix(clock.now()))) await freshFix(station, signal);
}

export const drivingCommands = {
  place: command({
    usage: 'place(x, y, degrees)',
    summary: 'Says where the car stands, and which way it faces. On the simulator it puts the car there.',
    details: 'Degrees run anticlockwise from +x. Without this, goto() finds the heading by a short move.',
    run({ station }, x: number, y: number, heading: number): void {
      const { width, length } = station.config.field;
      const pose = {
        x: numberIn('x', x, -60, width + 60),
        y: numberIn('y', y, -60, length + 60),
        heading: radians(numberIn('degrees', heading, -720, 720)),
      };
      station.wheel.release();
      station.rig.staging?.carryCar(pose);
      station.perception.place(pose);
    },
  }),
  pose: command({
    usage: 'pose()',
    summary:
      'Gives the tracked position, heading and speed. The heading is null until the car was placed or has moved.',
    async run({ station, signal }) {
      const { tracker, clock } = station;
      await refresh(station, signal);
      const { x, y, heading, speed, gain, straight } = tracker.at(clock.now());
      const sigma =
        station.perception.onMap?.belief.sigma ?? Math.hypot(tracker.deviation('x'), tracker.deviation('y'));
      return {
        x,
        y,
        heading: tracker.knows === 'pose' ? degrees(heading) : null,
        speed,
        sigma,
        learnt: { gain, straight },
      };
    },
    show: (pose) => `${describePose(pose)}, ${fixed(pose.speed, 0)} cm/s`,
  }),
  predict: command({
    usage: 'predict(commands)',
    summary: 'Says where a list of timed commands leaves the car, without driving.',
    details:
      'Each is { motor, steer, seconds }, [motor, seconds] or [motor, steer, seconds]: predict([[165, 1.5], [150, 2]]). ' +
      'The car then rolls out in neutral. With no pose known, it starts at (0, 0), heading 90°.',
    run({ station: { tracker, clock, rig }, station }, commands: Step[]) {
      const list = parseSteps('predict', commands);
      const start = {
        ...tracker.at(clock.now()),
        ...(tracker.knows === 'pose' ? {} : { x: 0, y: 0, heading: Math.PI / 2 }),
      };
      const { atEnd, atRest } = predict(tracker.model, start, rig.link ? station.car.controls : AT_REST, list);
      return { ...inDegrees(atRest), from: inDegrees(start), atEnd: { ...inDegrees(atEnd), speed: atEnd.speed } };
    },
    show: (result) =>
      `${describePose(result)} at rest, from ${formatPoint(result.from)}; at ${formatPoint(result.atEnd)} and ${fixed(result.atEnd.speed, 0)} cm/s when the list ends`,
  }),
  tryOut: command({
    usage: 'tryOut(commands)',
    drives: true,
    summary: 'Drives a list of timed commands, and gives each fix beside where predict() has the car then.',
    details: "The car then rolls out. It is braked before the field's edge or an echo, at the time brakedAt.",
    async run({ station, signal }, commands: Step[]) {
      const { navigation, listener, tracker } = station;
      const list = parseSteps('tryOut', commands);
      station.requireLiveSound();
      station.prepareToNavigate();
      const take = await station.wheel.take(signal, async (driving) => {
        await regainControl(navigation, false, driving);
        return driveSteps(navigation, listener, [...list, ROLL_OUT], station.byHand(PROFILES.experiment), driving);
      });
      const brakedAt = take.brakedAt && take.brakedAt - take.start.time;
      return { samples: compareWithModel(tracker.model, take.start, take), brakedAt };
    },
    show({ samples, brakedAt }) {
      const end = samples.at(-1)!;
      const braked = brakedAt === undefined ? '' : `; braked for lack of room at ${brakedAt.toFixed(1)} s`;
      return `heard at ${formatPoint(end)}, ${distance(end, end.predicted).toFixed(0)} cm from the prediction${braked}`;
    },
  }),
  plan: command({
    usage: 'plan(x, y, options?)',
    summary: 'Shows the path that goto() would take, without driving.',
    async run({ station, signal }, x: number, y: number, options: GoalOptions = {}) {
      const { navigationWithParts: navigation, tracker, clock } = station;
      const goal = goalOf('plan', station, x, y, options);
      checkGoal(station.map.space, goal);
      await refresh(station, signal);
      if (tracker.knows !== 'pose')
        throw new JobError("The car's heading is unknown. Give it with place(x, y, degrees), or drive a little.");
      const plan = await navigation.planner.plan(
        { model: tracker.model, state: tracker.at(clock.now()), goal, canWait: true },
        signal,
      );
      if (!plan) throw noWay(goal);
      navigation.onPlan(plan);
      const legs = toLegs(plan.start, plan.arcs).map(({ direction, length, points }) => ({
        direction: direction > 0 ? ('forward' as const) : ('reverse' as const),
        length,
        points: points.map((point) => inDegrees(tracker.model.beacon(point))),
      }));
      return { length: lengthOf(plan.arcs), legs };
    },
    show: ({ length, legs }) =>
      [
        `${Math.round(length)} cm in ${plural(legs.length, 'leg')}`,
        ...legs.map(
          ({ direction, length, points }) =>
            `  ${direction} ${Math.round(length)} cm: ${points
              .filter((_, index) => index === 0 || (points.length - 1 - index) % 20 === 0)
              .map(formatPoint)
              .join(' → ')}`,
        ),
      ].join('\n'),
  }),
  goto: command({
    usage: 'goto(x, y, options?)',
    drives: true,
    summary: 'Drives there in one motion, around obstacles, and stops.',
    details:
      'Options: heading, in degrees, to arrive with; reverse: true to arrive backwards, also over ground that the sensors have not seen; emptyField: true not to slow down for such ground; race: true to drive as fast as the car safely can, and stop within 16 cm; sensors: false to drive an empty field with broken distance sensors. Gives the miss by our own fixes, and the seconds.',
    async run({ station, signal }, x: number, y: number, options: GoalOptions = {}) {
      const { navigationWithParts: navigation, clock, parts } = station;
      const goal = {
        ...goalOf('goto', station, x, y, options),
        ...(!parts.isEmpty && { tolerance: OWN_PARTS_TOLERANCE }),
      };
      const start = clock.now();
      checkGoal(station.map.space, goal);
      station.prepareToNavigate();
      station.emit('target', goal);
      const heedSensors = options.sensors === false ? station.perception.ignoreSensors() : undefined;
      const state = await station.wheel
        .take(signal, (driving) => driveTo(navigation, goal, driving), { resumes: true })
        .finally(heedSensors);
      return { ...inDegrees(state), miss: distance(state, goal), seconds: clock.now() - start };
    },
    show: (arrival) =>
      `arrived at ${formatPoint(arrival)}: miss ${arrival.miss.toFixed(1)} cm, ${arrival.seconds.toFixed(1)} s`,
  }),
  face: command({
    usage: 'face(degrees)',
    drives: true,
    summary: 'Turns to a heading near where the car stands, with as many reversals as the room needs.',
    async run({ station, signal }, heading: number) {
      const { navigation, tracker, clock } = station;
      const aim = radians(numberIn('degrees', heading, -720, 720));
      const start = clock.now();
      station.prepareToNavigate();
      const turn = async (driving: AbortSignal): Promise<Pose> => {
        await regainControl(navigation, false, driving);
        const { x, y } = tracker.at(clock.now());
        return driveTo(navigation, { x, y, heading: aim, within: FACING_ROOM }, driving);
      };
      return { ...inDegrees(await station.wheel.take(signal, turn, { resumes: true })), seconds: clock.now() - start };
    },
    show: (pose) => `${describePose(pose)}, after ${pose.seconds.toFixed(1)} s`,
  }),
  tune: command({
    usage: 'tune(values?)',
    summary: 'Changes speeds and gains, also while driving, and gives them all.',
    details: `Any of ${Object.keys(tuningSchema.shape).join(', ')}, such as tune({ topSpeed: 80 }).`,
    run({ station: { tuning } }, values: Partial<Tuning> = {}): Tuning {
      const merged = typeof values === 'object' ? { ...tuning, ...values } : values;
      return { ...Object.assign(tuning, parseArgument('tune', tuningSchema, merged)) };
    },
  }),
};
