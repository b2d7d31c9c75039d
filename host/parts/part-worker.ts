import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../base/errors.js';
import type { CompiledScript } from '../loader/compile.js';
import { redirectConsole } from '../loader/console.js';
import { importModule } from '../loader/module.js';
import type { FromPart, ToPart } from './runner.js';
import { PART_KINDS } from './types.js';

const tell = (message: FromPart): void => parentPort?.postMessage(message);
const tellThrown = (error: unknown): void =>
  tell({ thrown: messageOf(error), stack: error instanceof Error ? error.stack : undefined });

redirectConsole((_stream, text) => tell({ text }));
try {
  const module = await importModule(workerData as CompiledScript);
  const answer = async ({ kind, input }: ToPart): Promise<void> => {
    const start = performance.now();
    const result = await (module[kind] as (input: unknown) => unknown)(input);
    const milliseconds = performance.now() - start;
    try {
      tell({ result, milliseconds });
    } catch {
      // A function cannot cross to another thread. As text, it is refused with the rest of the nonsense.
      tell({ result: inspect(result), milliseconds });
    }
  };
  parentPort?.on('message', (message: ToPart) => void answer(message).catch(tellThrown));
  tell({ result: PART_KINDS.filter((kind) => typeof module[kind] === 'function'), milliseconds: 0 });
} catch (error) {
  tellThrown(error);
}
