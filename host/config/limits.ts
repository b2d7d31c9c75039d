// Apart from the schema, so that worker threads start without loading zod.

export const FEWEST_MICROPHONES = 4;
export const MOST_MICROPHONES = 16;
export const MOST_CHANNELS = 64;
export const LOWEST_RATE = 16_000;
export const HIGHEST_RATE = 192_000;
export const LONGEST_SIDE = 3000;
/** The course asks for a position every this many seconds. */
export const BUDGET = 2;
/** Batteries are used from 19 V down to this. */
export const LOWEST_VOLTS = 17;

/** In cm/s. No car of the course is faster, so two fixes that lie further apart than this allows are not both the car's. */
export const FASTEST_CAR = 320;
/** In cm/s². No car pulls away faster. */
export const TOP_ACCELERATION = 300;
