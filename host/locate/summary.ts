import { distance, formatPoint, type Point } from '../base/geometry.js';
import { median } from '../base/numbers.js';
import type { Config } from '../config/schema.js';
import type { Pulse } from './pulse.js';
import { ownError } from './multilateration/solver.js';
import { refuseUnconfirmed } from './detection/confirmation.js';
import { type Listen, refuseStrays } from './detection/strays.js';
import { explainRefusals } from './refusals.js';
import { microphoneWarnings, strangerWarnings } from './warnings.js';

export const CAR_MOVED = 'the car moved during the recording';

/** A steady train of pulses that is not in the config, with the settings that fit its sound, as `kitt.json` takes them. */
export interface Heard extends Point {
  sigma: number;
  beacon?: { code: string; carrier: number; bitRate: number; repetition: number };
}

/** `betterRate` is a sample rate in Hz that the sound fits clearly better than the one at which it was read. */
export type Summary = { warnings: string[]; pulses: Pulse[]; heard?: Heard; betterRate?: number } & (
  { ok: true; x: number; y: number; sigma: number } | { ok: false; reason: string }
);

/** The car has moved if two fixes differ by this many cm, and by this many times their expected error. */
const MOVED = { cm: 10, sigmas: 2.5 };

/** Sums up a recording's pulses as one position. With the sound to `listen` to, a few pulses can be told from claps. */
export function summarize(found: readonly Pulse[], config: Config, listen?: Listen): Summary {
  const pulses = refuseUnconfirmed(refuseStrays(found, listen));
  const warnings = microphoneWarnings(pulses, config);
  const fixes = pulses.filter((pulse) => pulse.ok);
  const last = fixes.at(-1);
  if (!last) return { ok: false, reason: explainRefusals(pulses.filter((pulse) => !pulse.ok)), warnings, pulses };

  const elsewhere = fixes.filter(
    (fix) => distance(fix, last) > Math.max(MOVED.cm, MOVED.sigmas * Math.max(ownError(fix), ownError(last))),
  );
  // One fix elsewhere may be wrong, unless it is the first.
  const moved = elsewhere.length >= 2 || elsewhere[0] === fixes[0];
  const counted = moved ? [last] : fixes;
  const centre = medianPoint(counted);
  const sigma = Math.hypot(
    median(counted.map((fix) => fix.sigma)),
    median(counted.map((fix) => distance(fix, centre))),
  );
  if (moved)
    warnings.push(`${CAR_MOVED}, which starts at ${formatPoint(fixes[0] ?? last)}; this is its last position.`);
  return { ok: true, ...centre, sigma, warnings: [...warnings, ...strangerWarnings(pulses)], pulses };
}

function medianPoint(points: readonly Point[]): Point {
  return { x: median(points.map(({ x }) => x)), y: median(points.map(({ y }) => y)) };
}
