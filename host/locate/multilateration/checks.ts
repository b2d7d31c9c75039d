// Which fit is believed, if any. A fit must be good, and no other explanation of the arrivals may be as good at another place.

import { distance } from '../../base/geometry.js';
import { minBy } from '../../base/numbers.js';
import { type EchoFit, type Fit, OUTLIER_COST, type Unsolved } from './fit.js';

/** In cm: how far outside the field the car may stand. */
const FIELD_MARGIN = 60;
/**
 * The largest `rangeError` in cm, with all microphones and with a late or an early one left out. Four arrivals often fit
 * some position by chance, so they must fit better than five.
 */
const WORST_RANGE_ERROR = { withAll: 14, withoutLate: 7, withoutEarly: 4.5 };
/** Another explanation is a rival if it costs less than this much more, and lies this many cm away. */
const RIVAL = { cost: 0.5, distance: 25 };
/** In cm. With more, the error could well be over the 30 cm that the course allows. */
export const WORST_SIGMA = 19;
/**
 * In cm. Near an axis of symmetry, a misplaced microphone that seems early gives the very same arrivals as two echoes. Up to
 * the `usual` residual it is taken to be misplaced, which is the commoner fault. An `unlikely` one makes the fit suspect.
 */
const MISPLACEMENT = { usual: 40, unlikely: 50 };
/** In cm: how much nearer than the furthest a microphone may be, and still be suspected of an echo. Near the centre, all tie. */
const NEARER_BY = { usually: 20, ifFitIsSuspect: 80 };

function isGood({ outliers, rangeError }: Fit): boolean {
  const { withAll, withoutLate, withoutEarly } = WORST_RANGE_ERROR;
  if (outliers.length === 0) return rangeError <= withAll;
  return rangeError <= (outliers.some((residual) => residual < 0) ? withoutEarly : withoutLate);
}

function isOnField({ offField }: Fit): boolean {
  return offField <= FIELD_MARGIN;
}

function hasRival(best: Fit, cost: number, others: readonly Fit[]): boolean {
  return others.some((fit) => fit.cost < cost + RIVAL.cost && distance(fit, best) > RIVAL.distance);
}

/** The cheapest of the fits that are `plausible`: good, and on the field. */
export function chooseFit(fits: readonly Fit[]): { best: Fit; plausible: Fit[] } | Unsolved {
  const good = fits.filter(isGood);
  const plausible = good.filter(isOnField);
  const best = minBy(plausible, (fit) => fit.cost);
  if (!best) return good.length > 0 ? 'outside' : 'disagreement';
  // If more microphones agree on a place beyond the field, the sound did come from there.
  if (good.some((fit) => fit.used.length > best.used.length && fit.cost < best.cost)) return 'outside';
  return hasRival(best, best.cost, plausible) ? 'ambiguous' : { best, plausible };
}

/** Whether the arrivals fit another place as well, if two microphones heard an echo in place of the direct sound. */
export function mayBeEchoes(best: Fit, fitsWithEchoes: () => EchoFit[]): boolean {
  const cost = best.cost + (best.outliers.length === 0 ? best.offFieldCost : 0);
  // Every fit with echoes costs at least OUTLIER_COST, so a good fix need not wait for them.
  if (cost + RIVAL.cost < OUTLIER_COST) return false;
  if (best.outliers.some((residual) => residual < 0 && -residual <= MISPLACEMENT.usual)) return false;
  // It is the far microphones that miss the direct sound, so the two must be far from the other position.
  const isSuspect = best.outliers.some((residual) => Math.abs(residual) > MISPLACEMENT.unlikely);
  const nearerBy = isSuspect ? NEARER_BY.ifFitIsSuspect : NEARER_BY.usually;
  const rivals = fitsWithEchoes().filter((fit) => isOnField(fit) && fit.nearerBy < nearerBy);
  return hasRival(best, cost, rivals);
}
