import { InputError, JobError, messageOf } from '../base/errors.js';
import { mean } from '../base/numbers.js';
import { MOST_CHANNELS } from '../config/limits.js';
import { groupByNumber, labelOf, splitNumber } from '../formats/recording-name.js';
import type { TakesJob } from '../locate/recordings/file.js';
import type { TakesPool } from '../locate/recordings/file-pool.js';
import type { Summary } from '../locate/summary.js';
import { expandRecordings, type Found } from './recordings.js';

export interface Located {
  /** A path, or for a file per microphone their pattern. */
  file: string;
  files: string[];
  take?: number;
  outcome: Summary | Error;
  /** Those of the summary's warnings that concern the whole file. */
  fileWarnings: string[];
  /** What it took to find the pulses. */
  milliseconds?: number;
}

export function nameOf({ file, take }: Located): string {
  return take === undefined ? file : `${file}#${take}`;
}

/** The names under which a table of true positions may list it, the most exact first. */
export function aliasesOf(located: Located): string[] {
  const { file, files } = located;
  return [nameOf(located), ...files, ...(files.length > 1 ? [file.replace(/[-_ .]?\*(?=[^*]*$)/, '')] : [])];
}

/** Files whose last numbers could count microphones are tried together. */
function gather(found: readonly Found[]): Found[][] {
  return groupByNumber(found, ({ path }) => path).flatMap((group) => {
    const numbers = group.map(({ path }) => splitNumber(path)?.number ?? Infinity);
    const couldBeMicrophones = numbers.at(-1)! <= MOST_CHANNELS && new Set(numbers).size === group.length;
    return couldBeMicrophones ? [group] : group.map((each) => [each]);
  });
}

/** Locates what files, folders and patterns stand for, all at once, and yields each take in the order of the names. */
export async function* locateNamed(
  pool: Pick<TakesPool, 'run'>,
  names: readonly string[],
  job: Omit<TakesJob, 'path'>,
  onProgress?: (share: number) => void,
): AsyncGenerator<Located, void> {
  const found = expandRecordings(names, job.config.beacon.reference);
  const shares = new Map(found.map((each) => [each, 0]));
  const run = async (group: Found[]): Promise<Located[] | 'apart'> => {
    const files = group.map(({ path }) => path);
    const file = labelOf(files);
    const report = (share: number): void => {
      for (const each of group) shares.set(each, share);
      onProgress?.(mean([...shares.values()]));
    };
    try {
      const result = await pool.run(
        { ...job, path: files, guessed: files.length > 1, optional: group.every(({ optional }) => optional) },
        report,
      );
      if (result === 'apart') return result;
      return result.takes.map(({ number, summary }) => ({
        file,
        files,
        take: number,
        outcome: summary,
        fileWarnings: result.warnings,
        milliseconds: result.milliseconds / result.takes.length,
      }));
    } catch (error) {
      const outcome = error instanceof InputError ? error : new JobError(`${file}: ${messageOf(error)}`);
      return [{ file, files, outcome, fileWarnings: [] }];
    }
  };

  const results = new Map<Found, Promise<Located[] | 'apart'>>();
  for (const group of gather(found)) {
    const together = run(group);
    const first = found.find((each) => group.includes(each));
    for (const each of group)
      results.set(
        each,
        together.then((result) => (result === 'apart' ? run([each]) : each === first ? result : [])),
      );
  }
  let count = 0;
  for (const each of found) {
    const result = await results.get(each)!;
    if (result === 'apart') continue;
    count += result.length;
    yield* result;
  }
  if (count === 0)
    throw new InputError(`There is no recording in ${names.join(', ')}. Name a file, or another folder.`);
}
