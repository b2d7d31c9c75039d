import type * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { parseOrExplain } from '../../config/explain.js';
import type { ScriptLibrary } from '../../loader/library.js';
import type { Station } from '../station.js';

/** A terminal that a command may take over. */
export interface Keyboard {
  /** Delivers the names of pressed keys until the returned function is called. */
  capture(onKey: (name: string) => void): () => void;
  showStatus(line: string): void;
}

export interface Context {
  station: Station;
  /** Aborts when the command's caller is cancelled. */
  signal: AbortSignal;
  scripts: ScriptLibrary;
  keyboard?: Keyboard;
}

export interface Help {
  usage: string;
  /** One sentence, for the list in `help()`. */
  summary: string;
  details?: string;
}

export interface Command<Args extends unknown[] = never[], Result = unknown, In = Context> extends Help {
  run(context: In, ...args: Args): Result | Promise<Result>;
  /** Whether it moves the car. The run log and the dashboard then say how it ended. */
  drives?: boolean;
  /** How the prompt prints the result. */
  show?(result: Result): string;
}

export function command<Args extends unknown[], Result>(definition: Command<Args, Result>): Command<Args, Result> {
  return definition;
}

/** Commands as the prompt and scripts call them. */
export type Bound<Commands> = {
  [Name in keyof Commands]: Commands[Name] extends Command<infer Args, infer Result, never>
    ? (...args: Args) => Promise<Result>
    : never;
};

/** The longest that a command may be told to last, in seconds. */
export const LONGEST_WAIT = 86_400;

export function parseArgument<T>(name: string, schema: z.ZodType<T>, value: unknown): T {
  return parseOrExplain(schema, value, (problem) => new InputError(`${name}(): ${problem}`));
}
