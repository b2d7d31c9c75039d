// What a script's `challenge` stands for: a scene to draw, and who judges the run.

import { InputError } from '../base/errors.js';
import {
  degrees,
  type Disc,
  distance,
  formatPoint,
  type Point,
  type Pose,
  radians,
  shifted,
  wrapAngle,
} from '../base/geometry.js';
import type { Random } from '../base/random.js';
import type { Config, Field } from '../config/schema.js';
import { type Challenge, CHALLENGES } from '../runs/points.js';
import { BIN_RADIUS } from '../sim/scene.js';
import { BODY } from '../sim/true-car.js';
import { findPose, tour } from './arena.js';
import { Conduct, type Exercise, type Scorer, type Verdict } from './conduct.js';
import { leastTime } from './least-time.js';
import { Referee } from './referee.js';
import { drawTrial, drawUntil, type FixedTask, onEdge, onField, type Trial } from './scenes.js';
import { drawWideTrial } from './wide.js';

/** The car is put down by eye. */
const ASKEW = radians(3);
const [GAP_TOLERANCE, HEADING_TOLERANCE] = [8, 5];
const [BINS_APART, FOUND_WITHIN] = [100, 20];

function scoreBy(
  missOf: (pose: Pose) => number,
  tolerance: number,
  unit: Verdict['unit'],
  field?: Field,
): Exercise['scorerFrom'] {
  return (start) => {
    const conduct = new Conduct(field, start);
    return {
      observe: (state, time) => conduct.observe(state, time),
      judge: (state, touches) => {
        const miss = missOf(state);
        return {
          ...conduct.judge(state, touches, [miss > tolerance && `ended ${miss.toFixed(1)} ${unit} off`]),
          miss,
          unit,
        };
      },
    };
  };
}

function approach({ field }: Config, random: Random): Exercise {
  const start = { x: field.width / 2, y: -BODY.length / 2, heading: Math.PI / 2 + random.normal(ASKEW) };
  const [gap, y] = [Math.round(random.between(20, 60)), random.between(200, 500)];
  return {
    summary: `from ${Math.round(y)} to ${gap} cm`,
    task: { via: [], gap },
    scene: { start, walls: [{ from: { x: -1000, y }, to: { x: field.width + 1000, y } }] },
    deaf: true,
    scorerFrom: scoreBy((pose) => Math.abs(y - shifted(pose, BODY.length / 2).y - gap), GAP_TOLERANCE, 'cm'),
  };
}

function face({ field }: Config, random: Random): Exercise {
  const start = {
    ...onField(field, random),
    heading: random.between(0, 2 * Math.PI),
  };
  const heading = Math.round(random.between(0, 359));
  return {
    summary: `at ${formatPoint(start)}, from ${Math.round(degrees(start.heading))}° to ${heading}°`,
    task: { via: [], start: { ...start, heading: degrees(start.heading + random.normal(ASKEW)) }, heading },
    scene: { start },
    scorerFrom: scoreBy(
      (pose) => degrees(Math.abs(wrapAngle(pose.heading - radians(heading)))),
      HEADING_TOLERANCE,
      'degrees',
      field,
    ),
  };
}

function scan({ field }: Config, random: Random): Exercise {
  const start = onEdge(field, random);
  const obstacles: Disc[] = [];
  const anywhere = (): Disc => ({
    ...onField(field, random),
    radius: BIN_RADIUS,
  });
  for (const count = 2 + Math.floor(3 * random.next()); obstacles.length < count;) {
    obstacles.push(
      drawUntil(anywhere, (bin) => [start, ...obstacles].every((other) => distance(bin, other) >= BINS_APART)),
    );
  }
  const scorerFrom = (time: number): Scorer => {
    const conduct = new Conduct(field, time);
    return {
      observe: (state, now) => conduct.observe(state, now),
      judge: (state, touches, { obstacles: mapped }) => {
        const toNearest = (point: Point, others: readonly Point[]): number =>
          Math.min(field.width, ...others.map((other) => distance(point, other)));
        const misses = obstacles.map((bin) => toNearest(bin, mapped));
        const found = misses.filter((miss) => miss <= FOUND_WITHIN).length;
        // A bin that is placed badly is not found; a second find beside it, or one far from any bin, is false.
        const counts = {
          present: obstacles.length,
          found,
          false: mapped.length - misses.filter((miss) => miss <= 2 * FOUND_WITHIN).length,
        };
        const faults = [
          found < obstacles.length && `found ${found} of ${obstacles.length}`,
          counts.false > 0 && `found ${counts.false} that are not there`,
        ];
        return { ...conduct.judge(state, touches, faults), miss: Math.max(...misses), unit: 'cm', obstacles: counts };
      },
    };
  };
  return {
    summary: `bins at ${obstacles.map(formatPoint).join(', ')}`,
    task: { via: [], start: { ...start, heading: degrees(start.heading) } },
    scene: { start, obstacles },
    scorerFrom,
  };
}

/** `wide` draws the scene of a challenge without regard to any route. `trial` gives it instead, and `fixed` a part of its task. */
export interface Drawing {
  wide?: boolean;
  trial?: Trial;
  fixed?: FixedTask;
}

const course =
  (challenge: Challenge) =>
  (config: Config, random: Random, { wide, trial: given, fixed }: Drawing): Exercise => {
    const trial = given ?? (wide ? drawWideTrial : drawTrial)(challenge, config, random, fixed);
    const { start, via, target } = trial.task;
    return {
      ...trial,
      summary: [start, ...via, target].map(formatPoint).join(' → '),
      leastTime: (car) =>
        challenge === 'free' ? undefined : leastTime(car, config.field, trial.scene, [...via, target]),
      scorerFrom: (time) => new Referee(challenge, trial, config.field, time),
    };
  };

const EXERCISES = new Map<unknown, ReturnType<typeof course>>([
  ...CHALLENGES.map((challenge) => [challenge, course(challenge)] as const),
  ...Object.entries({ approach, face, scan, tour, 'find-pose': findPose }),
]);

export function drawExercise(challenge: unknown, config: Config, random: Random, drawing: Drawing): Exercise {
  const draw = EXERCISES.get(challenge ?? 'A');
  if (drawing.fixed && !CHALLENGES.includes((challenge ?? 'A') as Challenge))
    throw new InputError('--start, --target and --via are for the challenges. Leave them out for this exercise.');
  if (draw) return draw(config, random, drawing);
  throw new InputError(`The script's "challenge" must be one of: ${[...EXERCISES.keys()].join(', ')}.`);
}
