// `kitt locate --use`: a team's localizer on the pulses that the station's own has found.

import { setImmediate } from 'node:timers/promises';
import { InputError } from '../base/errors.js';
import { distance, formatPoint, type Point } from '../base/geometry.js';
import { median, round, sum } from '../base/numbers.js';
import { ScriptLibrary } from '../loader/library.js';
import { isOurs } from '../locate/pulse.js';
import { locateOpened, NO_TAKES, openTakes, type Takes, type TakesJob } from '../locate/recordings/file.js';
import type { Summary } from '../locate/summary.js';
import { costOf } from '../parts/cost.js';
import { relocate } from '../parts/own-localizer.js';
import { OwnParts } from '../parts/own-parts.js';
import { useParts } from '../parts/use-parts.js';
import { type Located, nameOf } from '../setup/locate-named.js';
import { costMeasure, type Measure, sideBySide } from './comparison.js';
import { alignColumns } from './error-table.js';

type Side = 'theirs' | 'ours';

/** What both localizers made of one take. */
interface Compared {
  name: string;
  truth?: Point;
  theirs: Summary | Error;
  ours: Summary;
}

const errorOf = (summary: Summary | Error, truth?: Point): number | undefined =>
  truth && !(summary instanceof Error) && summary.ok ? round(distance(summary, truth), 1) : undefined;
const fixesIn = (summary: Summary | Error): number =>
  summary instanceof Error ? 0 : summary.pulses.filter(({ ok }) => ok).length;

export class OwnLocate {
  readonly #parts = new OwnParts();
  readonly #compared: Compared[] = [];
  /** Of each pulse, in milliseconds. */
  readonly #costs: Record<Side, number[]> = { theirs: [], ours: [] };
  /** What the team's localizer made of each take, by the station's own result. */
  readonly #answers = new WeakMap<Summary, { theirs: Summary | Error; costMs?: number }>();
  #lastRun: Promise<unknown> = Promise.resolve();

  async load(files: readonly string[], python?: string): Promise<void> {
    this.#parts.on('output', (text) => process.stderr.write(text));
    this.#parts.on('cost', ({ milliseconds }) => this.#costs.theirs.push(milliseconds));
    await useParts(this.#parts, new ScriptLibrary(undefined, { python }), files);
    if (!this.#parts.get('localizer'))
      throw new InputError('No file after --use exports a localizer, which is the only part that kitt locate uses.');
  }

  close(): void {
    this.#parts.clear();
  }

  /** Takes the place of the worker pool, so that a file is opened and decoded once for both localizers. One job runs at a time. */
  run(job: TakesJob, onProgress?: (share: number) => void): Promise<Takes | 'apart'> {
    const running = this.#lastRun.then(() => this.#locateBoth(job, onProgress));
    // The pause lets each result be printed before the next file is begun.
    this.#lastRun = running.catch(() => undefined).then(() => setImmediate());
    return running;
  }

  async #locateBoth(job: TakesJob, onProgress?: (share: number) => void): Promise<Takes | 'apart'> {
    const recording = openTakes(job);
    if (!recording || recording === 'apart') return recording ?? NO_TAKES;
    try {
      const localizer = this.#parts.get('localizer')!;
      const result = locateOpened(recording, job, onProgress);
      for (const [index, { summary }] of result.takes.entries()) {
        const calls = this.#costs.theirs.length;
        const theirs = await relocate(localizer, recording.takes[index]!, summary, job.config).catch(
          (error: unknown) => error as Error,
        );
        this.#answers.set(summary, { theirs, costMs: costOf(this.#costs.theirs.slice(calls))?.mean });
      }
      return result;
    } finally {
      recording.close();
    }
  }

  /** The team's result for what `run` located, and the keys that go `beside` it in JSON. */
  resultFor(located: Located, truth?: Point): { outcome: Summary | Error; beside: object } {
    const { outcome: ours, milliseconds = 0 } = located;
    if (ours instanceof Error) return { outcome: ours, beside: {} };
    const { theirs, costMs } = this.#answers.get(ours)!;
    const perPulse = milliseconds / Math.max(1, ours.pulses.length);
    this.#costs.ours.push(...ours.pulses.map(() => perPulse));
    this.#compared.push({ name: nameOf(located), truth, theirs, ours });
    const position = ours.ok
      ? { ok: true, x: ours.x, y: ours.y, sigma: ours.sigma }
      : { ok: false, reason: ours.reason };
    const error = truth && (errorOf(ours, truth) ?? null);
    return { outcome: theirs, beside: { costMs, ours: { ...position, error, costMs: perPulse } } };
  }

  compare(): string {
    const labelled = this.#compared.filter(({ truth }) => truth);
    const pulses = sum(this.#compared.map(({ ours }) => ours.pulses.filter(isOurs).length));
    const errors = (side: Side): number[] => labelled.flatMap((each) => errorOf(each[side], each.truth) ?? []);
    const ifAny = (values: number[], pick: (values: number[]) => number): string | undefined =>
      values.length > 0 ? pick(values).toFixed(1) : undefined;
    const measures: Measure<Side>[] = [
      ['median error, cm', (side) => ifAny(errors(side), median)],
      ['worst error, cm', (side) => ifAny(errors(side), (values) => Math.max(...values))],
      ['files refused', (side) => labelled[0] && `${labelled.length - errors(side).length} of ${labelled.length}`],
      ['pulses refused', (side) => `${pulses - sum(this.#compared.map((each) => fixesIn(each[side])))} of ${pulses}`],
      costMeasure('localizer', (side) => costOf(this.#costs[side])),
    ];
    const rows = labelled.map(({ name, truth, theirs, ours }) => [
      name,
      formatPoint(truth!),
      ...[theirs, ours].map((each) => errorOf(each, truth)?.toFixed(1) ?? 'refused'),
    ]);
    const files = rows.length > 0 ? ['', ...alignColumns([['file', 'true', 'your error', 'our error'], ...rows])] : [];
    return [...files, '', sideBySide(measures, 'theirs', 'ours')].join('\n');
  }
}
