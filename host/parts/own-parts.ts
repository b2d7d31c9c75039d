import { inspect } from 'node:util';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { BUDGET } from '../config/limits.js';
import { type CompiledScript, shortPath } from '../loader/compile.js';
import { isPython } from '../loader/python.js';
import { PartThread } from './part-thread.js';
import { PART_KINDS, type PartInputs, type PartKind } from './types.js';

/** One function of a team's file. */
export interface Part<Kind extends PartKind> {
  readonly file: string;
  /** Rejects with an error that names the part. */
  call(input: PartInputs[Kind]): Promise<unknown>;
  /** An error that names the part and says what it did. */
  blame(what: string): JobError;
}

export interface PartEvents {
  /** What a part printed. */
  output: string;
  /** A file has come into use. */
  used: undefined;
  cost: { part: PartKind; milliseconds: number };
}

/** The seconds after which a part counts as hung. The car stands while a planner thinks. */
const LONGEST_CALL: Record<PartKind, number> = { localizer: 2 * BUDGET, planner: 10, controller: BUDGET };

/** `{ x, y }` becomes `{"x": …, "y": …}`. */
const inPython = (wanted: string): string =>
  wanted.replace(/\{ (\w+), (\w+) \}/, '{"$1": …, "$2": …}').replace('undefined', 'None');

export function nonsense(part: Pick<Part<PartKind>, 'blame' | 'file'>, result: unknown, wanted: string): JobError {
  const shown = inspect(result, { breakLength: Infinity, depth: 2, maxArrayLength: 3, maxStringLength: 80 });
  return part.blame(`returned ${shown}. It must return ${isPython(part.file) ? inPython(wanted) : wanted}`);
}

/** The parts that stand in for the station's own. A later file's part replaces an earlier one's. */
export class OwnParts extends Emitter<PartEvents> {
  /** By path, in the order of use. */
  readonly #files = new Map<string, Partial<Record<PartKind, PartThread>>>();

  get isEmpty(): boolean {
    return this.#files.size === 0;
  }

  uses(path: string): boolean {
    return this.#files.has(path);
  }

  /** Resolves to the parts that the file has. If it cannot be loaded, all stays as it was. A `reload` keeps its rank. */
  async load(script: CompiledScript, { reload = false } = {}): Promise<PartKind[]> {
    const open = (): PartThread => new PartThread(script, (text) => this.emit('output', text));
    const opened = [open()];
    try {
      const kinds = await opened[0]!.load().catch((error: unknown) => {
        throw new InputError(`Loading ${shortPath(script.path)} ${messageOf(error)}. Mend it and save again.`);
      });
      if (kinds.length === 0)
        throw new InputError(
          `${shortPath(script.path)} exports no function named ${PART_KINDS.join(', ')}. Write, for instance: ${script.python ? 'def controller(step): …' : 'export function controller({ pose, path }) { … }'}`,
        );
      // A localizer gets its own thread, or it would keep the controller waiting.
      if (kinds.length > 1 && kinds.includes('localizer')) await opened[opened.push(open()) - 1]!.load();
      this.#closeFile(script.path);
      if (!reload) this.#files.delete(script.path);
      this.#files.set(
        script.path,
        Object.fromEntries(kinds.map((kind) => [kind, opened.at(kind === 'localizer' ? -1 : 0)])),
      );
      return kinds;
    } catch (error) {
      for (const thread of opened) void thread.close();
      throw error;
    }
  }

  /** Each call goes to the file as it was last loaded. */
  get<Kind extends PartKind>(kind: Kind): Part<Kind> | undefined {
    const thread = (): PartThread | undefined => [...this.#files.values()].findLast((threads) => threads[kind])?.[kind];
    const first = thread();
    if (!first) return undefined;
    const file = shortPath(first.script.path);
    const blame = (what: string): JobError => new JobError(`The ${kind} in ${file} ${what}.`);
    const call = async (input: PartInputs[Kind]): Promise<unknown> => {
      const { result, milliseconds } = await (thread() ?? first)
        .call(kind, input, LONGEST_CALL[kind])
        .catch((error: unknown) => {
          throw blame(messageOf(error));
        });
      this.emit('cost', { part: kind, milliseconds });
      return result;
    };
    return { file, call, blame };
  }

  /** Goes back to the station's own parts. */
  clear(): void {
    for (const path of this.#files.keys()) this.#closeFile(path);
    this.#files.clear();
  }

  #closeFile(path: string): void {
    for (const thread of Object.values(this.#files.get(path) ?? {})) void thread.close();
  }
}
