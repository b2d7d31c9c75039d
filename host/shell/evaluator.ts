import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import { constants, runInThisContext } from 'node:vm';
import { unlessAborted } from '../base/abort.js';
import { codeOf, InputError, JobError } from '../base/errors.js';
import { nearestWord } from '../base/text.js';
import { strictPromise } from '../loader/strict-promise.js';
import type { Keyboard } from '../station/commands/command.js';
import { TOOLBOX } from '../toolbox/index.js';
import type { Names } from './awaits.js';
import { interruptible } from './interruptible.js';
import { printValue } from './print.js';
import { results, RUNTIME } from './results.js';
import { mayHoldThread, rewrite } from './rewrite.js';
import { Cancelled, type Subject } from './subject.js';

const MOST_QUEUED = 1000;
const LONGEST_LOOP_MS = 2000;
const REWRITTEN = new RegExp(`${RUNTIME}\\.\\w+\\(\\.\\.\\.\\)`, 'g');

/** Runs what is typed at the prompt. Commands are globals, and run one after the other. */
export class Evaluator {
  readonly #subject: Subject;
  readonly #interruptible: typeof interruptible;
  readonly #keyboard?: Keyboard;
  readonly #names: Names;
  /** The signal of the input from which the running code stems, however many awaits and timers ago. */
  readonly #origin = new AsyncLocalStorage<AbortSignal>();
  readonly #kitt: Record<string, unknown> = { ...TOOLBOX };
  #queue: Promise<unknown>[] = [];
  #last?: { name: string; result: unknown };
  #loopStart?: number;
  /** Whether Ctrl-C can break into the running code. */
  #breakable = false;

  constructor(subject: Subject, runInterruptibly = interruptible, keyboard?: Keyboard) {
    this.#keyboard = keyboard;
    this.#subject = subject;
    const commands = new Set(Object.keys(subject.commands));
    this.#names = { commands, functions: new Map() };
    this.#interruptible = runInterruptibly;
    const kitt = this.#kitt;
    for (const name of commands) {
      const call = (...args: unknown[]): Promise<unknown> => strictPromise(this.#enqueue(name, args), `${name}()`);
      Object.defineProperty(call, 'name', { value: name });
      const set = (value: unknown): void => {
        if (subject.isReserved(name)) throw new InputError(`"${name}" is a command. Choose another name.`);
        commands.delete(name);
        Object.defineProperty(globalThis, name, { value, writable: true });
      };
      Object.defineProperty(globalThis, name, { get: () => call, set, configurable: true });
      kitt[name] = call;
    }
    // A timer from the prompt ends with its input, or it could set the car off again.
    const cancellable =
      (set: typeof setTimeout | typeof setInterval) =>
      (action: (...args: unknown[]) => void, delay: number, ...args: unknown[]): number => {
        const signal = this.#signal;
        const timer = set(() => (signal.aborted ? clearInterval(timer) : action(...args)), delay);
        return Number(timer);
      };
    const runtime = {
      ...results,
      checkLoop: () => this.#checkLoop(),
      setTimeout: cancellable(setTimeout),
      setInterval: cancellable(setInterval),
    };
    // The name of a function on arrays may always be taken for a variable.
    Object.assign(globalThis, TOOLBOX, { kitt, [RUNTIME]: runtime });
  }

  /** Resolves to the text to print, once every command that the input started has ended. */
  async evaluate(source: string): Promise<string | undefined> {
    const subject = this.#subject;
    const { signal } = subject;
    this.#last = undefined;
    try {
      const running = this.#origin.run(signal, () => this.#start(source));
      const [last] = (await unlessAborted(running, signal)) ?? [];
      const value: unknown = await unlessAborted(resultOf(last), signal);
      while (this.#queue.length > 0) await this.#queue.at(-1);
      signal.throwIfAborted();
      return this.#format(value);
    } catch (error) {
      const failure = explain(error, source, subject);
      if (!signal.aborted) subject.fail(failure);
      throw failure;
    }
  }

  get #signal(): AbortSignal {
    return this.#origin.getStore() ?? this.#subject.signal;
  }

  #start(source: string): Promise<[unknown?] | undefined> {
    const code = rewrite(source, this.#names);
    const options = { filename: 'prompt', importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER };
    const run = (): Promise<[unknown?] | undefined> => {
      const running = runInThisContext(code, options) as Promise<[unknown?] | undefined>;
      // If Ctrl-C breaks in now, nobody is left to await it.
      running.catch(() => undefined);
      return running;
    };
    if (!mayHoldThread(source, this.#names.commands)) return run();
    this.#breakable = true;
    try {
      return this.#interruptible(run);
    } finally {
      this.#breakable = false;
    }
  }

  /** For input that was cancelled the promise never settles, so that no `catch` or `finally` in it can drive on. */
  #enqueue(name: string, args: unknown[]): Promise<unknown> {
    const signal = this.#signal;
    if (this.#queue.length >= MOST_QUEUED)
      throw new JobError(`${MOST_QUEUED} commands are waiting. In an endless loop, put "await" before each.`);
    const start = async (): Promise<unknown> => {
      const result = await this.#subject.run(name, args, { signal, keyboard: this.#keyboard });
      this.#last = { name, result };
      return result;
    };
    // A failure also fails the commands behind it, so they never run. A cancelled command holds up no newer input.
    const call = (this.#queue.at(-1)?.then(start) ?? start()).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    const leave = (): void => void (this.#queue = this.#queue.filter((other) => other !== call));
    this.#queue.push(call);
    call.then(leave, leave);
    const outcome = call.then((result) => (signal.aborted ? new Promise(() => undefined) : result));
    // `evaluate` reports the failure of a command that stands alone.
    outcome.catch(() => undefined);
    return outcome;
  }

  #checkLoop(): void {
    if (this.#breakable) return;
    if (this.#loopStart === undefined) setImmediate(() => (this.#loopStart = undefined));
    this.#loopStart ??= performance.now();
    if (performance.now() - this.#loopStart < LONGEST_LOOP_MS) return;
    throw new JobError(
      `A loop ran for ${LONGEST_LOOP_MS / 1000} s without a pause, and was ended. Put "await wait(0.1)" in it.`,
    );
  }

  #format(value: unknown): string | undefined {
    if (value === undefined) return undefined;
    const { commands, help } = this.#subject;
    const last = this.#last && Object.is(value, this.#last.result) ? commands[this.#last.name] : undefined;
    if (last?.show) return last.show(value);
    const named = typeof value === 'function' && Object.entries(help).find(([name]) => this.#kitt[name] === value)?.[1];
    return named ? `${named.usage}: ${named.summary}` : printValue(value);
  }
}

/** `targets.map(({ x, y }) => goto(x, y))` prints its results too. */
function resultOf(value: unknown): Promise<unknown> {
  return Array.isArray(value) && value.some(results.isPromise) ? Promise.all(value) : Promise.resolve(value);
}

function explain(error: unknown, source: string, subject: Subject): Error {
  if (error instanceof InputError || error instanceof JobError) return error;
  if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') return new Cancelled(subject);
  const advice = error instanceof Error && subject.advise?.(error, source);
  if (advice) return new InputError(advice);
  if (error instanceof SyntaxError) return new InputError(`Syntax error: ${error.message}`);
  if (!(error instanceof Error)) return new JobError(inspect(error));
  // A TypeError quotes the code as it was rewritten.
  if (!(error instanceof ReferenceError)) return new JobError(String(error).replace(REWRITTEN, '(…)'));
  const nearest = nearestWord(error.message.split(' ')[0] ?? '', Object.keys(subject.help));
  return new InputError(`${error.message}. ${nearest ? `Did you mean ${nearest}()?` : 'help() lists the commands.'}`);
}
