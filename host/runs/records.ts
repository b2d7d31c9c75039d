import * as z from 'zod';

/** Rises only when a reader of the old format would misread the new; new types and keys need no new version. */
export const LOG_FORMAT = 1;

const [number, text, flag] = [z.number(), z.string(), z.boolean()];
/** Thirty years: anything beyond that is damage. */
const time = number.min(-1e9).max(1e9);
const point = z.object({ x: number, y: number });
const disc = point.extend({ radius: number });
const spot = point.extend({ heading: number.optional() });
const walls = z.array(z.object({ from: point, to: point })).optional();
const byCommand = z.record(text, number);
const pose = point.extend({ heading: number });

function record<Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
): z.ZodObject<{ type: z.ZodLiteral<Type>; t: z.ZodNumber } & Shape> {
  return z.object({ type: z.literal(type), t: time, ...shape });
}

export const headerSchema = z.object({
  type: z.literal('header'),
  t: time,
  format: z.int(),
  version: text,
  started: text,
  name: text,
  seed: number.nullable(),
  config: z.record(text, z.unknown()),
});

const microphone = z.object({
  channel: number,
  state: text,
  level: number,
  clipped: flag,
  arrival: number.optional(),
  residual: number.optional(),
});

/** docs/run-logs.md explains each. */
export const RECORDS = {
  call: record('call', { name: text, args: text }),
  outcome: record('outcome', { name: text, ok: flag, reason: text.optional(), result: text.optional() }),
  overruled: record('overruled', { kind: text, reason: text }),
  learnt: record('learnt', { car: z.looseObject({ speeds: byCommand, radii: byCommand }) }),
  task: record('task', {
    challenge: text.optional(),
    start: spot.optional(),
    via: z.array(point),
    target: spot.optional(),
  }),
  command: record('command', { text }),
  reply: record('reply', { kind: text, text }),
  controls: record('controls', { motor: number, steering: number }),
  range: record('range', { side: z.enum(['left', 'right']), distance: number.nullable(), measured: number }),
  link: record('link', { connected: flag, roundTrip: number.optional() }),
  battery: record('battery', { volts: number }),
  fix: record('fix', {
    ok: flag,
    emitted: number,
    ...point.extend({ sigma: number }).partial().shape,
    cause: text.optional(),
    reason: text.optional(),
    microphones: z.array(microphone),
  }),
  responses: record('responses', { start: number, step: number, envelopes: z.array(text) }),
  pose: record('pose', {
    ...point.shape,
    heading: number.nullable(),
    speed: number,
    xx: number,
    xy: number,
    yy: number,
  }),
  particles: record('particles', { list: z.array(pose.extend({ weight: number })), doubt: text.optional() }),
  target: record('target', point.shape),
  plan: record('plan', { legs: z.array(z.object({ direction: number, points: z.array(point) })) }),
  obstacles: record('obstacles', { list: z.array(disc.extend({ kind: text })), walls }),
  truth: record('truth', { ...pose.shape, speed: number, touches: number }),
  scene: record('scene', {
    obstacles: z.array(disc),
    walls,
    otherCar: pose.optional(),
  }),
  audio: record('audio', { seconds: number }),
  notice: record('notice', { text }),
  output: record('output', { text, signal: flag.optional() }),
  beacon: record('beacon', { code: text, carrier: number, bitRate: number, repetition: number }),
  mark: record('mark', point.shape),
  pitfall: record('pitfall', { text }),
  end: record('end', {}),
};

export type Header = z.output<typeof headerSchema>;
export type RecordType = keyof typeof RECORDS;
export type RecordOf<Type extends RecordType> = z.output<(typeof RECORDS)[Type]>;
export type RunRecord = RecordOf<RecordType>;
