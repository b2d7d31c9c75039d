import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { type Point, radians } from '../base/geometry.js';
import { minBy } from '../base/numbers.js';
import { parseOrExplain } from '../config/explain.js';
import { mapSchema } from '../config/map-file.js';
import type { Field } from '../config/schema.js';
import type { ScriptInfo } from '../loader/module.js';
import { CHALLENGES } from '../runs/points.js';
import { BIN_RADIUS } from '../sim/scene.js';
import type { Station } from './station.js';

const point = z.strictObject({ x: z.number(), y: z.number() });
const spot = point.extend({ heading: z.number().optional() });

const taskSchema = z.looseObject({
  start: spot.optional(),
  target: spot.optional(),
  via: z.array(point).optional(),
  obstacles: z.array(point.extend({ radius: z.number().positive().default(BIN_RADIUS) })).optional(),
  walls: z.array(z.strictObject({ from: point, to: point })).optional(),
  otherCar: spot.optional(),
  map: mapSchema.optional(),
});

/** A position in cm, with a heading in degrees. */
export type Spot = z.output<typeof spot>;

/**
 * A script's `example`. `obstacles`, `walls` and `otherCar` are put on the simulated field, and the script is not told of them.
 * `map` stands in for --map.
 */
export type Example = z.input<typeof taskSchema>;

/** What a script gets as `args`. A start on an edge has its heading filled in. */
export interface Task {
  start?: Spot;
  target?: Spot;
  via: Point[];
  /** Present on the simulator. */
  simulated?: true;
  [other: string]: unknown;
}

/** A start this close to an edge, in cm, is on it: the beacon is half a car behind the bumper. */
const ON_EDGE = 30;

/** Square to the nearest edge, as the rules have it. */
export function headingFromEdge({ x, y }: Point, { width, length }: Field): number | undefined {
  const edges = [
    [y, 90],
    [x, 0],
    [length - y, 270],
    [width - x, 180],
  ] as const;
  return minBy(
    edges.filter(([gap]) => gap <= ON_EDGE),
    ([gap]) => Math.abs(gap),
  )?.[1];
}

/** Completes a script's arguments. On the simulator it also sets the scene: with no arguments, the script's example. */
export function prepareTask(station: Station, { example, challenge }: ScriptInfo, args: unknown = {}): unknown {
  const { config, rig, map } = station;
  if (typeof args !== 'object' || args === null || Array.isArray(args)) return args;
  const parse = (value: unknown, owner: string): z.output<typeof taskSchema> =>
    parseOrExplain(taskSchema, value, (problem) => new InputError(`${owner}: ${problem}`));
  const given = parse(args, "The script's arguments");
  const useExample = rig.staging && example !== undefined && !given.start && !given.target && !given.via;
  const chosen = useExample ? { ...parse(example, "The script's example"), ...given } : given;
  const { obstacles, walls, otherCar, map: sketch, ...task } = chosen;

  const start = task.start && {
    ...task.start,
    heading: task.start.heading ?? headingFromEdge(task.start, config.field),
  };
  if (useExample || sketch) map.borrow(sketch);
  // The course's rules want the sound, and a car that stops without it.
  if (station.perception.onMap && (CHALLENGES.some((name) => name === challenge) || map.isBlank)) {
    station.perception.onMap = undefined;
    station.notify('The pose comes from the beacon again.');
  }
  const hasScene = obstacles || walls || otherCar || sketch;
  if (rig.staging && (start || hasScene)) {
    map.clear();
    const posed = ({ x, y, heading = 0 }: Spot): Required<Spot> => ({ x, y, heading: radians(heading) });
    if (hasScene || useExample)
      rig.staging.stage({
        obstacles: [...map.known.obstacles, ...(obstacles ?? [])],
        walls: [...map.known.walls, ...(walls ?? [])],
        otherCar: otherCar && posed(otherCar),
      });
    if (start) rig.staging.carryCar(posed(start));
  }
  station.emit('task', {
    challenge: typeof challenge === 'string' ? challenge : undefined,
    start,
    via: task.via ?? [],
    target: task.target,
  });
  return { via: [], ...task, start, ...(rig.staging && { simulated: true }) };
}
