import type { Point } from '../../base/geometry.js';

/** Leaving out a microphone must make the rest this much likelier, in natural log units. */
export const OUTLIER_COST = 4;

/** One explanation of a pulse's arrivals. Lengths are in cm. */
export interface Fit extends Point {
  /** The range at which the pulse was emitted. */
  offset: number;
  /** The indexes of the microphones that take part. */
  used: number[];
  /** The residuals of those that were left out: negative for one that heard the pulse too early. */
  outliers: number[];
  /** The sum of the squared residuals. */
  E: number;
  /** The ranges beyond the unknowns, which any position explains. */
  degreesOfFreedom: number;
  /** JᵀJ, as xx, xy and yy. */
  normal: [number, number, number];
  /** How far it lies outside the field, and what that counts against it. */
  offField: number;
  offFieldCost: number;
  /** A negative log likelihood: the lowest wins. */
  cost: number;
}

/** Why a pulse's arrivals give no position. */
export type Unsolved = 'too-few' | 'disagreement' | 'ambiguous' | 'echoes' | 'outside' | 'imprecise';

/** The residuals' size per degree of freedom. */
export function rangeErrorOf({ E, degreesOfFreedom }: Fit): number {
  return Math.sqrt(E / degreesOfFreedom);
}
