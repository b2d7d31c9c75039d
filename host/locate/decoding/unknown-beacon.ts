// What a recording holds when the configured beacon was not found in it.

import { formatCode } from '../../base/code.js';
import { formatPoint } from '../../base/geometry.js';
import type { BeaconSettings } from '../../audio/beacon-pulse.js';
import type { Config } from '../../config/schema.js';
import type { Take } from '../../formats/sound.js';
import { energyBetween, type Excerpt, excerptOf } from '../recordings/excerpt.js';
import { Fourier } from '../../dsp/fourier.js';
import { LEAD_SECONDS, LONGEST_PULSE_SECONDS, readBeacon } from './read-beacon.js';
import { locateRecording, type RecordingOptions } from '../recordings/recording.js';
import { NO_PULSE } from '../refusals.js';
import type { Heard, Summary } from '../summary.js';
import { findOnsets, findPeriod } from './train.js';

/** Enough for two periods of a slow beacon. */
const EXAMINED_SECONDS = 2.5;
/** Pulses this close, in seconds, run into each other's echoes. */
const OVERLAPPING = 0.07;

/**
 * Looks for a steady train of pulses, and reads its settings from the sound. With no code configured, that is our car.
 * With another code it may be a rival's, so its position is only mentioned.
 */
export function examineUnknownBeacon(
  sound: Take,
  summary: Summary,
  config: Config,
  options: RecordingOptions,
): Summary {
  const { pulses } = summary;
  const hasCode = config.beacon.code !== undefined;
  const others = pulses.filter((pulse) => !pulse.ok && !['foreign', 'too-few'].includes(pulse.cause));
  const isMisfit = 2 * others.length > pulses.length;
  if (summary.ok || (isMisfit && hasCode)) return summary;
  const from = Math.max(0, (pulses[0]?.time ?? 0) - 0.05);
  const [excerpt, fourier] = [excerptOf(sound, config.microphones, from, from + EXAMINED_SECONDS), new Fourier()];
  const period = findPeriod(excerpt, fourier);
  if (
    period === undefined &&
    isMisfit &&
    pulses.length > 2 &&
    others.every((pulse) => !pulse.ok && !['glitch', 'copies'].includes(pulse.cause))
  )
    return {
      ...summary,
      reason: `${NO_PULSE}: none of ${pulses.length} sounds repeats as a beacon does, so they may be claps that drown it. Give the beacon's "code" in the config, or record again in quiet.`,
    };
  // Pulses that fit no position are the table's fault, which no other settings would cure.
  if (period === undefined || isMisfit) return summary;

  const placed = pulses.find((pulse) => !pulse.ok && pulse.cause === 'foreign' && pulse.stranger);
  const expected = Math.floor(excerpt.slopes[0]!.length / sound.rate / period);
  const train = `a steady train of ${+(1 / period).toPrecision(2)} pulses a second`;
  for (const onsets of [placed?.microphones.map(({ arrival }) => arrival), findOnsets(excerpt, period)]) {
    const read = onsets && readBeacon(cutPulse(excerpt, period, onsets), sound.rate, config.beacon, fourier);
    if (!read) continue;
    const { code, carrier, bitRate } = read;
    const beacon = { code, carrier, bitRate, repetition: Math.round(period * bitRate) };
    // Settings count only if the localizer then recognizes the train by them.
    const located = locateRecording(
      sound,
      { ...config, beacon: { ...config.beacon, ...beacon, reference: undefined } },
      options,
    );
    if (!located.ok || 2 * located.pulses.filter(({ ok }) => ok).length < expected) continue;
    const heard = heardAs(located, beacon);
    const offer = offerBeacon(heard.beacon!, config);
    if (!hasCode)
      return {
        ...located,
        heard,
        warnings: [...located.warnings, `the beacon's settings were read from the sound. To keep them, ${offer}.`],
      };
    return {
      ...summary,
      heard,
      reason: `${NO_PULSE}: ${train} from ${formatPoint(heard)} does not match ${describe(config)}. If that is your car, ${offer}.`,
    };
  }

  const stranger = placed?.ok ? undefined : placed?.stranger;
  if (hasCode && (stranger || pulses.length === 0)) {
    const where = stranger ? ` from ${formatPoint(stranger)}` : '';
    const reason = `${NO_PULSE}: ${train}${where} does not match ${describe(config)}, and its own settings cannot be read. If that is your car, correct "beacon" in the config, or remove its "code".`;
    return { ...summary, reason, heard: stranger && heardAs(stranger) };
  }
  if (period > OVERLAPPING) return summary;
  const remedy = hasCode
    ? 'Check "beacon" and "microphones" in the config'
    : 'Give the beacon\'s "code", "carrier" and "bitRate" in the config';
  return {
    ...summary,
    reason: `${NO_PULSE}: in ${train}, each runs into the echoes of the last. ${remedy}, or record about ten a second.`,
  };
}

export function offerBeacon(settings: object, { file = 'kitt.json' }: Config): string {
  const keys = Object.entries(settings).map(([key, value]) => `"${key}": ${JSON.stringify(value)}`);
  return `put this in ${file}: "beacon": { ${keys.join(', ')} }`;
}

function heardAs({ x, y, sigma }: Omit<Heard, 'beacon'>, beacon?: BeaconSettings): Heard {
  return { x, y, sigma, beacon: beacon && { ...beacon, code: formatCode(beacon.code) } };
}

function describe({ beacon: { code = 0, carrier, bitRate } }: Config): string {
  return `beacon code ${formatCode(code)} at ${carrier} Hz and ${bitRate} bits a second`;
}

/** One pulse on each microphone that heard it, the loudest first. */
function cutPulse(excerpt: Excerpt, period: number, onsets: readonly (number | undefined)[]): Float32Array[] {
  const { rate, start, slopes } = excerpt;
  const length = Math.round((LEAD_SECONDS + Math.min(1.1 * LONGEST_PULSE_SECONDS, 0.8 * period)) * rate);
  const sounds = slopes.flatMap((sound, index) => {
    const first = Math.round(((onsets[index] ?? NaN) - start - LEAD_SECONDS) * rate);
    return first >= 0 ? [sound.subarray(first, first + length)] : [];
  });
  const loudness = new Map(sounds.map((sound) => [sound, energyBetween(sound)(0, sound.length)]));
  return sounds.sort((a, b) => loudness.get(b)! - loudness.get(a)!);
}
