// What a script's `challenge` stands for: a scene to draw, and who judges the run.

import { InputError } from '../base/errors.js';
import { degrees, formatPoint, type Pose, radians, shifted, wrapAngle } from '../base/geometry.js';
import type { Random } from '../base/random.js';
import type { Config, Field } from '../config/schema.js';
import { type Challenge, CHALLENGES } from '../runs/points.js';
import type { Scene } from '../sim/scene.js';
import { BODY } from '../sim/true-car.js';
import { Conduct, type Judge, type Verdict } from './conduct.js';
import { Referee } from './referee.js';
import { drawTrial } from './scenes.js';

export interface Exercise {
  summary: string;
  /** What the script is told. */
  task: object;
  scene: Scene;
  /** With the microphones off. */
  deaf?: boolean;
  judgeFrom(start: number): Judge;
}

/** The car is put down by eye. */
const ASKEW = radians(3);
const [GAP_TOLERANCE, HEADING_TOLERANCE] = [8, 5];

function judgeBy(
  missOf: (pose: Pose) => number,
  tolerance: number,
  unit: Verdict['unit'],
  field?: Field,
): Exercise['judgeFrom'] {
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
    judgeFrom: judgeBy((pose) => Math.abs(y - shifted(pose, BODY.length / 2).y - gap), GAP_TOLERANCE, 'cm'),
  };
}

function face({ field }: Config, random: Random): Exercise {
  const start = {
    x: random.between(30, field.width - 30),
    y: random.between(30, field.length - 30),
    heading: random.between(0, 2 * Math.PI),
  };
  const heading = Math.round(random.between(0, 359));
  return {
    summary: `at ${formatPoint(start)}, from ${Math.round(degrees(start.heading))}° to ${heading}°`,
    task: { via: [], start: { ...start, heading: degrees(start.heading + random.normal(ASKEW)) }, heading },
    scene: { start },
    judgeFrom: judgeBy(
      (pose) => degrees(Math.abs(wrapAngle(pose.heading - radians(heading)))),
      HEADING_TOLERANCE,
      'degrees',
      field,
    ),
  };
}

const course =
  (challenge: Challenge) =>
  (config: Config, random: Random): Exercise => {
    const trial = drawTrial(challenge, config, random);
    const { start, via, target } = trial.task;
    return {
      ...trial,
      summary: [start, ...via, target].map(formatPoint).join(' → '),
      judgeFrom: (time) => new Referee(challenge, trial, config.field, time),
    };
  };

const EXERCISES = new Map<unknown, typeof face>([
  ...CHALLENGES.map((challenge) => [challenge, course(challenge)] as const),
  ...Object.entries({ approach, face }),
]);

export function drawExercise(challenge: unknown, config: Config, random: Random): Exercise {
  const draw = EXERCISES.get(challenge ?? 'A');
  if (draw) return draw(config, random);
  throw new InputError(`The script's "challenge" must be one of: ${[...EXERCISES.keys()].join(', ')}.`);
}
