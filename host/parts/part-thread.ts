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
  #running?: { runner: Runner; loaded: Promise<PartKind[]> };
  #queue: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(script: CompiledScript, print: (text: string) => void) {
    this.script = script;
    this.#print = print;
  }

  /** Resolves to the parts that the file exports. */
  async load(): Promise<PartKind[]> {
    return (await this.#ready()).kinds;
  }

  call(kind: PartKind, input: unknown, mostSeconds: number): Promise<Answer> {
    const answer = this.#queue.then(async () => {
      const { runner } = await this.#ready();
      return this.#within(mostSeconds, runner.call(kind, input));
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

  async #ready(): Promise<{ runner: Runner; kinds: PartKind[] }> {
    if (this.#closed) throw new Error('was closed');
    const { runner, loaded } = (this.#running ??= this.#start());
    try {
      return { runner, kinds: await loaded };
    } catch (error) {
      this.#end();
      throw error;
    }
  }

  #start(): { runner: Runner; loaded: Promise<PartKind[]> } {
    const { script } = this;
    const events = { print: this.#print, onEnd: () => this.#running?.runner === runner && this.#end() };
    const runner: Runner = script.python
      ? startPythonPart(script.python, script.path, events)
      : startInThread(script, events);
    return { runner, loaded: this.#within(LOAD_SECONDS, runner.load()) };
  }

  #end(): void {
    this.#running?.runner.end();
    this.#running = undefined;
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
