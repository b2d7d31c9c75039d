import { bisector } from 'd3-array';
import type { RecordOf, RecordType, RunRecord } from './records.js';

/** A record of these types holds until the next, however long ago it came. */
const LASTING: readonly RecordType[] = [
  'controls',
  'link',
  'battery',
  'task',
  'target',
  'plan',
  'obstacles',
  'particles',
  'scene',
];

const byTime = bisector(({ t }: RunRecord) => t);

/** Records by type, in order of time. The page uses this too, so it imports nothing of Node. */
export class History {
  readonly #lists = new Map<RecordType, RunRecord[]>();

  constructor(records: Iterable<RunRecord> = []) {
    for (const record of records) this.add(record);
  }

  add(record: RunRecord): void {
    if (!this.#lists.has(record.type)) this.#lists.set(record.type, []);
    this.#lists.get(record.type)?.push(record);
  }

  /** Those after `from`, up to and including `to`. */
  of<Type extends RecordType>(type: Type, from = -Infinity, to = Infinity): RecordOf<Type>[] {
    const list = this.#lists.get(type) ?? [];
    return list.slice(byTime.right(list, from), byTime.right(list, to)) as RecordOf<Type>[];
  }

  latest<Type extends RecordType>(type: Type, time = Infinity): RecordOf<Type> | undefined {
    const list = this.#lists.get(type) ?? [];
    return list[byTime.right(list, time) - 1] as RecordOf<Type> | undefined;
  }

  all(): RunRecord[] {
    return [...this.#lists.values()].flat().sort((a, b) => a.t - b.t);
  }

  forgetBefore(time: number): void {
    for (const [type, list] of this.#lists) list.splice(0, byTime.right(list, time) - (LASTING.includes(type) ? 1 : 0));
  }
}
