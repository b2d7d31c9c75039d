import { EventEmitter, once } from 'node:events';
import { InputError, JobError, messageOf, UserStop } from '../base/errors.js';
import type { Evaluator } from './evaluator.js';
import { isIncomplete } from './rewrite.js';
import { Cancelled, type Subject } from './subject.js';

export interface ShellOutput {
  result(text: string): void;
  failure(error: Error): void;
  /** Nothing is left to run. */
  idle?(): void;
}

const STOP = /^\s*(?:await\s+)?(?:kitt\.)?(stop|brake)\s*\(\s*\)/;

/** Runs input in order, whether typed, pasted or piped. */
export class Shell {
  busy = false;
  readonly #subject: Subject;
  readonly #evaluator: Evaluator;
  readonly #output: ShellOutput;
  readonly #waiting: string[] = [];
  readonly #input = new EventEmitter();
  #ended = false;
  /** Lines that come in one piece while nothing runs are a pasted program, in which a stop has its place. */
  #pasting = false;

  constructor(subject: Subject, evaluator: Evaluator, output: ShellOutput) {
    this.#subject = subject;
    this.#evaluator = evaluator;
    this.#output = output;
  }

  submit(source: string): void {
    this.#waiting.push(source);
    this.#input.emit('change');
  }

  /**
   * Takes a line from a terminal, after the lines of a statement that was incomplete.
   * One that begins with `stop()` or `brake()` does not wait its turn.
   */
  enter(source: string): 'taken' | 'incomplete' {
    const lines = source.trim().split(/[\r\n]+/);
    const incomplete = isIncomplete(source);
    const isPartOfMore = incomplete || lines.length > 1;
    const [, stop] = (!this.#pasting && STOP.exec(lines.at(-1)!)) || [];
    if (!this.busy && !this.#pasting) {
      this.#pasting = true;
      setImmediate(() => (this.#pasting = false));
    }
    // A bracket that was left open must not swallow a stop.
    if (stop && (!isPartOfMore || this.busy || this.#subject.isDriven)) {
      this.interrupt(new UserStop(`Cancelled by ${stop}().`));
      this.submit(isPartOfMore ? `${stop}()` : source);
    } else if (!incomplete) {
      this.submit(source);
    }
    return incomplete ? 'incomplete' : 'taken';
  }

  /** No more input will come. */
  end(): void {
    this.#ended = true;
    this.#input.emit('change');
  }

  /** Stops the car. Input that was waiting is dropped, or it would set the car off again. */
  interrupt(reason: UserStop = new Cancelled(this.#subject)): void {
    this.#waiting.length = 0;
    this.#subject.halt(reason);
  }

  /** Resolves when the input has ended and all of it has run. */
  async run(): Promise<void> {
    const onUncaught = (error: unknown): void => {
      const failure =
        error instanceof InputError
          ? error
          : new JobError(`Uncaught error, so ${this.#subject.words.stopped}: ${messageOf(error)}`);
      this.#subject.halt(failure);
      if (!this.busy) this.#output.failure(failure);
    };
    process.on('uncaughtException', onUncaught);
    while (!this.#ended || this.#waiting.length > 0) {
      const source = this.#waiting.shift();
      if (source === undefined) await once(this.#input, 'change');
      else await this.#execute(source);
    }
    process.off('uncaughtException', onUncaught);
  }

  async #execute(source: string): Promise<void> {
    const { signal } = this.#subject;
    // The dashboard cancels too, and so does a Ctrl-C that breaks into a loop.
    const dropWaiting = (): void => void (signal.reason instanceof UserStop && this.#waiting.splice(0));
    signal.addEventListener('abort', dropWaiting);
    this.busy = true;
    try {
      const text = await this.#evaluator.evaluate(source);
      if (text !== undefined) this.#output.result(text);
    } catch (error) {
      this.#output.failure(error as Error);
    }
    signal.removeEventListener('abort', dropWaiting);
    this.busy = false;
    if (this.#waiting.length === 0 && !this.#ended) this.#output.idle?.();
  }
}
