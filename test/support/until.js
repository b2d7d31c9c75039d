import { setTimeout as delay } from 'node:timers/promises';

/** Only a failure waits this long. */
const GIVE_UP_MS = 30_000;

/** Resolves to the first truthy value of `condition`. */
export async function until(condition, what = String(condition)) {
  for (const end = Date.now() + GIVE_UP_MS; Date.now() < end; await delay(5)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${typeof what === 'function' ? what() : what}`);
}
