import * as z from 'zod';
import { carSchema } from './car-profile.js';
import {
  FEWEST_MICROPHONES,
  HIGHEST_RATE,
  LONGEST_SIDE,
  LOWEST_RATE,
  MOST_CHANNELS,
  MOST_MICROPHONES,
} from './limits.js';
import { tuningSchema } from './tuning.js';

export const CONFIG_VERSION = 1;

export const coordinate = z
  .number()
  .min(-LONGEST_SIDE)
  .max(2 * LONGEST_SIDE);
const side = z.number().positive().max(LONGEST_SIDE);
const hertz = z.int().min(500).max(65_535);

const CODE_HELP = 'must be up to 8 hexadecimal digits in quotes, such as "0xA9347253"';
export const codeSchema = z
  .string(CODE_HELP)
  .trim()
  .regex(/^(0x)?[0-9a-f]{1,8}$/i, CODE_HELP)
  .transform((digits) => Number.parseInt(digits, 16))
  .refine((code) => code !== 0, 'is 0, which is silence. Use a code such as "0xA9347253"');

const fieldSchema = z.strictObject({
  width: side.default(460),
  length: side.default(460),
  temperature: z.number().min(-20).max(50).default(20),
});

const microphoneSchema = z.strictObject({
  channel: z.int().min(1).max(MOST_CHANNELS).optional(),
  x: coordinate,
  y: coordinate,
  z: z.number().min(0).max(1000).default(50),
});

const beaconSchema = z.strictObject({
  code: codeSchema.optional(),
  carrier: hertz.default(10_000),
  bitRate: hertz.default(5000),
  repetition: z.int().min(32).max(65_535).optional(),
  height: z.number().min(0).max(300).default(26),
  reference: z.string().min(1).optional(),
});

const audioSchema = z.strictObject({
  rate: z.int().min(LOWEST_RATE).max(HIGHEST_RATE).default(48_000),
  channels: z.int().min(1).max(MOST_CHANNELS).optional(),
  library: z.string().min(1).optional(),
});

export const fileSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z
    .literal(CONFIG_VERSION, `must be the number ${CONFIG_VERSION}. A higher version needs a newer KITT Station`)
    .default(CONFIG_VERSION),
  field: fieldSchema.prefault({}),
  microphones: z.array(microphoneSchema).min(FEWEST_MICROPHONES).max(MOST_MICROPHONES).optional(),
  beacon: beaconSchema.prefault({}),
  audio: audioSchema.prefault({}),
  car: carSchema.prefault({}),
  tuning: tuningSchema.prefault({}),
  safety: z.strictObject({ brakeForEchoes: z.boolean().default(true) }).prefault({}),
});

export type Field = z.output<typeof fieldSchema>;
export type Microphone = Required<z.output<typeof microphoneSchema>>;

function courseLayout({ width, length }: Field): z.output<typeof microphoneSchema>[] {
  return [
    { x: 0, y: 0, z: 50 },
    { x: 0, y: length, z: 50 },
    { x: width, y: length, z: 50 },
    { x: width, y: 0, z: 50 },
    { x: 0, y: length / 2, z: 80 },
  ];
}

/** Adds the defaults that depend on other keys. */
export const configSchema = fileSchema.transform((file) => {
  const microphones = (file.microphones ?? courseLayout(file.field)).map(
    ({ channel, ...place }, index): Microphone => ({ channel: channel ?? index + 1, ...place }),
  );
  const tenPulsesASecond = Math.round(file.beacon.bitRate / 10);
  return {
    ...file,
    microphones,
    beacon: { ...file.beacon, repetition: file.beacon.repetition ?? tenPulsesASecond },
    audio: { ...file.audio, channels: file.audio.channels ?? Math.max(...microphones.map((each) => each.channel)) },
  };
});

/** `source` names the config in messages; `file` is where it was read from. */
export type Config = z.output<typeof configSchema> & { source: string; file?: string };
