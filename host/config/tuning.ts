import * as z from 'zod';

/** What `tune()` changes. */
export const tuningSchema = z.strictObject({
  topSpeed: z.number().min(20).max(250).default(110),
  /** Over ground that the sensors have not seen, and in reverse. */
  blindSpeed: z.number().min(15).max(250).default(50),
  cornering: z.number().min(5).max(400).default(70),
  deceleration: z.number().min(10).max(300).default(70),
  steeringDistance: z.number().min(15).max(200).default(40),
  speedTime: z.number().min(0.1).max(2).default(0.25),
  margin: z.number().min(0).max(50).default(10),
  tolerance: z.number().min(2).max(50).default(5),
});

export type Tuning = z.output<typeof tuningSchema>;
