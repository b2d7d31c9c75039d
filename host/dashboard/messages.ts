import * as z from 'zod';
import type { Point3 } from '../base/geometry.js';
import type { Field } from '../config/schema.js';
import type { RunRecord } from '../runs/records.js';
import type { Plot } from '../toolbox/screens.js';

const coordinate = z.number().min(-1000).max(10_000);
const point = z.strictObject({ x: coordinate, y: coordinate });
const spot = point.extend({ heading: z.number().min(-360).max(360).optional() });

/** All that the page may ask for. None of it is code or a path. */
export const orderSchema = z.discriminatedUnion('order', [
  z.strictObject({ order: z.literal('stop') }),
  z.strictObject({ order: z.literal('listen') }),
  z.strictObject({ order: z.literal('goto'), target: point }),
  z.strictObject({
    order: z.literal('run'),
    script: z.string().max(200),
    start: spot.optional(),
    via: z.array(point).max(20).optional(),
    target: spot.optional(),
  }),
  z.strictObject({ order: z.literal('obstacle'), at: point }),
  z.strictObject({ order: z.literal('clear') }),
]);

export type Order = z.output<typeof orderSchema>;

/** What the page needs before any record. */
export interface Welcome {
  title: string;
  simulated: boolean;
  /** The page shows a signal's banner, but plays no chime. */
  silent: boolean;
  /** The times between which a replay runs. */
  replay?: { start: number; end: number };
  field: Field;
  microphones: (Point3 & { channel: number })[];
  car: { length: number; width: number; bodyOffset: number; halfBeam: number };
  scripts: string[];
}

/** One event of the stream to the page. */
export interface Update {
  welcome?: Welcome;
  records: RunRecord[];
  /** All that `plot()` has on show, newest first. Sent when that changes. */
  plots?: Plot[];
  now: number;
}
