// Which fit is believed, if any. A fit must be good, and no other explanation of the arrivals may be as good at another place.

import { distance } from '../../base/geometry.js';
import { minBy } from '../../base/numbers.js';
import { type Fit, OUTLIER_COST, rangeErrorOf, type Unsolved } from './fit.js';

/** In cm: how far outside the field the car may stand. */
const FIELD_MARGIN = 60;
/** In cm per degree of freedom. Some choice of outlier often fits by chance, so a fit with one must be better. */
const WORST_ERROR = { withAll: 14, withoutLate: 7, withoutEarly: 4.5 };
/** Another explanation is a rival if it costs less than this much more, and lies this many cm away. */
const RIVAL = { cost: 0.5, distance: 25 };
/** In cm. With more, the error could well be over the 30 cm that the course allows. */
export const WORST_SIGMA = 19;
/**
 * In cm: the most by which a wrong table makes a microphone seem late or early in the field recordings, rounded up. Near
 * an axis of symmetry that looks just like two echoes, and is taken for the table's fault.
 */
const TABLE_ERROR = { late: 17, early: 41 };

function isGood(fit: Fit): boolean {
  const { withAll, withoutLate, withoutEarly } = WORST_ERROR;
  const isEarly = fit.outliers.some((residual) => residual < 0);
  return rangeErrorOf(fit) <= (isEarly ? withoutEarly : fit.outliers.length > 0 ? withoutLate : withAll);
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
  // With all microphones agreeing on a place beyond the field, leaving one out is no way back in.
  if (good.some((fit) => fit.used.length > best.used.length && fit.cost < best.cost)) return 'outside';
  return hasRival(best, best.cost, plausible) ? 'ambiguous' : { best, plausible };
}

/** Whether one of the fits with echoes is a rival. They are worked out only if the best fit leaves something to explain. */
export function isContested(best: Fit, fitsWithEchoes: () => Fit[]): boolean {
  const { outliers } = best;
  if (outliers.length > 0 && outliers.every((each) => each <= TABLE_ERROR.late && each >= -TABLE_ERROR.early))
    return false;
  const cost = best.cost + (outliers.length === 0 ? best.offFieldCost : 0);
  if (cost + RIVAL.cost < OUTLIER_COST) return false;
  return hasRival(best, cost, fitsWithEchoes().filter(isOnField));
}
