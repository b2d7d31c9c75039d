import type { Point } from '../../base/geometry.js';

/** Leaving out a microphone must make the rest this much likelier, in natural log units. */
export const OUTLIER_COST = 4;

/** One explanation of a pulse's arrivals. A range is an arrival time times the speed of sound. Lengths are in cm. */
export interface Fit extends Point {
  /** c·t₀: the part of every range that comes from the unknown moment of sending. */
  offset: number;
  /** The indexes of the microphones that take part. */
  used: number[];
  /** The residuals of those that were left out: negative for one that heard the pulse too early. */
  outliers: number[];
  /** √(E / (N − 3)): the size of the residuals, per degree of freedom. */
  rangeError: number;
  /** JᵀJ, as xx, xy and yy. */
  JtJ: [number, number, number];
  /** How far the position lies outside the field, and what that costs. */
  offField: number;
  offFieldCost: number;
  /** A negative log likelihood: the lowest wins. */
  cost: number;
}

/** A fit in which two microphones heard an echo. `nearerBy` is how much nearer one of them is than the furthest of the others. */
export type EchoFit = Fit & { nearerBy: number };

/** Why a pulse's arrivals give no position. */
export type Unsolved = 'too-few' | 'disagreement' | 'ambiguous' | 'echoes' | 'outside' | 'imprecise';
