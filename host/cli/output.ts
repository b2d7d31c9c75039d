import { InputError, messageOf } from '../base/errors.js';

export const EXIT_FAILED = 1;
const EXIT_BAD_INPUT = 2;

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function note(line: string): void {
  // On a terminal the line may hold a prompt or a status.
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${line}\n`);
}

/** Keeps the gravest of the exit codes asked for. */
export function raiseExitCode(code: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), code);
}

export function reportError(error: unknown): void {
  note(messageOf(error));
  raiseExitCode(error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILED);
}
