// A table of microphones in mirrored order gives fixes that all look good. This finds the table that undoes it.

import { distance, distance3, type Point, type Pose, shifted, speedOfSound } from '../base/geometry.js';
import { mean, median, minBy } from '../base/numbers.js';
import type { Config, Field, Microphone } from '../config/schema.js';
import type { Fix } from '../locate/pulse.js';

type Reflection = (point: Point) => Point;

/** A microphone, or a car that was put down, is within this many cm of where it is said to be. */
const SAME_PLACE = 30;
/** Reversed order is the usual mistake, so another reflection must fit this many cm better. */
const UNUSUAL_ORDER = 1;

/** Across the field's two middle lines and its diagonals. The first is what reversing the course's order gives. */
function reflectionsOf({ width, length }: Field): Reflection[] {
  return [
    ({ x, y }) => ({ x: width - x, y }),
    ({ x, y }) => ({ x, y: length - y }),
    ({ x, y }) => ({ x: y, y: x }),
    ({ x, y }) => ({ x: width - y, y: length - x }),
  ];
}

/** Each microphone trades places with its mirror image. One that has none stays. */
function reflectTable(microphones: readonly Microphone[], reflect: Reflection): Microphone[] {
  return microphones.map((microphone) => ({
    ...(microphones.find((other) => distance(other, reflect(microphone)) < SAME_PLACE) ?? microphone),
    channel: microphone.channel,
  }));
}

/** How far a fix's arrivals are from what this table gives at that place, in cm. */
function misfitOf({ field, beacon }: Config, table: readonly Microphone[], place: Point, fix: Fix): number {
  const offsets = fix.microphones.flatMap(({ arrival }, index) =>
    arrival === undefined
      ? []
      : (arrival - fix.time) * speedOfSound(field.temperature) -
        distance3(table[index]!, { ...place, z: beacon.height }),
  );
  return mean(offsets.map((offset) => Math.abs(offset - median(offsets))));
}

/** Whether the car is heard at the mirror image of where it was put down, and not there. */
export function isHeardInMirror({ field }: Config, placed: Point, heard: Point): boolean {
  return (
    distance(placed, heard) > 2 * SAME_PLACE &&
    reflectionsOf(field).some((reflect) => distance(reflect(heard), placed) < SAME_PLACE)
  );
}

/**
 * The likeliest right table, given that this one is mirrored. A microphone with no mirror image shows across which line,
 * and so does the pose at which the car was `placed` before the first of these fixes.
 */
export function unmirroredTable(config: Config, fixes: readonly Fix[], placed?: Pose): Microphone[] {
  const [first, reflections] = [fixes[0]!, reflectionsOf(config.field)];
  const ahead = fixes.find((fix) => distance(fix, first) > SAME_PLACE);
  const costOf = (reflect: Reflection): number => {
    const table = reflectTable(config.microphones, reflect);
    const misfit = median(fixes.map((fix) => misfitOf(config, table, reflect(fix), fix)));
    if (!placed) return misfit + (reflect === reflections[0] ? 0 : UNUSUAL_ORDER);
    const sideways = ahead ? distance(reflect(ahead), shifted(placed, distance(ahead, first))) : 0;
    return misfit + distance(reflect(first), placed) + sideways;
  };
  return reflectTable(config.microphones, minBy(reflections, costOf)!);
}
