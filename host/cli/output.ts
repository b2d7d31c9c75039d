import { InputError, messageOf } from '../base/errors.js';
import { round } from '../base/numbers.js';
import { CLEAR_LINE } from '../base/text.js';

export const EXIT_FAILED = 1;
const EXIT_BAD_INPUT = 2;

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function printJson(value: unknown, decimals: number): void {
  print(JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'number' ? round(inner, decimals) : inner)));
}

export function note(line: string): void {
  // On a terminal the line may hold a prompt or a status.
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}${line}\n`);
}

/** Keeps the gravest of the exit codes asked for. */
export function raiseExitCode(code: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), code);
}

export function reportError(error: unknown): void {
  note(messageOf(error));
  raiseExitCode(error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILED);
}

/** How a script ended, as `--json` gives it. A failure is reported at once. */
export async function outcomeOf(
  running: Promise<unknown>,
): Promise<{ ok: boolean; result?: unknown; reason?: string }> {
  try {
    return { ok: true, result: await running };
  } catch (error) {
    reportError(error);
    return { ok: false, reason: messageOf(error) };
  }
}
