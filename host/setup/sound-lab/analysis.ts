import { type Point, speedOfSound } from '../../base/geometry.js';
import { minBy } from '../../base/numbers.js';
import type { Config, Microphone } from '../../config/schema.js';
import { filesOfSet } from '../../formats/recording-name.js';
import { knownPulses, UNKNOWN_PULSE_SECONDS } from '../../locate/pipeline.js';
import { isOurs, type Pulse } from '../../locate/pulse.js';
import type { FilePool } from '../../locate/recordings/file-pool.js';
import { NO_PULSE } from '../../locate/refusals.js';
import type { Summary } from '../../locate/summary.js';
import { loadSound, type RecordingOptions, type Sound } from '../../toolbox/sounds.js';
import { truePositions } from '../recordings.js';
import { highPass, resemblance } from './levels.js';

export interface Track extends Microphone {
  /** Counts from 1, in the order of `kitt.json`. */
  number: number;
  samples: Float32Array;
}

/** A recording, with all that the localizer made of it. */
export interface Analysis {
  rate: number;
  /** In cm/s. */
  speedOfSound: number;
  /** The beacon's, in cm. */
  height: number;
  microphones: Track[];
  pulses: Pulse[];
  /** The one to show: a late pulse that as many microphones as possible agree on. */
  pulse?: Pulse;
  /** Whether its `responses` are channel estimates. Without a code or a reference they are the sound's envelopes. */
  deconvolved: boolean;
  pulseSeconds: number;
  /** The signal that drives the beacon, if its code is known. */
  ideal?: Float32Array;
  position?: Point & { sigma: number };
  /** From a name such as `x120_y300.wav`. */
  truth?: Point;
  /** Why there is no position. */
  reason?: string;
  warnings: string[];
}

/** A NaN or an infinity counts as silence, as it does for the localizer. */
export function readSound(file: string, options: RecordingOptions): Sound {
  const sound = loadSound([file], options);
  for (const samples of sound.channels)
    for (let index = 0; index < samples.length; index++) if (!Number.isFinite(samples[index])) samples[index] = 0;
  return sound;
}

/** The shapes that the beacon's drive signal takes; none if its code is unknown. */
export function idealPulses(config: Config, rate: number): Float32Array[] {
  return knownPulses({ ...config, beacon: { ...config.beacon, reference: undefined } }, rate);
}

export async function analyse(pool: FilePool, file: string, given: Config): Promise<Analysis> {
  const { channels, rate } = readSound(file, { rate: given.audio.rate, channels: given.audio.channels });
  const summary = await pool.run({ path: filesOfSet(file), config: given, responses: true });
  const read = summary.ok ? summary.heard?.beacon : undefined;
  const config = read ? { ...given, beacon: { ...given.beacon, ...read, code: Number(read.code) } } : given;
  const microphones = config.microphones.map((microphone, index) => ({
    ...microphone,
    number: index + 1,
    samples: channels[microphone.channel - 1]!,
  }));
  const [pulse, shapes] = [pulseToShow(summary), idealPulses(config, rate)];
  return {
    rate,
    speedOfSound: speedOfSound(config.field.temperature),
    height: config.beacon.height,
    microphones,
    pulses: summary.pulses,
    pulse,
    deconvolved: pulse?.ok ? pulse.recognized : shapes.length > 0,
    pulseSeconds: shapes[0] ? shapes[0].length / rate : UNKNOWN_PULSE_SECONDS,
    ideal: pulse ? closestShape(shapes, pulse, microphones, rate) : shapes[0],
    position: summary.ok ? { x: summary.x, y: summary.y, sigma: summary.sigma } : undefined,
    truth: truePositions()(file),
    reason: summary.ok ? undefined : `${file}: ${explain(summary.reason)}`,
    // The figures then show a refused pulse, which must not be mistaken for a fix.
    warnings: pulse && !summary.ok ? [...summary.warnings, summary.reason] : summary.warnings,
  };
}

function explain(reason: string): string {
  return reason === NO_PULSE ? `${reason}. Record while the beacon sounds, and check "beacon" in the config.` : reason;
}

/** Where there is no fix, a refused pulse still shows what is wrong with the microphones' table. */
function pulseToShow(summary: Summary): Pulse | undefined {
  if (!summary.ok && summary.reason.startsWith(NO_PULSE)) return undefined;
  const kept = summary.pulses.filter((pulse) => pulse.ok === summary.ok && pulse.responses && isOurs(pulse));
  const agreeing = ({ microphones }: Pulse): number => microphones.filter(({ state }) => state === 'used').length;
  return minBy(kept, (pulse) => -agreeing(pulse) || Infinity);
}

/** The carrier's phase at the start can differ from pulse to pulse. */
function closestShape(shapes: Float32Array[], pulse: Pulse, tracks: Track[], rate: number): Float32Array | undefined {
  const arrivals = pulse.microphones.map(({ state, arrival }) => (state === 'used' ? arrival! : Infinity));
  const nearest = arrivals.indexOf(Math.min(...arrivals));
  const from = Math.max(0, (arrivals[nearest]! - 0.001) * rate);
  return minBy(shapes, (shape) => {
    const heard = tracks[nearest]!.samples.subarray(from, from + shape.length + 0.002 * rate);
    return -Math.max(...resemblance(highPass(heard, rate), highPass(shape, rate)));
  });
}
