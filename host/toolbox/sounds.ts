import { synthesizePulse as synthesize } from '../audio/beacon-pulse.js';
import { integerIn, refuseArgument } from '../base/arguments.js';
import { InputError } from '../base/errors.js';
import { MOST_CHANNELS } from '../config/limits.js';
import { openRecording } from '../formats/open-recording.js';
import { filesOfSet } from '../formats/recording-name.js';
import { BLOCK_FRAMES, type OpenRecording, scaledBlocks } from '../formats/sound.js';
import { checkOptions, checkRate, DEFAULT_RATE } from './checks.js';

export interface Sound {
  /** `channels[0]` is channel 1. Full scale is ±1. */
  channels: Float32Array[];
  rate: number;
  /** What had to be assumed about the file, or is wrong with it. */
  warnings: string[];
}

export interface RecordingOptions {
  /** In Hz, for a file that states none. The default is 48000. */
  rate?: number;
  /** How many to expect, for a file that can be read in more than one way. */
  channels?: number;
}

/** As `beacon` in `kitt.json`. */
export interface BeaconCode {
  code: number | string | undefined;
  carrier?: number;
  bitRate?: number;
}

/** The course's five microphones. In a MATLAB workspace, this tells the recording from its reference. */
const USUAL_CHANNELS = 5;
const BEACON_KEYS = ['code', 'carrier', 'bitRate', 'repetition', 'height', 'reference'];

/** Reads any recording that `kitt locate` reads. A list, or a name such as `mic_*.wav`, gives a file for each microphone. */
export function readRecording(path: string | readonly string[], options: RecordingOptions = {}): Sound {
  const names = [path].flat();
  if (names.some((name) => typeof name !== 'string'))
    throw refuseArgument('readRecording(): path', "a file's name in quotes, or a list of them", path);
  checkOptions('readRecording(): options', options, ['rate', 'channels']);
  const sound = loadSound(names, options);
  // No kitt.json is read here, so the warning must name the option instead.
  const warnings = sound.warnings.map((warning) => warning.replace('"audio.rate"', 'the option "rate" or its default'));
  return { ...sound, warnings };
}

/** `readRecording` for callers whose rate comes from `kitt.json`. */
export function loadSound(names: readonly string[], options: RecordingOptions): Sound {
  const recording = open(names.flatMap(filesOfSet), options);
  try {
    const { takes, warnings } = recording;
    if (takes.length > 1)
      throw new InputError(`${names[0]} holds ${takes.length} takes. Choose one, as in "${names[0]}#1".`);
    const [take] = takes;
    const channels = Array.from({ length: take.channels }, () => new Float32Array(take.frames));
    let frame = 0;
    for (const block of scaledBlocks(take, BLOCK_FRAMES))
      for (let index = 0; index < block.length; frame++) for (const each of channels) each[frame] = block[index++]!;
    return { channels, rate: take.rate, warnings };
  } finally {
    recording.close();
  }
}

function open(files: readonly string[], options: RecordingOptions): OpenRecording {
  const rate = checkRate('readRecording()', options.rate ?? DEFAULT_RATE);
  const channels = integerIn('readRecording(): channels', options.channels ?? USUAL_CHANNELS, 1, MOST_CHANNELS);
  try {
    return openRecording(files, { rate, channels });
  } catch (error) {
    if (options.channels !== undefined || !(error instanceof InputError)) throw error;
    // What gives no position, such as a reference of one channel, is still worth reading.
    return openRecording(files, { rate, channels: 1 });
  }
}

/** The signal that drives the beacon, from its first sounding bit to its last. */
export function synthesizePulse(beacon: BeaconCode, rate: number = DEFAULT_RATE): Float32Array {
  checkOptions('synthesizePulse(): beacon', beacon, BEACON_KEYS);
  const { code: given, carrier = 10_000, bitRate = 5000 } = beacon;
  const code = typeof given === 'string' && /^(0x)?[0-9a-f]+$/i.test(given) ? Number.parseInt(given, 16) : given;
  if (typeof code !== 'number' || !Number.isInteger(code) || code < 1 || code >= 2 ** 32)
    throw refuseArgument('synthesizePulse(): code', '32 bits that are not all 0, such as 0xA9347253', given);
  const hertz = (name: string, value: number): number => integerIn(`synthesizePulse(): ${name}`, value, 500, 65_535);
  const settings = { code, carrier: hertz('carrier', carrier), bitRate: hertz('bitRate', bitRate) };
  return synthesize(settings, checkRate('synthesizePulse()', rate));
}
