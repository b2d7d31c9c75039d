// A Bluetooth port opens reluctantly, and its radio connects later still.

import { type Clock, sleep } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import type { ByteLink } from './link.js';

/** The first open of a Bluetooth port often fails. */
const OPEN_ATTEMPTS = 6;
export const RETRY_PAUSE = 0.5;
/** The port can open 10 s before the radio has connected. The wait is announced after the first of these seconds. */
export const RADIO_WAIT = { announced: 1, longest: 12 };

/** Opens the port, with retries, and then waits for `greet`. Any wait is announced through `notify`. */
export async function connectPatiently(
  link: ByteLink,
  clock: Clock,
  greet: () => Promise<void>,
  notify: (text: string) => void,
  signal: AbortSignal,
): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await link.open();
      break;
    } catch (error) {
      if (attempt === OPEN_ATTEMPTS) throw error;
      if (attempt === 1) notify(`${link.name} did not open at once; trying again.`);
      await sleep(clock, RETRY_PAUSE, signal);
    }
  }
  const cancelNotice = clock.after(RADIO_WAIT.announced, () =>
    notify(`${link.name} is open. Waiting up to ${RADIO_WAIT.longest} s for Bluetooth to reach the car…`),
  );
  await greet().finally(cancelNotice);
}

export function noAnswer({ name }: ByteLink): JobError {
  return new JobError(
    `The car on ${name} does not answer. Check that it is on, paired and in range, that no other laptop is connected to it, and that this is its port (on Windows, the outgoing one).`,
  );
}
