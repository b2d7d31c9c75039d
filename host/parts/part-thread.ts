import { builtFile, startThread } from '../base/child.js';
import { messageOf } from '../base/errors.js';
import { type CompiledScript, placeInScript } from '../loader/compile.js';
import { startPythonPart } from './python-part.js';
import type { Answer, FromPart, Runner, RunnerEvents, ToPart } from './runner.js';
import type { PartKind } from './types.js';

/** Seconds for a file's own top-level code, and the packages that it imports. */
const LOAD_SECONDS = 10;
const MOST_HEAP_MB = 1024;

function threw(script: CompiledScript, { thrown, stack, place }: Extract<FromPart, { thrown: string }>): Error {
  place ??= placeInScript(script, stack);
  return new Error(`threw${place ? ` at ${place}` : ''}: ${thrown.replace(/\.$/, '')}`);
}

function startInThread(script: CompiledScript, { hear, die }: RunnerEvents): Runner {
  const worker = startThread(builtFile('bundle/part-worker.js'), script, { maxOldGenerationSizeMb: MOST_HEAP_MB });
  worker.on('message', hear);
  worker.on('error', (error) => die(threw(script, { thrown: messageOf(error), stack: error?.stack })));
  worker.on('exit', (code) => die(new Error(`exited with code ${code}`)));
  return { post: (message) => worker.postMessage(message), end: () => void worker.terminate() };
}

/**
 * A team's file on a thread or in a process of its own, where it can throw, hang or fill its memory without harm to the station.
 * A thread that has died is started anew by the next call. Rejections say what the part did, such as "threw at a.ts:3: …".
 */
export class PartThread {
  readonly script: CompiledScript;
  readonly #print: (text: string) => void;
  #running?: { runner: Runner; loaded: Promise<Answer> };
  #settle?: (outcome: Answer | Error) => void;
  #queue: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(script: CompiledScript, print: (text: string) => void) {
    this.script = script;
    this.#print = print;
  }

  /** Resolves to the parts that the file exports. */
  async load(): Promise<PartKind[]> {
    if (this.#closed) throw new Error('was closed');
    this.#running ??= { runner: this.#start(), loaded: this.#await(LOAD_SECONDS) };
    try {
      return (await this.#running.loaded).result as PartKind[];
    } catch (error) {
      this.#end();
      throw error;
    }
  }

  call(message: ToPart, mostSeconds: number): Promise<Answer> {
    const answer = this.#queue.then(async () => {
      await this.load();
      this.#running?.runner.post(message);
      return this.#await(mostSeconds);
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
    this.#running?.runner.end();
    this.#running = undefined;
  }

  #start(): Runner {
    const { script } = this;
    const isCurrent = (): boolean => this.#running?.runner === runner;
    const hear = (message: FromPart): void => {
      if ('text' in message) this.#print(message.text);
      else if (isCurrent()) this.#settle?.('thrown' in message ? threw(script, message) : message);
    };
    const die = (error: Error): void => {
      if (!isCurrent()) return;
      this.#end();
      this.#settle?.(error);
    };
    const runner = script.python
      ? startPythonPart(script.python, script.path, { hear, die })
      : startInThread(script, { hear, die });
    return runner;
  }

  /** By the wall clock, since simulated time stands still for a part. */
  #await(seconds: number): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#end();
        this.#settle?.(new Error(`hung: it gave no answer in ${seconds} s`));
      }, 1000 * seconds);
      this.#settle = (outcome): void => {
        clearTimeout(timer);
        this.#settle = undefined;
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
    });
  }
}
