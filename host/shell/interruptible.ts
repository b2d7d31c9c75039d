import { writeSync } from 'node:fs';
import { runInThisContext } from 'node:vm';

const WORK = '__interruptible';
/** Node drops a SIGINT that its watchdog thread has not passed on by the time the code ends. */
const SIGNAL_DELIVERY_MS = 20;

/** A stream that is broken into halfway through a write stays mute for good, so the terminal is written to directly. */
function withPlainWrites<T>(work: () => T): T {
  const streams = [process.stdout, process.stderr].filter(({ isTTY }) => isTTY);
  for (const stream of streams) stream.write = (text) => writeSync(stream.fd, Buffer.from(text)) >= 0;
  try {
    return work();
  } finally {
    for (const stream of streams) Reflect.deleteProperty(stream, 'write');
  }
}

/** Runs `work` so that SIGINT breaks into it, even into an endless loop. */
export function interruptible<T>(work: () => T): T {
  Object.assign(globalThis, { [WORK]: work });
  return withPlainWrites(() => runInThisContext(`${WORK}()`, { breakOnSigint: true }) as T);
}

/**
 * The same at the prompt, where Ctrl-C is a signal only outside raw mode. That mode is left and taken up again while
 * Node's watchdog listens: just before and after, the signal would be lost or would end the process.
 */
export function interruptibleByKey<T>(work: () => T): T {
  const { stdin } = process;
  try {
    return interruptible(() => {
      stdin.setRawMode(false);
      const result = work();
      stdin.setRawMode(true);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SIGNAL_DELIVERY_MS);
      return result;
    });
  } finally {
    stdin.setRawMode(true);
  }
}
