import type { Clock } from '../base/clock.js';
import { UserStop } from '../base/errors.js';
import type { Command, Context, Help } from '../station/commands/command.js';

/** What a prompt commands: KITT's station, or another robot. */
export interface Subject {
  /** Names the prompt and its history file. */
  readonly name: string;
  readonly clock: Clock;
  /** Aborts at the next `halt` or `fail`. */
  readonly signal: AbortSignal;
  readonly isDriven: boolean;
  /** Parts of sentences: how things stand after a halt, and what an error led to. */
  readonly words: { halted: string; stopped: string };
  readonly commands: Record<string, Pick<Command, 'show'>>;
  /** Whether no variable may take this command's name. */
  isReserved(name: string): boolean;
  /** All that can be called. */
  readonly help: Record<string, Help>;
  /** For each command whose first argument is a name in quotes, the names that complete there. */
  readonly quoted: Record<string, () => readonly string[]>;
  run(name: string, args: unknown[], caller: Pick<Context, 'signal' | 'keyboard'>): Promise<unknown>;
  /** Stops the motors, then cancels everything that runs. */
  halt(reason: Error): void;
  /** Like `halt`, but sends nothing if the motors are known to be stopped. */
  fail(reason: Error): void;
  /** Calls back whenever something was printed over the prompt. */
  onInterjection(listener: () => void): void;
  /** A better message for a mistake in this input, if there is one. */
  advise?(error: Error, source: string): string | undefined;
}

export class Cancelled extends UserStop {
  constructor({ words }: Pick<Subject, 'words'>) {
    super(`Cancelled; ${words.halted}.`);
  }
}
