import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../base/errors.js';
import { parseJson, plural, readTextFile } from '../base/text.js';
import { parseConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { History } from './history.js';
import { type Header, headerSchema, LOG_FORMAT, RECORDS, type RecordType, type RunRecord } from './records.js';
import { LOG_FILE } from './writer.js';

export interface Run {
  folder: string;
  header: Header;
  config: Config;
  records: RunRecord[];
  history: History;
  /** The station's clock when the run began, and at its last record. */
  start: number;
  end: number;
  warnings: string[];
}

/** Over two hours of driving. */
const MOST_LOG_BYTES = 256 * 2 ** 20;

/** A run's folder, its log file, or a folder of runs, which stands for the newest. */
function findLog(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  const newest = ['.', ...readdirSync(path).sort().reverse()]
    .map((name) => join(path, name, LOG_FILE))
    .find((log) => existsSync(log));
  if (newest) return newest;
  throw new InputError(`${path} holds no ${LOG_FILE}. Name a run's folder, such as one under runs/.`);
}

export function readRun(path: string): Run {
  const log = findLog(path);
  const lines = readTextFile(log, MOST_LOG_BYTES)
    .split(/\r\n|\r|\n/)
    .map((text, index) => ({ text, number: index + 1 }))
    .filter(({ text }) => text.trim());
  const first = parseJson(lines.shift()?.text ?? '') as Partial<Header> | null | undefined;
  if (Number(first?.format) > LOG_FORMAT)
    throw new InputError(`${log} has format ${first?.format}, which needs a newer KITT Station. Update it.`);
  const header = headerSchema.safeParse(first).data;
  if (!header)
    throw new InputError(
      `${log} is not a run log: its first line is no header. Name a run's folder, such as one under runs/.`,
    );

  const records: RunRecord[] = [];
  const damaged: number[] = [];
  for (const { text, number } of lines) {
    const value = parseJson(text) as { type?: unknown } | null | undefined;
    // A later release may have added types.
    if (typeof value?.type === 'string' && !Object.hasOwn(RECORDS, value.type)) continue;
    const record = value?.type === undefined ? undefined : RECORDS[value.type as RecordType]?.safeParse?.(value).data;
    if (record) records.push(record);
    else damaged.push(number);
  }
  records.sort((a, b) => a.t - b.t);

  const warnings =
    records.at(-1)?.type === 'end' ? [] : [`${log} ends abruptly, as after a crash; all that it holds was read.`];
  if (warnings.length > 0 && damaged.at(-1) === lines.at(-1)?.number) damaged.pop();
  if (damaged.length > 0)
    warnings.push(
      `${log} has ${plural(damaged.length, 'damaged line')}, first line ${damaged[0]}; the others were read.`,
    );
  const [start, end] = [header.t, records.at(-1)?.t ?? header.t];
  const config = parseConfig(header.config, log);
  return { folder: dirname(log), header, config, records, history: new History(records), start, end, warnings };
}
