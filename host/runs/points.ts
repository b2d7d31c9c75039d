export const CHALLENGES = ['A', 'B', 'C', 'D', 'free'] as const;
export type Challenge = (typeof CHALLENGES)[number];

export const FREE_MISS = 30;
/** The rules allow five minutes. */
export const TIME_LIMIT = 300;
const FULL_POINTS = { A: 65, B: 10, C: 10, D: 8, free: 7 };
const TOUCH_PENALTY = 2.5;

/** By the course's rules, from the misses in cm at the target and at each waypoint. */
export function pointsFor(challenge: Challenge, misses: readonly number[], touches: number): number {
  const steps = misses.reduce((total, miss) => total + Math.max(0, Math.ceil((miss - FREE_MISS) / 10)), 0);
  const penalty = challenge === 'A' ? Math.min(15, 5 * steps) : 2.5 * steps;
  return Math.max(0, FULL_POINTS[challenge] - penalty - TOUCH_PENALTY * touches);
}
