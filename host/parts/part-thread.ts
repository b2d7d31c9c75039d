import { entryPoint } from '../base/package.js';
import { Thread, ThreadEnded } from '../base/thread.js';
import { type CompiledScript, placeInScript } from '../loader/compile.js';
import type { PartSide } from './part-worker.js';
import { startPythonPart } from './python-part.js';
import { type Answer, type Runner, type RunnerEvents, threw } from './runner.js';
import type { PartKind } from './types.js';

/** Seconds for a file's own top-level code, and the packages that it imports. */
const LOAD_SECONDS = 10;
const MOST_HEAP_MB = 1024;

function startInThread(script: CompiledScript, { print, onEnd }: RunnerEvents): Runner {
  const resourceLimits = { maxOldGenerationSizeMb: MOST_HEAP_MB };
  const thread = new Thread<PartSide>(entryPoint('part-worker'), { offered: { print }, onEnd, resourceLimits });
  const explain = (error: Error): never => {
    if (!(error instanceof ThreadEnded)) throw threw(error.message, placeInScript(script, error.stack));
    if (error.uncaught) explain(error.uncaught);
    throw new Error(`exited with code ${error.exitCode}`);
  };
  return {
    load: () => thread.remote.load(script).catch(explain),
    call: (kind, input) => thread.remote.call(kind, input).catch(explain),
    end: () => void thread.end(),
  };
}

/**
 * A team's file on a thread or in a process of its own, where it can throw, hang or fill its memory without harm to the station.
 * One that has died is started anew by the next call. Rejections say what the part did, such as "threw at a.ts:3: …".
 */
export class PartThread {
  readonly script: CompiledScript;
  readonly #print: (text: string) => void;
  #runner?: Runner;
  #queue: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(script: CompiledScript, print: (text: string) => void) {
    this.script = script;
    this.#print = print;
  }

  /** Starts the file, and resolves to the parts that it exports. */
  async load(): Promise<PartKind[]> {
    const start = this.script.python ? startPythonPart : startInThread;
    const events = { print: this.#print, onEnd: () => this.#runner === runner && this.#end() };
    const runner: Runner = (this.#runner = await start(this.script, events));
    try {
      return await this.#within(LOAD_SECONDS, runner.load());
    } catch (error) {
      this.#end();
      throw error;
    }
  }

  call(kind: PartKind, input: unknown, mostSeconds: number): Promise<Answer> {
    const answer = this.#queue.then(async () => {
      if (this.#closed) throw new Error('was closed');
      if (!this.#runner) await this.load();
      return this.#within(mostSeconds, this.#runner!.call(kind, input));
    });
    this.#queue = answer.catch(() => undefined);
    return answer;
  }

  /** A call that is under way still gets its answer. */
  async close(): Promise<void> {
    await this.#queue;
    this.#closed = true;
    this.#end();
  }

  #end(): void {
    this.#runner?.end();
    this.#runner = undefined;
  }

  /** By the wall clock, since simulated time stands still for a part. */
  #within<T>(seconds: number, answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new Error(`hung: it gave no answer in ${seconds} s`));
        this.#end();
      }, 1000 * seconds);
      answer.finally(() => clearTimeout(timer)).then(resolve, reject);
    });
  }
}
