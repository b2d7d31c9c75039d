// What the edits of `awaits.ts` call while the input runs.

import { isPromise } from 'node:util/types';
import { InputError } from '../base/errors.js';
import { strictPromise } from '../loader/strict-promise.js';

/** The global from which rewritten code takes its checks and its timers. */
export const RUNTIME = '__prompt';

const REMEDIES = {
  await: 'Put "await" before it.',
  async: 'Put "async" before the function in which it stands.',
  move: 'A getter, setter, constructor, generator or default value cannot wait: use an ordinary function or method.',
};

/** The results of plain functions that were made to wait. Their callers expect the value, wherever they call them. */
const deferred = new WeakSet<object>();
const isDeferred = (value: unknown): boolean => deferred.has(value as object);

export const results = {
  isPromise: (value: unknown): boolean => typeof value === 'object' && isPromise(value),
  isDeferred,
  asIs: (value: unknown): unknown => value,

  defer(what: string, body: () => Promise<unknown>): Promise<unknown> {
    const result = strictPromise(body(), what);
    deferred.add(result);
    return result;
  },

  refuseIf(isLate: (value: unknown) => boolean, value: unknown, what: string, remedy: keyof typeof REMEDIES): unknown {
    if (isLate(value)) throw new InputError(`${what} gives a promise here, not its result. ${REMEDIES[remedy]}`);
    return value;
  },

  callback(method: string, needsAnswer: boolean, given: unknown): unknown {
    if (typeof given !== 'function') return given;
    return function (this: unknown, ...args: unknown[]): unknown {
      const value: unknown = given.apply(this, args);
      if (needsAnswer ? isPromise(value) : isDeferred(value))
        throw new InputError(`${method}() cannot wait for a command in its callback. Use a for…of loop instead.`);
      return value;
    };
  },
};
