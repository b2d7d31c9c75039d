import type { Point } from '../base/geometry.js';
import type { Unsolved } from './multilateration/fit.js';

/** What one microphone made of one pulse. */
export interface Reading {
  channel: number;
  /** `outlier`: heard, but at a time that the others contradict, and so left out. `unheard`: sound, but no pulse in it. */
  state: 'used' | 'outlier' | 'unheard' | 'silent';
  /** Seconds from the start of the stream. */
  arrival?: number;
  /** How much longer the sound travelled than the position explains, in cm. */
  residual?: number;
  /** Peak, in dBFS. */
  level: number;
  clipped: boolean;
}

export interface Position extends Point {
  /** The expected error, in cm. */
  sigma: number;
  /** xx, xy and yy, in cm². */
  covariance: [number, number, number];
}

/** Each microphone's envelope around a pulse, scaled to a peak of 1: its impulse response where the pulse is known. */
export interface Responses {
  start: number;
  step: number;
  envelopes: Float32Array[];
}

interface Evidence {
  /** Seconds from the start of the stream: when the pulse left the beacon, or with no position, its first arrival. */
  time: number;
  microphones: Reading[];
  responses?: Responses;
}

export interface Fix extends Evidence, Position {
  ok: true;
  /** Whether the pulse matched the code or the reference. */
  recognized: boolean;
}

export type RefusalCause = Unsolved | 'foreign' | 'own-localizer' | 'copies' | 'glitch' | 'unconfirmed';

export interface Refusal extends Evidence {
  ok: false;
  cause: RefusalCause;
  reason: string;
  /** Where a foreign pulse came from. */
  stranger?: Position;
}

export type Pulse = Fix | Refusal;

export function positionOf({ x, y, sigma, covariance }: Position): Position {
  return { x, y, sigma, covariance };
}

/** Whether it may have come from our beacon, even if it gave no fix. */
export function isOurs(pulse: Pulse): boolean {
  return pulse.ok || pulse.cause !== 'foreign';
}

/** Whether most of these were heard well and still gave no position. Other beacon settings would then not help. */
export function isMostlyUnsolved(pulses: readonly Pulse[]): boolean {
  const unsolved = pulses.filter((pulse) => !pulse.ok && pulse.cause !== 'foreign' && pulse.cause !== 'too-few');
  return 2 * unsolved.length > pulses.length;
}

/** Whether the recorder is to blame for the refusal, whoever made the sound. */
export function isRecorderFault({ cause }: Refusal): boolean {
  return cause === 'glitch' || cause === 'copies';
}

/** Whether every microphone heard the pulse, and none had to be left out. */
export function isUnanimous({ microphones }: Fix): boolean {
  return microphones.every(({ state }) => state === 'used');
}

/** In cm, of all microphones that heard the pulse. */
export function worstResidual({ microphones }: Fix): number {
  return Math.max(...microphones.map(({ residual = 0 }) => Math.abs(residual)));
}
