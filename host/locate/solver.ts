import { depthInside, distance, distance3, type Point } from '../base/geometry.js';
import { minBy, sum } from '../base/numbers.js';
import { FEWEST_MICROPHONES } from '../config/limits.js';
import type { Config } from '../config/schema.js';
import type { Core, CoreArray, Kernels, Pointer } from './core.js';
import type { Position, RefusalCause } from './pulse.js';

/** The car may stand this far outside the field; the search goes further, to notice sounds that lie beyond. */
const FIELD_MARGIN = 60;
const SEARCH_MARGIN = 100;
/** A range's usual error in cm, most of it from the tape measure that placed the microphones. */
const RANGE_ERROR = 2.5;
/** An error that residuals cannot show: a misplaced microphone mostly moves the position instead. */
const UNSEEN_ERROR = 3.5;
/** `RANGE_ERROR` weighs as much as this many residuals. Few, since some tables are much worse. */
const PRIOR_WEIGHT = 3;
/** Leaving out a microphone must make the rest this much likelier, in natural log units. */
const OUTLIER_COST = 4;
/** Residuals above these, in cm per degree of freedom, are no fit. Some choice of outlier often fits by chance, so that gets less. */
const WORST_ERROR = 14;
const WORST_ERROR_WITHOUT_OUTLIER = 7;
/** Another choice of outlier is a rival if its cost is this close, and too different if it is this far away in cm. */
const RIVAL_COST = 0.5;
const RIVAL_DISTANCE = 25;
const WORST_SIGMA = 18;

interface Fit extends Point {
  /** Bit m is set where microphone m takes part. */
  used: number;
  /** The range at which the pulse was emitted. */
  offset: number;
  misfit: number;
  /** Ranges beyond the three that any position explains. */
  spare: number;
  outliers: number;
  normal: [number, number, number];
  cost: number;
}

export type Unsolved = Exclude<RefusalCause, 'foreign'>;

export interface Solution extends Position {
  used: boolean[];
  /** The residuals' size per degree of freedom, in cm. */
  rangeError: number;
  offset: number;
  /** Each microphone's range as the position explains it. */
  expected: number[];
}

/** From ranges (arrival × speed of sound, with any common offset) to a position, leaving out outliers. */
export class Solver {
  readonly #kernels: Kernels;
  readonly #config: Config;
  readonly #search: Pointer;
  readonly #ranges: CoreArray;
  readonly #result: CoreArray<Float64Array>;

  constructor(core: Core, config: Config) {
    const { microphones, beacon, field } = config;
    const table = core.floats(3 * microphones.length);
    table.values.set(microphones.flatMap(({ x, y, z }) => [x, y, z - beacon.height]));
    this.#kernels = core.kernels;
    this.#config = config;
    this.#search = core.kernels.planSearch(
      table.pointer,
      microphones.length,
      -SEARCH_MARGIN,
      -SEARCH_MARGIN,
      field.width + SEARCH_MARGIN,
      field.length + SEARCH_MARGIN,
    );
    this.#ranges = core.floats(microphones.length);
    this.#result = core.doubles(7);
  }

  solve(ranges: readonly (number | undefined)[]): Solution | Unsolved {
    const heard = ranges.map((_, index) => index).filter((index) => ranges[index] !== undefined);
    if (heard.length < FEWEST_MICROPHONES) return 'too-few';
    for (const index of heard) this.#ranges.values[index] = ranges[index]!;

    const all = this.#candidates(heard);
    const plausible = all.filter(fits);
    const inside = plausible.filter((fit) => this.#onField(fit));
    const best = minBy(inside, (fit) => fit.cost);
    if (!best) return plausible.length > 0 ? 'outside' : 'disagreement';
    // With all microphones agreeing on a place beyond the field, leaving one out is no way back in.
    if (plausible.some((fit) => fit.spare > best.spare && fit.cost < best.cost)) return 'outside';

    const rivals = inside.filter((fit) => fit.cost < best.cost + RIVAL_COST);
    if (rivals.some((fit) => distance(fit, best) > RIVAL_DISTANCE)) return 'ambiguous';
    const { x, y, sigma, covariance } = withUncertainty(best, inside);
    if (!(sigma <= WORST_SIGMA)) return 'imprecise';

    const beacon = { x, y, z: this.#config.beacon.height };
    return {
      x,
      y,
      sigma,
      covariance,
      offset: best.offset,
      rangeError: Math.sqrt(best.misfit / best.spare),
      used: ranges.map((_, index) => (best.used & (1 << index)) !== 0),
      expected: this.#config.microphones.map((microphone) => best.offset + distance3(microphone, beacon)),
    };
  }

  /** All microphones, then all but each one, then the best of those but each one, as long as that can pay. */
  #candidates(heard: number[]): Fit[] {
    let current = this.#fit(sum(heard.map((index) => 1 << index)), heard.length, 0);
    const candidates = [current];
    const mostOutliers = Math.min(heard.length - FEWEST_MICROPHONES, Math.floor(heard.length / 3));
    for (
      let outliers = 1;
      outliers <= mostOutliers && current.cost + RIVAL_COST > outliers * OUTLIER_COST;
      outliers++
    ) {
      const { used } = current;
      const smaller = heard
        .filter((index) => used & (1 << index))
        .map((index) => this.#fit(used ^ (1 << index), heard.length, outliers));
      candidates.push(...smaller);
      current = minBy(smaller, (fit) => fit.cost) ?? current;
    }
    return candidates;
  }

  #fit(used: number, heard: number, outliers: number): Fit {
    this.#kernels.solve(this.#search, this.#ranges.pointer, used, this.#result.pointer);
    const { 0: x = 0, 1: y = 0, 2: offset = 0, 3: misfit = 0, 4: xx = 0, 5: xy = 0, 6: yy = 0 } = this.#result.values;
    const spare = heard - outliers - 3;
    // The negative log likelihood of Student's t: Gaussian errors whose size is itself uncertain.
    const unlikeliness = ((spare + PRIOR_WEIGHT) / 2) * Math.log1p(misfit / (PRIOR_WEIGHT * RANGE_ERROR ** 2));
    return {
      x,
      y,
      used,
      offset,
      misfit,
      spare,
      outliers,
      normal: [xx, xy, yy],
      cost: unlikeliness + outliers * OUTLIER_COST,
    };
  }

  #onField(point: Point): boolean {
    return depthInside(this.#config.field, point) >= -FIELD_MARGIN;
  }
}

function fits({ misfit, spare, outliers }: Fit): boolean {
  return Math.sqrt(misfit / spare) <= (outliers > 0 ? WORST_ERROR_WITHOUT_OUTLIER : WORST_ERROR);
}

/** The fit's own covariance, widened by the other fits in proportion to their likelihood. */
function withUncertainty(best: Fit, fits: readonly Fit[]): Position {
  const [xx, xy, yy] = best.normal;
  const variance = UNSEEN_ERROR ** 2 + best.misfit / best.spare;
  const scale = variance / (xx * yy - xy * xy);
  const covariance: Position['covariance'] = [yy * scale, -xy * scale, xx * scale];
  const total = sum(fits.map(({ cost }) => Math.exp(best.cost - cost)));
  for (const { x, y, cost } of fits) {
    const weight = Math.exp(best.cost - cost) / total;
    covariance[0] += weight * (x - best.x) ** 2;
    covariance[1] += weight * (x - best.x) * (y - best.y);
    covariance[2] += weight * (y - best.y) ** 2;
  }
  return { x: best.x, y: best.y, sigma: Math.sqrt(covariance[0] + covariance[2]), covariance };
}
