// Damage to a recording can make one pulse fit a wrong place by chance, but it seldom makes two pulses agree on one.
// So every fix of a recording is held against the pulses around it.

import { distance } from '../../base/geometry.js';
import { FASTEST_CAR, TOP_ACCELERATION } from '../../config/limits.js';
import { type Fix, isOurs, isUnanimous, type Pulse, worstResidual } from '../pulse.js';
import { REASONS, refuse } from '../refusals.js';

/** In cm. Of the field recordings' fixes, none lies this far from those of the same standing car. */
const SCATTER = 15;
/** In cm: the largest residual of a fit that is too close to be chance. */
const CLOSE_FIT = 8;
/** On each side of a fix, so many others are asked, since the nearest may be wrong itself. */
const NEIGHBOURS = 2;

/** Whether a car can pass through all three fixes. It can leave the line through two of them only by accelerating. */
function liesOnTrack(fix: Fix, a: Fix, b: Fix): boolean {
  const share = (fix.time - a.time) / (b.time - a.time);
  const onLine = { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
  const swerve = (TOP_ACCELERATION / 2) * Math.abs((fix.time - a.time) * (fix.time - b.time));
  return distance(fix, onLine) <= SCATTER + swerve;
}

/** `before` and `after` are the fixes next to it. */
function isConfirmed(fix: Fix, before: readonly Fix[], after: readonly Fix[]): boolean {
  const others = [...before, ...after];
  const isAt = (a: Fix) => (b: Fix) => distance(a, b) <= SCATTER;
  if (others.some(isAt(fix))) return true;
  const hasStood = before.some((earlier) => after.some(isAt(earlier)));
  if (hasStood) return false;
  if (others.length === 1)
    return distance(fix, others[0]!) <= SCATTER + FASTEST_CAR * Math.abs(fix.time - others[0]!.time);
  return others.some((a, index) => others.slice(0, index).some((b) => liesOnTrack(fix, a, b)));
}

/** The only fix among refusals needs all microphones behind it. Among several of our own, it also needs the beacon's code. */
function standsAlone(fix: Fix, refusals: readonly Pulse[]): boolean {
  if (refusals.length === 0) return true;
  return isUnanimous(fix) && worstResidual(fix) <= CLOSE_FIT && (fix.recognized || refusals.filter(isOurs).length < 2);
}

export function refuseUnconfirmed(pulses: readonly Pulse[]): Pulse[] {
  const fixes = pulses.filter((pulse) => pulse.ok);
  const isBelieved = (fix: Fix, index: number): boolean =>
    fixes.length === 1
      ? standsAlone(
          fix,
          pulses.filter(({ ok }) => !ok),
        )
      : isConfirmed(
          fix,
          fixes.slice(Math.max(0, index - NEIGHBOURS), index),
          fixes.slice(index + 1, index + 1 + NEIGHBOURS),
        );
  const unconfirmed = new Set<Pulse>(fixes.filter((fix, index) => !isBelieved(fix, index)));
  return pulses.map((pulse) => (unconfirmed.has(pulse) ? refuse(pulse, 'unconfirmed', REASONS.unconfirmed) : pulse));
}
