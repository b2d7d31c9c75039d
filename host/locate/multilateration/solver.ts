// The TDOA solution: steps 4 and 5 of docs/localization.md. The search for the least E is a kernel, in assembly/search.ts.

import { depthInside, distance3, type Point } from '../../base/geometry.js';
import { minBy, sum } from '../../base/numbers.js';
import { FEWEST_MICROPHONES } from '../../config/limits.js';
import type { Config } from '../../config/schema.js';
import type { Core } from '../../dsp/core.js';
import { heardBy, planSearch, type Ranges, type Search, UNSEEN_ERROR } from '../../dsp/search.js';
import type { Position } from '../pulse.js';
import { chooseFit, mayBeEchoes, WORST_SIGMA } from './checks.js';
import { type EchoFit, type Fit, OUTLIER_COST, type Unsolved } from './fit.js';

/** In cm beyond the field. The search goes further than a car may stand, to notice sounds that come from outside. */
const SEARCH_MARGIN = 100;
/** A range's usual error in cm, most of it from the tape measure that placed the microphones. */
const RANGE_ERROR = 2.5;
/** In cm per axis: an error that moves every fix alike, from where the tape put the field's origin and the car. */
export const COMMON_ERROR = 4.3;
/** `RANGE_ERROR` weighs as much as this many residuals. Few, since some teams measure much less exactly. */
const PRIOR_WEIGHT = 3;
/** Sound can arrive late, by an echo. Only a wrong microphone position makes it seem early, so that costs this much more. */
const EARLY_COST = 2.5;
/** With a microphone left out, every so many cm off the field cost 1: without its nearest one, a fit drifts past the corner. */
const OFF_FIELD_CM = 8;
/** If all microphones together cost less than this, no fit without one of them can win. */
const UNBEATABLE_COST = 1.5;
/** In cm: how much longer the way of an echo off the floor, the ceiling or a wall may be (up to 12 ms), and the search's step. */
const DETOUR = { shortest: 30, longest: 400, step: 10 };
/** x, y and the moment of sending. */
const UNKNOWNS = 3;

/** The fit that is believed. */
export interface Solution extends Fit, Position {
  /** Each microphone's range as the position explains it. */
  expected: number[];
}

/** From ranges to a position, leaving out outliers. */
export class Solver {
  readonly #config: Config;
  readonly #search: Search;

  constructor(core: Core, config: Config) {
    const { microphones, beacon, field } = config;
    this.#config = config;
    const [low, right, top] = [-SEARCH_MARGIN, field.width + SEARCH_MARGIN, field.length + SEARCH_MARGIN];
    this.#search = planSearch(core, microphones.length, [low, low, right, top]);
    this.#search.place(microphones.map(({ x, y, z }) => ({ x, y, z: z - beacon.height })));
  }

  solve(ranges: Ranges, mostOutliers = Infinity): Solution | Unsolved {
    const heard = heardBy(ranges);
    if (heard.length < FEWEST_MICROPHONES) return 'too-few';
    const chosen = chooseFit(this.#candidates(ranges, heard, mostOutliers));
    if (typeof chosen === 'string') return chosen;

    const { best, plausible } = chosen;
    const position = withUncertainty(best, plausible);
    if (!(position.sigma <= WORST_SIGMA))
      return withUncertainty(best, [best]).sigma <= WORST_SIGMA ? 'ambiguous' : 'imprecise';
    if (mayBeEchoes(best, () => this.#fitsWithEchoes(ranges, heard))) return 'echoes';
    return Object.assign(best, position, { expected: ranges.map((_, index) => this.#expected(best, index)) });
  }

  /** Backward elimination: the fit of all microphones, then each left out in turn, and so on from the best while that can win. */
  #candidates(ranges: Ranges, heard: number[], allowed: number): Fit[] {
    const mostOutliers = Math.min(allowed, heard.length - FEWEST_MICROPHONES, Math.floor(heard.length / 3));
    let current = this.#fit(ranges, heard);
    const candidates = [current];
    for (let left = 0; left < mostOutliers && current.cost > left * OUTLIER_COST + UNBEATABLE_COST; left++) {
      const { used } = current;
      const smaller = used.map((_, place) => this.#fit(ranges, used.toSpliced(place, 1)));
      candidates.push(...smaller);
      current = minBy(smaller, (fit) => fit.cost) ?? current;
    }
    return candidates;
  }

  /**
   * The fits in which the two last microphones were both timed on an echo with the same detour.
   * The detour is one more unknown, as an outlier's error is, and so it costs as much.
   */
  #fitsWithEchoes(ranges: Ranges, heard: number[]): EchoFit[] {
    if (heard.length <= FEWEST_MICROPHONES) return [];
    const inOrder = heard.toSorted((a, b) => ranges[a]! - ranges[b]!);
    const [others, lastTwo] = [inOrder.slice(0, -2), inOrder.slice(-2)];
    const fits: EchoFit[] = [];
    for (let detour = DETOUR.shortest; detour <= DETOUR.longest;) {
      const direct = ranges.map((range, index) => (lastTwo.includes(index) ? range! - detour : range));
      const fit = this.#fit(direct, heard, 1);
      const expected = (index: number): number => this.#expected(fit, index);
      fits.push({ ...fit, nearerBy: Math.max(...others.map(expected)) - Math.min(...lastTwo.map(expected)) });
      // Each cm of detour changes `rangeError` by about 1 cm at most, so the detours next to a poor fit can be skipped.
      detour += DETOUR.step * Math.max(1, Math.floor(fit.rangeError / DETOUR.step));
    }
    return fits;
  }

  /** The least-squares position from the `used` microphones, and its cost. */
  #fit(ranges: Ranges, used: number[], moreUnknowns = 0): Fit {
    const { x, y, offset, misfit: E, xx, xy, yy } = this.#search.solve(ranges, used);
    const outliers = ranges.flatMap((range, index) =>
      range === undefined || used.includes(index) ? [] : range - this.#expected({ x, y, offset }, index),
    );
    const [N, k] = [used.length - moreUnknowns, outliers.length + moreUnknowns];
    // The negative log likelihood of Student's t: Gaussian errors whose size is itself uncertain.
    const misfit = ((N - UNKNOWNS + PRIOR_WEIGHT) / 2) * Math.log1p(E / (PRIOR_WEIGHT * RANGE_ERROR ** 2));
    const earlyCost = outliers.some((residual) => residual < 0) ? EARLY_COST : 0;
    const offField = Math.max(0, -depthInside(this.#config.field, { x, y }));
    const offFieldCost = offField / OFF_FIELD_CM;
    const cost = misfit + OUTLIER_COST * k + earlyCost + (k > 0 ? offFieldCost : 0);
    const rangeError = Math.sqrt(E / (N - UNKNOWNS));
    return { x, y, offset, used, outliers, rangeError, JtJ: [xx, xy, yy], offField, offFieldCost, cost };
  }

  #expected({ x, y, offset }: Point & { offset: number }, microphone: number): number {
    return offset + distance3(this.#config.microphones[microphone]!, { x, y, z: this.#config.beacon.height });
  }
}

/** The part of a fix's `sigma` that it does not share with every other fix. */
export function ownError({ sigma }: Position): number {
  return Math.sqrt(Math.max(0, sigma ** 2 - 2 * COMMON_ERROR ** 2));
}

/** C = (3.5² + E/(N − 3)) (JᵀJ)⁻¹ + 4.3² I, widened by the other fits in proportion to their likelihood. */
function withUncertainty(best: Fit, fits: readonly Fit[]): Position {
  const [xx, xy, yy] = best.JtJ;
  const variance = UNSEEN_ERROR ** 2 + best.rangeError ** 2;
  const scale = variance / (xx * yy - xy * xy);
  const common = COMMON_ERROR ** 2;
  const covariance: Position['covariance'] = [yy * scale + common, -xy * scale, xx * scale + common];
  const total = sum(fits.map(({ cost }) => Math.exp(best.cost - cost)));
  for (const { x, y, cost } of fits) {
    const weight = Math.exp(best.cost - cost) / total;
    covariance[0] += weight * (x - best.x) ** 2;
    covariance[1] += weight * (x - best.x) * (y - best.y);
    covariance[2] += weight * (y - best.y) ** 2;
  }
  return { x: best.x, y: best.y, sigma: Math.sqrt(covariance[0] + covariance[2]), covariance };
}
