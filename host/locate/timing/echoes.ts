// A far microphone can hear an echo much louder than the direct sound, and be timed on it.

import { distance } from '../../base/geometry.js';
import { FEWEST_MICROPHONES } from '../../config/limits.js';
import { type Edge, heard, type PerMicrophone, type Timing } from './arrivals.js';
import type { Solution } from '../multilateration/solver.js';

/** In cm: the largest `rangeError` after retiming. It is strict, since a faint onset may be noise. */
const RETIMED_RANGE_ERROR = 3.5;
/** In dB: the contrast of an earlier onset that is surely a sound, since noise hardly ever reaches it. */
const CLEAR_EARLIER_CONTRAST = 8;

/**
 * Times one or two microphones on their `earlier` onset, if all then agree and no other choice does.
 * `solveAll` gives a position only if every microphone takes part in it.
 */
export function retime(
  timings: PerMicrophone<Timing>,
  earlier: PerMicrophone<Edge>,
  solveAll: (timings: PerMicrophone<Timing>) => Solution | string,
): { timings: PerMicrophone<Timing>; solution: Solution } | undefined {
  const changes = earlier.flatMap((onset, index) => (onset ? index : []));
  const changed = (from: PerMicrophone<Timing>, index: number): PerMicrophone<Timing> =>
    from.with(index, { ...from[index]!, position: earlier[index]!.position });
  const singles = changes.map((index) => changed(timings, index));
  const pairs =
    heard(timings).length > FEWEST_MICROPHONES
      ? singles.flatMap((single, at) => changes.slice(0, at).map((index) => changed(single, index)))
      : [];
  const agreeing = [...singles, ...pairs].flatMap((each) => {
    const solution = solveAll(each);
    if (typeof solution === 'string') return [];
    return solution.rangeError <= RETIMED_RANGE_ERROR ? { timings: each, solution } : [];
  });
  const [first] = agreeing;
  return first && agreeing.every(({ solution }) => distance(solution, first.solution) < first.solution.sigma)
    ? first
    : undefined;
}

/** Whether a microphone was left out while one that was used clearly heard something earlier. The wrong one may then be left out. */
export function mayRestOnEcho({ outliers, used }: Solution, earlier: PerMicrophone<Edge>): boolean {
  return outliers.length > 0 && used.some((index) => (earlier[index]?.contrast ?? 0) >= CLEAR_EARLIER_CONTRAST);
}
