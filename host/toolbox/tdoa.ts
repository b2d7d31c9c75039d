import { numberIn, refuseArgument } from '../base/arguments.js';
import { InputError } from '../base/errors.js';
import { distance3, type Point, speedOfSound as speedAt } from '../base/geometry.js';
import { FEWEST_MICROPHONES, LONGEST_SIDE, MOST_MICROPHONES } from '../config/limits.js';
import { searchPlace, UNSEEN_ERROR } from '../dsp/search.js';
import { checkArray, checkOptions } from './checks.js';

export interface TdoaInput {
  /** In seconds from any common moment, one for each microphone. `undefined` leaves a microphone out. */
  arrivals: ArrayLike<number | undefined>;
  /** In cm. One without `z` is level with the beacon. */
  microphones: readonly (Point & { z?: number })[];
  /** In cm/s. The default is 34300. */
  speedOfSound?: number;
  /** The beacon's, in cm. The default is 26. */
  height?: number;
  /** How far beyond the microphones the search goes, in cm. The default is 100. */
  margin?: number;
}

export interface TdoaFit extends Point {
  /** The expected error of the position, in cm. */
  sigma: number;
  /** For each microphone, by how many cm its sound came later than the position explains. */
  residuals: (number | undefined)[];
}

/** Arrivals that differ by more than this many seconds were given in another unit. */
const LONGEST_TDOA = 1;

const coordinate = (name: string, value: unknown): number =>
  numberIn(`searchTdoa(): ${name}`, value, -2 * LONGEST_SIDE, 2 * LONGEST_SIDE);

/** The position that best explains the time differences of arrival: the grid search and least-squares polish of `loc()`. */
export function searchTdoa(input: TdoaInput): TdoaFit {
  checkOptions('searchTdoa(): its argument', input, ['arrivals', 'microphones', 'speedOfSound', 'height', 'margin']);
  const speed = numberIn('searchTdoa(): speedOfSound in cm/s', input.speedOfSound ?? speedAt(20), 10_000, 200_000);
  const height = coordinate('height', input.height ?? 26);
  const margin = numberIn('searchTdoa(): margin', input.margin ?? 100, 1, LONGEST_SIDE);
  const given: unknown = input.microphones;
  if (!Array.isArray(given) || given.length > MOST_MICROPHONES)
    throw refuseArgument('searchTdoa(): microphones', `a list of up to ${MOST_MICROPHONES} times { x, y, z }`, given);
  const microphones = Array.from(input.microphones, (place, index) => ({
    x: coordinate(`microphones[${index}].x`, place?.x),
    y: coordinate(`microphones[${index}].y`, place?.y),
    z: coordinate(`microphones[${index}].z`, place?.z ?? height) - height,
  }));
  const ranges = delaysOf(input.arrivals, microphones.length).map((delay) => delay && delay * speed);

  const [xs, ys] = [microphones.map(({ x }) => x), microphones.map(({ y }) => y)];
  const [left, bottom] = [Math.min(...xs) - margin, Math.min(...ys) - margin];
  const [right, top] = [Math.max(...xs) + margin, Math.max(...ys) + margin];
  const { x, y, offset, misfit, xx, xy, yy } = searchPlace(microphones, ranges, [left, bottom, right, top]);

  const heard = ranges.filter((range) => range !== undefined);
  const [variance, determinant] = [UNSEEN_ERROR ** 2 + misfit / (heard.length - 3), xx * yy - xy * xy];
  const residuals = ranges.map((range, index) =>
    range === undefined ? undefined : range - offset - distance3(microphones[index]!, { x, y, z: 0 }),
  );
  return { x, y, sigma: determinant > 0 ? Math.sqrt((variance * (xx + yy)) / determinant) : Infinity, residuals };
}

/** Counted from the first arrival, since 32 bits cannot hold a late moment to the microsecond. */
function delaysOf(arrivals: TdoaInput['arrivals'], count: number): (number | undefined)[] {
  checkArray('searchTdoa(): arrivals', arrivals);
  if (arrivals.length !== count)
    throw new InputError(
      `searchTdoa() got ${arrivals.length} arrivals for ${count} microphones. Give one for each, or undefined to leave it out.`,
    );
  const times = Array.from(arrivals, (time, index) => {
    if (time === undefined || time === null || Number.isFinite(time)) return time ?? undefined;
    throw refuseArgument(`searchTdoa(): arrivals[${index}]`, 'a time in seconds, or undefined', time);
  });
  const heard = times.filter((time) => time !== undefined);
  if (heard.length < FEWEST_MICROPHONES)
    throw new InputError(`searchTdoa() got ${heard.length} arrivals. Give those of ${FEWEST_MICROPHONES} or more.`);
  const first = Math.min(...heard);
  if (Math.max(...heard) - first > LONGEST_TDOA)
    throw new InputError('searchTdoa(): the arrivals are over a second apart. Divide sample indices by the rate.');
  return times.map((time) => (time === undefined ? undefined : time - first));
}
