// What runs a team's file: a thread for TypeScript, and a process for Python.

import type { PartKind } from './types.js';

export interface Answer {
  result: unknown;
  milliseconds: number;
}

/** What a loaded file offers. Both reject with an error that says what the part did, such as "threw at a.ts:3: …". */
export interface Runner {
  /** Resolves to the parts that the file has. */
  load(): Promise<PartKind[]>;
  call(kind: PartKind, input: unknown): Promise<Answer>;
  end(): void;
}

export interface RunnerEvents {
  print: (text: string) => void;
  /** It can take no more calls. */
  onEnd: () => void;
}

export function threw(message: string, place?: string): Error {
  return new Error(`threw${place ? ` at ${place}` : ''}: ${message.replace(/\.$/, '')}`);
}
