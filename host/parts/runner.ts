// What runs a team's file: a thread for TypeScript, and a process for Python.

import type { PartKind } from './types.js';

export interface ToPart {
  kind: PartKind;
  input: unknown;
}

export interface Answer {
  result: unknown;
  milliseconds: number;
}

/** The first answer lists the parts that the file has. Python gives the `place` of an error, and JavaScript its `stack`. */
export type FromPart = Answer | { text: string } | { thrown: string; stack?: string; place?: string };

export interface Runner {
  post(message: ToPart): void;
  end(): void;
}

export interface RunnerEvents {
  hear: (message: FromPart) => void;
  die: (error: Error) => void;
}
