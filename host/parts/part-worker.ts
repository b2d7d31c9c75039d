import { inspect } from 'node:util';
import { serve } from '../base/thread.js';
import type { CompiledScript } from '../loader/compile.js';
import { redirectConsole } from '../loader/console.js';
import { importModule } from '../loader/module.js';
import type { Answer, RunnerEvents } from './runner.js';
import { PART_KINDS, type PartKind } from './types.js';

let module: Record<string, unknown> = {};

/** A function cannot cross to another thread. As text, it is refused like any other result that makes no sense. */
function sendable(result: unknown): unknown {
  try {
    return structuredClone(result);
  } catch {
    return inspect(result);
  }
}

const offered = {
  async load(script: CompiledScript): Promise<PartKind[]> {
    module = await importModule(script);
    return PART_KINDS.filter((kind) => typeof module[kind] === 'function');
  },
  async call(kind: PartKind, input: unknown): Promise<Answer> {
    const start = performance.now();
    const result = await (module[kind] as (input: unknown) => unknown)(input);
    const milliseconds = performance.now() - start;
    return { result: sendable(result), milliseconds };
  },
};
export type PartSide = typeof offered;

const station = serve<PartSide, Pick<RunnerEvents, 'print'>>(offered);
redirectConsole((_stream, text) => void station.print.asEvent(text));
