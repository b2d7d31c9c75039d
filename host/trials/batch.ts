import { range, transpose } from 'd3-array';
import { mean, median, quantile, round, sum } from '../base/numbers.js';
import { entryPoint } from '../base/package.js';
import { WorkerPool } from '../base/worker-pool.js';
import { type Cost, costOf } from '../parts/cost.js';
import { PART_KINDS, type PartKind } from '../parts/types.js';
import { FAMILY_NAMES } from '../sim/true-car.js';
import type { TrialJob, TrialResult } from './trial.js';

type Spread = Record<'median' | 'p95' | 'max', number>;

export interface Score {
  runs: number;
  passed: number;
  touches: number;
  /** Failed runs that did not end standing, on the field, untouched and with a reason. */
  unsafe: number;
  /** One of these, by what the script aims at. */
  missCm?: Spread;
  missDegrees?: Spread;
  /** On a map: of each run's median error in position. */
  errorCm?: Spread;
  withinTwoSigma?: number;
  poses?: Record<NonNullable<TrialResult['answer']>, number>;
  seconds: { median: number };
  /** In challenges A to D: the time spent driving, the least possible, and the ratio of the two in each run that passed. */
  pace?: { drivingSeconds: number; leastSeconds: number; ratio: Record<'median' | 'p95', number> };
  /** Where the cars are of several families: the runs, passes and median ratio of each. */
  families?: Record<string, { runs: number; passed: number; ratio?: number }>;
  points?: { mean: number };
  /** Of a Python program: the runs in which it looked at the truth, and those that a thread kept to real time. */
  readState?: number;
  ranInRealTime?: number;
  obstacles?: TrialResult['obstacles'];
  /** With a team's parts: the pulses that were refused, the error of the fixes, and the time of one call of each part. */
  fixes?: { pulses: number; refused: number; errorCm?: Spread };
  costMs?: Partial<Record<PartKind, Cost>>;
}

/** Gives the results of each job. Run i has seed `job.seed + i`, so any one of them can be repeated alone. */
export async function runTrials(
  jobs: readonly TrialJob[],
  runs: number,
  onProgress?: (share: number) => void,
): Promise<TrialResult[][]> {
  const pool = new WorkerPool<TrialJob, TrialResult>(entryPoint('trial-worker'));
  let done = 0;
  const run = (job: TrialJob, index: number): Promise<TrialResult> =>
    pool.run({ ...job, seed: (job.seed + index) % 2 ** 32 }).finally(() => onProgress?.(++done / runs / jobs.length));
  try {
    // The jobs take turns, so that none has only the first runs, in which the threads are still slow.
    return transpose(await Promise.all(range(runs).map((index) => Promise.all(jobs.map((job) => run(job, index))))));
  } finally {
    await pool.close();
  }
}

function spreadOf(values: readonly number[]): Spread | undefined {
  if (values.length === 0) return undefined;
  return {
    median: round(median(values), 1),
    p95: round(quantile(values, 0.95), 1),
    max: round(quantile(values, 1), 1),
  };
}

function paceOf(results: readonly TrialResult[]): Score['pace'] {
  const timed = results.filter(({ fault, drivingSeconds, leastSeconds }) => !fault && drivingSeconds && leastSeconds);
  if (timed.length === 0) return undefined;
  const ratios = timed.map(({ drivingSeconds, leastSeconds }) => drivingSeconds! / leastSeconds!);
  return {
    drivingSeconds: round(median(timed.map(({ drivingSeconds }) => drivingSeconds!)), 1),
    leastSeconds: round(median(timed.map(({ leastSeconds }) => leastSeconds!)), 1),
    ratio: { median: round(median(ratios), 2), p95: round(quantile(ratios, 0.95), 2) },
  };
}

function familiesOf(results: readonly TrialResult[]): Score['families'] {
  const names = FAMILY_NAMES.filter((name) => results.some(({ family }) => family === name));
  const scores = names.map((name) => {
    const own = results.filter(({ family }) => family === name);
    const passed = own.filter(({ fault }) => !fault).length;
    return [name, { runs: own.length, passed, ratio: paceOf(own)?.ratio.median }] as const;
  });
  return names.length > 1 ? Object.fromEntries(scores) : undefined;
}

export function score(results: readonly TrialResult[]): Score {
  const answered = (answer: TrialResult['answer']): number =>
    results.filter((result) => result.answer === answer).length;
  const covered = results.flatMap((result) => result.covered ?? []);
  const points = results.flatMap((result) => result.points ?? []);
  const count = (key: 'present' | 'found' | 'false'): number =>
    sum(results.map(({ obstacles }) => obstacles?.[key] ?? 0));
  const failures = results.filter(({ fault }) => fault);
  const works = results.flatMap(({ work }) => work ?? []);
  return {
    runs: results.length,
    passed: results.length - failures.length,
    touches: sum(results.map(({ touches }) => touches)),
    unsafe: failures.filter(({ safe, reason }) => !safe || !reason).length,
    [results[0]?.unit === 'degrees' ? 'missDegrees' : 'missCm']: spreadOf(results.flatMap(({ miss }) => miss ?? [])),
    errorCm: spreadOf(results.flatMap(({ error }) => error ?? [])),
    withinTwoSigma: covered.length > 0 ? round(mean(covered), 3) : undefined,
    poses: results[0]?.answer && { right: answered('right'), unsure: answered('unsure'), wrong: answered('wrong') },
    seconds: { median: round(median(results.map(({ seconds }) => seconds)), 1) },
    pace: paceOf(results),
    families: familiesOf(results),
    obstacles: results[0]?.obstacles && { present: count('present'), found: count('found'), false: count('false') },
    points: points.length > 0 ? { mean: round(mean(points), 1) } : undefined,
    ...(results[0]?.readState !== undefined && {
      readState: results.filter(({ readState }) => readState).length,
      ranInRealTime: results.filter(({ ranInRealTime }) => ranInRealTime).length,
    }),
    ...(works.length > 0 && {
      fixes: {
        pulses: sum(works.map(({ pulses }) => pulses)),
        refused: sum(works.map(({ pulses, errors }) => pulses - errors.length)),
        errorCm: spreadOf(works.flatMap(({ errors }) => errors)),
      },
      costMs: Object.fromEntries(PART_KINDS.map((kind) => [kind, costOf(works.flatMap(({ costs }) => costs[kind]))])),
    }),
  };
}
