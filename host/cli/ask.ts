import { createInterface } from 'node:readline/promises';
import { type Changes, offerChanges } from '../config/edit.js';
import type { Config } from '../config/schema.js';
import { note } from './output.js';

async function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(question).catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Asks only where someone can answer. */
export function offer(config: Config, changes: Changes, write: boolean, howToWrite = '--write'): Promise<boolean> {
  return offerChanges(config, changes, {
    write,
    howToWrite,
    say: note,
    confirm: process.stdin.isTTY ? confirm : undefined,
  });
}
