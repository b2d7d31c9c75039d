// What a recording holds when the configured beacon was not found in it.

import { formatCode } from '../../base/code.js';
import { formatPoint } from '../../base/geometry.js';
import { energyOf } from '../../base/numbers.js';
import type { BeaconSettings } from '../../audio/beacon-pulse.js';
import type { Config } from '../../config/schema.js';
import type { Take } from '../../formats/sound.js';
import { type Excerpt, excerptOf } from '../recordings/excerpt.js';
import { LEAD_SECONDS, LONGEST_PULSE_SECONDS, readBeacon } from './read-beacon.js';
import { locateRecording, type RecordingOptions } from '../recordings/recording.js';
import { isMostlyUnsolved, isRecorderFault, type Pulse, type Refusal } from '../pulse.js';
import { NO_PULSE } from '../refusals.js';
import type { Heard, Summary } from '../summary.js';
import { findOnsets, findPeriod } from './train.js';

/** Enough for two periods of a slow beacon. */
export const EXAMINED_SECONDS = 2.5;
/** The examined stretch begins this many seconds before the first sound, to hold all of it. */
const RUN_UP = 0.05;
/** Pulses this close, in seconds, run into each other's echoes. */
const OVERLAPPING = 0.07;
/** In seconds. An arrival this close to a jump between two buffers is that jump. */
const SAME_MOMENT = 0.001;

/**
 * Looks for a steady train of pulses in a recording that gave no fix, and reads its settings from the sound. With no code
 * configured, that is our car. With another code it may be another team's, so its position is only mentioned.
 */
export function examineUnknownBeacon(
  sound: Take,
  summary: Summary & { ok: false },
  config: Config,
  options: RecordingOptions,
): Summary {
  const refusals = summary.pulses.filter((pulse) => !pulse.ok);
  const hasCode = config.beacon.code !== undefined;
  const refusedFor = (why: string, heard?: Heard): Summary => ({ ...summary, reason: `${NO_PULSE}: ${why}`, heard });
  const isUnsolved = isMostlyUnsolved(refusals);
  if (isUnsolved && hasCode) return summary;

  const from = Math.max(0, (refusals[0]?.time ?? 0) - RUN_UP);
  const excerpt = excerptOf(sound, config.microphones, from, from + EXAMINED_SECONDS);
  const period = findPeriod(excerpt);
  if (period === undefined && isUnsolved && refusals.length > 2 && !refusals.some(isRecorderFault))
    return refusedFor(
      `none of ${refusals.length} sounds repeats as a beacon does, so they may be claps that drown it. Give the beacon's "code" in the config, or record again in quiet.`,
    );
  if (period === undefined || isUnsolved) return summary;

  const read = locateTrain(sound, excerpt, period, refusals, config, options);
  const train = `a steady train of ${+(1 / period).toPrecision(2)} pulses a second`;
  if (read) {
    const { located, heard } = read;
    const offer = offerBeacon(heard.beacon!, config);
    const warning = `the beacon's settings were read from the sound. To keep them, ${offer}.`;
    if (!hasCode) return { ...located, heard, warnings: [...located.warnings, warning] };
    return refusedFor(
      `${train} from ${formatPoint(heard)} does not match ${describe(config)}. If that is your car, ${offer}.`,
      heard,
    );
  }
  const stranger = refusals.find((refusal) => refusal.stranger)?.stranger;
  if (hasCode && (stranger || refusals.length === 0))
    return refusedFor(
      `${train}${stranger ? ` from ${formatPoint(stranger)}` : ''} does not match ${describe(config)}, and its own settings cannot be read. If that is your car, correct "beacon" in the config, or remove its "code".`,
      stranger && heardAs(stranger),
    );
  if (period > OVERLAPPING) return summary;
  const remedy = hasCode
    ? 'Check "beacon" and "microphones" in the config'
    : 'Give the beacon\'s "code", "carrier" and "bitRate" in the config';
  return refusedFor(`in ${train}, each runs into the echoes of the last. ${remedy}, or record about ten a second.`);
}

/** Reads the train's settings from one pulse, and locates the recording with them. They count only if that finds half the train. */
function locateTrain(
  sound: Take,
  excerpt: Excerpt,
  period: number,
  refusals: readonly Refusal[],
  config: Config,
  options: RecordingOptions,
): { located: Summary; heard: Heard } | undefined {
  const expected = Math.floor(excerpt.differences[0]!.length / sound.rate / period);
  // The jumps between joined buffers make a steady train too, which a code with a single 1 matches.
  const jumps = refusals.filter(({ cause }) => cause === 'glitch');
  const isJump = ({ microphones }: Pulse): boolean =>
    microphones.some(({ arrival = NaN }) => jumps.some(({ time }) => Math.abs(arrival - time) < SAME_MOMENT));
  const placed = refusals.find(({ stranger }) => stranger);
  for (const onsets of [placed?.microphones.map(({ arrival }) => arrival), findOnsets(excerpt, period)]) {
    const read = onsets && readBeacon(cutPulse(excerpt, period, onsets), sound.rate, config.beacon);
    if (!read) continue;
    const { code, carrier, bitRate } = read;
    const beacon = { code, carrier, bitRate, repetition: Math.round(period * bitRate) };
    const settings = { ...config, beacon: { ...config.beacon, ...beacon, reference: undefined } };
    const located = locateRecording(sound, settings, options);
    const fixes = located.pulses.filter(({ ok }) => ok);
    if (located.ok && 2 * fixes.length >= expected && !fixes.some(isJump))
      return { located, heard: heardAs(located, beacon) };
  }
  return undefined;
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
  const { rate, start, differences } = excerpt;
  const length = Math.round((LEAD_SECONDS + Math.min(1.1 * LONGEST_PULSE_SECONDS, 0.8 * period)) * rate);
  const sounds = differences.flatMap((sound, index) => {
    const first = Math.round(((onsets[index] ?? NaN) - start - LEAD_SECONDS) * rate);
    return first >= 0 ? [sound.subarray(first, first + length)] : [];
  });
  return sounds.sort((a, b) => energyOf(b) - energyOf(a));
}
