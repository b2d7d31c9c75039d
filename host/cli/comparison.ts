// A team's results beside the station's own.

import { BUDGET } from '../config/limits.js';
import type { Cost } from '../parts/cost.js';
import type { PartKind } from '../parts/types.js';
import type { Score } from '../trials/batch.js';
import { alignColumns } from './error-table.js';

export type Measure<Result> = [name: string, valueOf: (result: Result) => string | number | undefined];

/** A measure that neither has is left out. */
export function sideBySide<Result>(measures: readonly Measure<Result>[], theirs: Result, ours: Result): string {
  const rows = measures
    .map(([name, valueOf]) => [name, ...[theirs, ours].map((result) => String(valueOf(result) ?? '–'))])
    .filter(([, ...values]) => values.some((value) => value !== '–'));
  return alignColumns([['', 'yours', 'ours'], ...rows]).join('\n');
}

export function costMeasure<Result>(kind: PartKind, costIn: (result: Result) => Cost | undefined): Measure<Result> {
  const describe = (cost?: Cost): string | undefined =>
    cost && `${+cost.mean.toPrecision(2)} (${+(cost.mean / (10 * BUDGET)).toPrecision(2)}%)`;
  return [`${kind}, ms a call (of the ${BUDGET}-second budget)`, (result) => describe(costIn(result))];
}

export function compareScores(theirs: Score, ours: Score): string {
  const measures: Measure<Score>[] = [
    [`passed, of ${ours.runs} simulated runs`, ({ passed }) => passed],
    ['touches', ({ touches }) => touches],
    ['not ended at a safe stop with a reason', ({ unsafe }) => unsafe],
    ['median miss, cm', ({ missCm }) => missCm?.median],
    ['worst miss, cm', ({ missCm }) => missCm?.max],
    ['median miss, degrees', ({ missDegrees }) => missDegrees?.median],
    ['median time, s', ({ seconds }) => seconds.median],
    ['median ratio to the least possible time', ({ pace }) => pace?.ratio.median],
    ['mean points', ({ points }) => points?.mean],
    ['median error of a fix, cm', ({ fixes }) => fixes?.errorCm?.median],
    ['pulses refused', ({ fixes }) => (fixes?.pulses ? `${fixes.refused} of ${fixes.pulses}` : undefined)],
    ...(['localizer', 'planner', 'controller'] as const).map((kind) =>
      costMeasure<Score>(kind, ({ costMs }) => costMs?.[kind]),
    ),
  ];
  return sideBySide(measures, theirs, ours);
}
