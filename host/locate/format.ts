import type { StreamFormat } from '../audio/source.js';
import { InputError } from '../base/errors.js';
import { plural } from '../base/text.js';
import { HIGHEST_RATE, LOWEST_RATE, MOST_CHANNELS } from '../config/limits.js';
import type { Config } from '../config/schema.js';

/** Refuses a sound source, called `name` in the message, that cannot serve these microphones. */
export function checkFormat(name: string, { rate, channels }: StreamFormat, { microphones, source }: Config): void {
  if (rate < LOWEST_RATE || rate > HIGHEST_RATE) {
    throw new InputError(`${name} has a sample rate of ${rate} Hz. Record at ${LOWEST_RATE} to ${HIGHEST_RATE} Hz.`);
  }
  if (channels > MOST_CHANNELS)
    throw new InputError(`${name} has ${channels} channels. Record at most ${MOST_CHANNELS}.`);
  const needed = Math.max(...microphones.map(({ channel }) => channel));
  if (channels >= needed) return;
  const microphone = microphones.findIndex(({ channel }) => channel === needed) + 1;
  throw new InputError(
    `${name} has ${plural(channels, 'channel')}, but ${source} puts microphone ${microphone} on channel ${needed}. ` +
      `Record all ${needed} inputs, or change "microphones".`,
  );
}
