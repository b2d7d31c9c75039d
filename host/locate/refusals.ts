// Why a pulse gives no fix, and what the user can do about it.

import { minBy } from '../base/numbers.js';
import { FEWEST_MICROPHONES } from '../config/limits.js';
import type { Unsolved } from './multilateration/fit.js';
import type { Pulse, Refusal, RefusalCause } from './pulse.js';

export const NO_PULSE = 'no beacon pulse found';
export const STRAY = 'a stray sound';
export const COPIES_REMEDY =
  "A sound driver that is set to mono or stereo fills the other channels with copies. In its settings, choose the format with all of the card's channels";

export const REASONS: Record<Unsolved | 'glitch' | 'unconfirmed', string> = {
  glitch: 'all channels jump at the same moment, as where two buffers were joined',
  'too-few': `fewer than ${FEWEST_MICROPHONES} microphones heard the pulse clearly`,
  disagreement: 'the arrival times fit no single position',
  ambiguous: 'the microphones contradict each other, and it is unclear which are wrong',
  echoes: 'the microphones contradict each other, as if the two furthest had heard only an echo',
  outside: 'the sound came from outside the field',
  imprecise: 'the microphones that heard the pulse cannot pin down this position',
  unconfirmed: 'no other pulse confirms this position',
};

const REMEDIES: Record<RefusalCause, string> = {
  foreign:
    'If that is your car, correct "beacon" in the config, or remove its "code". A wrong sample rate has this effect too',
  'own-localizer': "Repair it, or go back to the station's own",
  copies: COPIES_REMEDY,
  glitch: 'Record in one piece, without stopping the stream',
  'too-few': 'Check the channels in "microphones"',
  disagreement: 'Check the order and positions of "microphones", and that no channel lags behind the others',
  ambiguous: 'Check the positions of "microphones", and that no channel lags behind the others',
  echoes:
    'Clear the way between the car and those microphones. Check the positions of "microphones", and that no channel lags',
  outside: 'Check "field" and the order of "microphones"',
  imprecise: 'Check the positions of "microphones"',
  unconfirmed: 'Record again, in one piece and with more pulses',
};

/** The same pulse, refused. */
export function refuse({ time, microphones, responses }: Pulse, cause: RefusalCause, reason: string): Refusal {
  return { ok: false, time, cause, reason, microphones, responses };
}

/** The commonest cause, with its remedy. */
export function explainRefusals(refusals: readonly Refusal[]): string {
  const groups = Object.keys(REMEDIES).map((cause) => refusals.filter((refusal) => refusal.cause === cause));
  const commonest = minBy(groups, ({ length }) => -length)?.at(-1);
  if (!commonest) return NO_PULSE;
  // Joined buffers break the beacon's rhythm, so that its pulses pass for stray sounds.
  const join = commonest.reason.startsWith(STRAY) ? refusals.find(({ cause }) => cause === 'glitch') : undefined;
  const { cause, reason } = join ?? commonest;
  const remedy = reason.startsWith(STRAY)
    ? 'Give the beacon\'s "code" in the config, to find it among other sounds, and record in one piece'
    : REMEDIES[cause];
  // That reason names the localizer and says what it did, which needs no introduction.
  if (cause === 'own-localizer') return `${reason}. ${remedy}.`;
  return `${cause === 'foreign' ? NO_PULSE : 'no pulse gave a position'}: ${reason}. ${remedy}.`;
}
