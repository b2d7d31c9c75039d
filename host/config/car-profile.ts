import * as z from 'zod';
import { FULL_FORWARD, FULL_LEFT, FULL_REVERSE, FULL_RIGHT, NEUTRAL } from '../base/controls.js';
import type { Table } from '../base/numbers.js';

const within = (lowest: number, highest: number, usual: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(lowest).max(highest).default(usual);

/** Values by command, with at least one on either side of neutral. */
function byCommand(lowest: number, highest: number, value: z.ZodNumber): z.ZodType<Table, Record<string, number>> {
  const isCommand = (command: number): boolean =>
    Number.isInteger(command) && command >= lowest && command <= highest && command !== NEUTRAL;
  return z
    .record(z.string(), value)
    .transform((values): Table =>
      Object.entries(values)
        .map(([command, each]) => [Number(command), each] as const)
        .sort(([a], [b]) => a - b),
    )
    .refine(
      (table) => table.every(([command]) => isCommand(command)),
      `must have commands from ${lowest} to ${highest} as keys, but not ${NEUTRAL}`,
    )
    .refine(
      (table) => table.some(([command]) => command < NEUTRAL) && table.some(([command]) => command > NEUTRAL),
      `needs a command on either side of ${NEUTRAL}`,
    );
}

/** The defaults are the middle of what teams have measured on the course's cars. */
export const carSchema = z.strictObject({
  speeds: byCommand(FULL_REVERSE, FULL_FORWARD, z.number().min(-1000).max(1000))
    .refine(
      (table) =>
        table.every(
          ([command, speed], index) => speed * (command - NEUTRAL) >= 0 && speed >= (table[index - 1]?.[1] ?? speed),
        ),
      `must rise with the command, and be negative below ${NEUTRAL}`,
    )
    .prefault({ 135: -240, 140: -150, 144: -65, 154: 25, 156: 60, 160: 150, 165: 255 }),
  radii: byCommand(FULL_RIGHT, FULL_LEFT, z.number().min(30)).prefault({
    100: 96,
    110: 117,
    120: 154,
    130: 224,
    140: 445,
    160: 426,
    170: 223,
    180: 137,
    190: 103,
    200: 82,
  }),
  straight: within(130, 170, NEUTRAL),
  timeConstant: within(0.2, 10, 1.5),
  squareDrag: within(0, 1, 0),
  deadTime: within(0, 0.5, 0.09),
  servoTime: within(0.01, 1, 0.15),
  rolling: within(0, 200, 25),
  braking: within(50, 2000, 450),
  brakingError: z.number().min(0).max(2000).optional(),
  turnDrag: within(0, 3, 0.4),
  battery: z.number().min(0).max(100).optional(),
  length: within(10, 200, 52),
  width: within(10, 200, 42),
  wheelbase: within(5, 200, 33.5),
  beaconOffset: within(0, 200, 17),
  beamWidth: within(6, 60, 16),
});

export type CarProfile = z.output<typeof carSchema>;
