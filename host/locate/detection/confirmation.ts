// Damage to a recording can make one pulse fit a wrong place by chance, but it seldom makes two pulses agree on one.
// So every fix of a recording is compared with the pulses around it.

import { distance } from '../../base/geometry.js';
import { FASTEST_CAR, TOP_ACCELERATION } from '../../config/limits.js';
import { type Fix, isOurs, isUnanimous, type Pulse, worstResidual } from '../pulse.js';
import { REASONS, refuse } from '../refusals.js';

/** In cm. Of the field recordings' fixes, none lies this far from those of the same standing car. */
const SCATTER = 15;
/** In cm: the largest residual of a fit that is too close to be chance. */
const CLOSE_FIT = 8;
/** A fix is compared with this many fixes before and after it, since the nearest may be wrong itself. */
const NEIGHBOURS = 2;

/** Whether a car can pass through all three fixes. It can leave the line through two of them only by accelerating. */
function liesOnTrack(fix: Fix, a: Fix, b: Fix): boolean {
  const share = (fix.time - a.time) / (b.time - a.time);
  const onLine = { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
  const swerve = (TOP_ACCELERATION / 2) * Math.abs((fix.time - a.time) * (fix.time - b.time));
  return distance(fix, onLine) <= SCATTER + swerve;
}

/** `before` and `after` are the fixes next to it. */
function isConfirmed(fix: Fix, before: readonly Fix[], after: readonly Fix[], refusals: readonly Pulse[]): boolean {
  const others = [...before, ...after];
  const isAt = (a: Fix) => (b: Fix) => distance(a, b) <= SCATTER;
  if (others.some(isAt(fix))) return true;
  // Fewer than three fixes show no track.
  if (others.length < 2) {
    const canReach = (other: Fix): boolean =>
      distance(fix, other) <= SCATTER + FASTEST_CAR * Math.abs(fix.time - other.time);
    return others.every(canReach) && isConvincingAlone(fix, refusals);
  }
  // The car stood elsewhere if fixes on both sides agree. Against a fix that left a microphone out, any two are enough.
  const stoodElsewhere = fix.microphones.some(({ state }) => state === 'outlier')
    ? others.some((a, index) => others.slice(0, index).some(isAt(a)))
    : before.some((earlier) => after.some(isAt(earlier)));
  return !stoodElsewhere && others.some((a, index) => others.slice(0, index).some((b) => liesOnTrack(fix, a, b)));
}

/** Beside refusals, a fix needs all microphones to agree closely. If several may be our beacon's, it must match the code too. */
function isConvincingAlone(fix: Fix, refusals: readonly Pulse[]): boolean {
  if (refusals.length === 0) return true;
  return isUnanimous(fix) && worstResidual(fix) <= CLOSE_FIT && (fix.recognized || refusals.filter(isOurs).length < 2);
}

export function refuseUnconfirmed(pulses: readonly Pulse[]): Pulse[] {
  const [fixes, refusals] = [pulses.filter((pulse) => pulse.ok), pulses.filter((pulse) => !pulse.ok)];
  const unconfirmed = new Set<Pulse>(
    fixes.filter((fix, index) => {
      const before = fixes.slice(Math.max(0, index - NEIGHBOURS), index);
      return !isConfirmed(fix, before, fixes.slice(index + 1, index + 1 + NEIGHBOURS), refusals);
    }),
  );
  return pulses.map((pulse) => (unconfirmed.has(pulse) ? refuse(pulse, 'unconfirmed', REASONS.unconfirmed) : pulse));
}
