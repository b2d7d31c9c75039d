import type { Worker } from 'node:worker_threads';
import { builtFile, startThread } from '../base/child.js';
import { messageOf } from '../base/errors.js';
import { type CompiledScript, placeInScript } from '../loader/compile.js';
import type { PartKind } from './types.js';

export interface ToPart {
  kind: PartKind;
  input: unknown;
}

export interface Answer {
  result: unknown;
  milliseconds: number;
}

export type FromPart = Answer | { text: string } | { thrown: string; stack?: string };

/** Seconds for a file's own top-level code, and the packages that it imports. */
const LOAD_SECONDS = 10;
const MOST_HEAP_MB = 1024;

/**
 * A team's file on a thread of its own, where it can throw, hang or fill its memory without harm to the station.
 * A thread that has died is started anew by the next call. Rejections say what the part did, such as "threw at a.ts:3: …".
 */
export class PartThread {
  readonly script: CompiledScript;
  readonly #print: (text: string) => void;
  #running?: { worker: Worker; loaded: Promise<Answer> };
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
    this.#running ??= { worker: this.#start(), loaded: this.#await(LOAD_SECONDS) };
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
      this.#running?.worker.postMessage(message);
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
    void this.#running?.worker.terminate();
    this.#running = undefined;
  }

  #start(): Worker {
    const worker = startThread(builtFile('bundle/part-worker.js'), this.script, {
      maxOldGenerationSizeMb: MOST_HEAP_MB,
    });
    const threw = (message: string, stack?: string): Error => {
      const place = placeInScript(this.script, stack);
      return new Error(`threw${place ? ` at ${place}` : ''}: ${message.replace(/\.$/, '')}`);
    };
    const die = (error: Error): void => {
      if (this.#running?.worker !== worker) return;
      this.#end();
      this.#settle?.(error);
    };
    worker.on('message', (message: FromPart) => {
      if ('text' in message) this.#print(message.text);
      else if (this.#running?.worker === worker)
        this.#settle?.('thrown' in message ? threw(message.thrown, message.stack) : message);
    });
    worker.on('error', (error) => die(threw(messageOf(error), error?.stack)));
    worker.on('exit', (code) => die(new Error(`exited with code ${code}`)));
    return worker;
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
