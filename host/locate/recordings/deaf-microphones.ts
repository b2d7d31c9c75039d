// Explains a recording in which too few microphones hear anything. Its pulses cannot be recognized, which is not the code's fault.

import { decibels, median } from '../../base/numbers.js';
import { FEWEST_MICROPHONES } from '../../config/limits.js';
import type { Config } from '../../config/schema.js';
import type { Take } from '../../formats/sound.js';
import { NO_PULSE } from '../refusals.js';
import { EXAMINED_SECONDS } from '../decoding/unknown-beacon.js';
import { energiesOf, excerptOf } from './excerpt.js';

/** About one pulse. */
const STRETCH_SECONDS = 0.006;
/** The crest factor in dB: a channel's loudest stretch over its median one. Steady noise stays under one, and a pulse exceeds the other. */
const CREST = { noise: 3, pulse: 10 };

function crestOf(sound: Float32Array, rate: number): number {
  const stretches = energiesOf(sound, STRETCH_SECONDS * rate);
  return decibels(Math.max(...stretches) / median(stretches));
}

/** Undefined if enough microphones hear something, or if none does. */
export function explainDeafMicrophones(sound: Take, { microphones, source }: Config): string | undefined {
  const crests = excerptOf(sound, microphones, 0, EXAMINED_SECONDS).differences.map((each) =>
    crestOf(each, sound.rate),
  );
  const deaf = microphones.filter((_, index) => crests[index]! < CREST.noise).map(({ channel }) => channel);
  if (microphones.length - deaf.length >= FEWEST_MICROPHONES || !crests.some((crest) => crest > CREST.pulse)) return;
  return `${NO_PULSE}: channels ${deaf.join(', ')} are silent or hold only noise, and a position takes ${FEWEST_MICROPHONES} microphones. Check their cables, their channels in ${source}, and that the sound driver is not set to mono or stereo.`;
}
