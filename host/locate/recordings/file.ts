import { InputError } from '../../base/errors.js';
import type { Report } from '../../base/worker-pool.js';
import type { Config } from '../../config/schema.js';
import { openRecording } from '../../formats/open-recording.js';
import { labelOf } from '../../formats/recording-name.js';
import { type Choices, NoSoundError, type OpenRecording, type SavedBeacon } from '../../formats/sound.js';
import { checkFormat } from '../format.js';
import { isMostlyUnsolved } from '../pulse.js';
import { NO_PULSE } from '../refusals.js';
import { explainDeafMicrophones } from './deaf-microphones.js';
import { betterRate, fitsItsRate } from './other-rate.js';
import { locateRecording, type RecordingOptions } from './recording.js';
import { referenceWarnings } from '../detection/reference.js';
import type { Summary } from '../summary.js';
import { examineUnknownBeacon, offerBeacon } from '../decoding/unknown-beacon.js';

export interface FileJob extends RecordingOptions {
  /** One file, or one for each microphone. */
  path: string | readonly string[];
  config: Config;
  /** What to do about a wrong sample rate, where the user did not make the file. */
  rateRemedy?: string;
}

export interface TakesJob extends FileJob {
  flags?: Choices;
  /** The files were gathered by their names alone, and may each be a recording. */
  guessed?: boolean;
  /** The file was found in a folder, and may be no recording at all. */
  optional?: boolean;
}

export interface Takes {
  takes: { number?: number; summary: Summary }[];
  /** What concerns the whole file. Each summary has these too. */
  warnings: string[];
  /** What it took to find the pulses of all takes. */
  milliseconds: number;
}

export const NO_TAKES: Takes = { takes: [], warnings: [], milliseconds: 0 };

/** Locates a recording of one take, on the calling thread. */
export function locateFile(job: FileJob, report?: Report): Summary {
  const names = [job.path].flat();
  const recording = openRecording(names, job.config.audio);
  const { length } = recording.takes;
  try {
    if (length === 1) return locateOpened(recording, job, report).takes[0]!.summary;
  } finally {
    recording.close();
  }
  throw new InputError(`${names[0]} holds ${length} takes. Use locateTakes(), or choose one as in "${names[0]}#1".`);
}

/** Locates every take. Gives `apart` for guessed files that are recordings by themselves. */
export function locateTakes(job: TakesJob, report?: Report): Takes | 'apart' {
  const recording = openTakes(job);
  if (!recording || recording === 'apart') return recording ?? NO_TAKES;
  try {
    return locateOpened(recording, job, report);
  } finally {
    recording.close();
  }
}

/** Undefined for an `optional` file that is no recording. */
export function openTakes({ path, config, flags, guessed, optional }: TakesJob): OpenRecording | 'apart' | undefined {
  const names = [path].flat();
  if (guessed && !areMicrophones(names, config, flags)) return 'apart';
  let recording: OpenRecording;
  try {
    recording = openRecording(names, { ...config.audio, flags });
  } catch (error) {
    if (optional && error instanceof NoSoundError) return undefined;
    throw error;
  }
  // Two or three columns are a distance log.
  if (!optional || ![2, 3].includes(recording.takes[0].channels)) return recording;
  recording.close();
  return undefined;
}

/** Whether these files are one microphone each. Files that cannot be read are ignored. */
function areMicrophones(names: readonly string[], { audio }: Config, flags?: Choices): boolean {
  let isAnyMono = false;
  for (const name of names) {
    try {
      const recording = openRecording([name], { ...audio, channels: 1, flags });
      recording.close();
      if (recording.takes[0].channels > 1) return false;
      isAnyMono = true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return isAnyMono;
}

/** The caller closes the recording. */
export function locateOpened(
  recording: OpenRecording,
  { path, config, responses, live, rateRemedy }: FileJob,
  report?: Report,
): Takes {
  const options = { responses, live };
  const { takes, rateAssumed, beacon } = recording;
  checkFormat(labelOf([path].flat()), takes[0], config);
  const start = performance.now();
  const asStated = takes.map((take, index) =>
    locateRecording(take, config, options, report && ((share) => report((index + share) / takes.length))),
  );
  const milliseconds = performance.now() - start;
  const rate = rateAssumed || !asStated.some(fitsItsRate) ? betterRate(takes, asStated, config) : undefined;
  const remedy = rate && (rateRemedy ?? remedyForRate(rate, recording, config));
  const otherRate = rate && `the sound fits ${rate} Hz clearly better than ${takes[0].rate} Hz. ${remedy}`;
  const summaries = asStated.map((summary, index): Summary => {
    if (summary.ok) return summary;
    // Arrivals that fit no position can fit one at another rate by chance, so their own reason stands beside the warning.
    if (otherRate && !isMostlyUnsolved(summary.pulses)) return { ...summary, reason: `${NO_PULSE}: ${otherRate}` };
    const deaf = explainDeafMicrophones(takes[index]!, config);
    return deaf ? { ...summary, reason: deaf } : examineUnknownBeacon(takes[index]!, summary, config, options);
  });
  const warnings = [
    ...recording.warnings,
    ...(otherRate ? [otherRate] : []),
    ...referenceWarnings(config),
    ...beaconOffers(beacon, config),
  ];
  for (const summary of summaries) {
    summary.warnings.unshift(...warnings);
    if (rate) summary.betterRate = rate;
  }
  const numbered = summaries.map((summary, index) => ({ number: takes[index]!.number, summary }));
  return { takes: numbered, warnings, milliseconds };
}

function remedyForRate(rate: number, { takes, rateAssumed }: OpenRecording, { file = 'kitt.json' }: Config): string {
  return rateAssumed
    ? `Set "audio": { "rate": ${rate} } in ${file}.`
    : `The file's header says ${takes[0].rate} Hz. If it was recorded at ${rate} Hz, save it again with that rate.`;
}

function beaconOffers(saved: SavedBeacon = {}, config: Config): string[] {
  const settings = Object.entries(saved) as [keyof SavedBeacon, string | number][];
  if (settings.every(([key, value]) => Number(value) === config.beacon[key])) return [];
  return [
    `it was saved with other beacon settings than ${config.source} has. To use them, ${offerBeacon(saved, config)}.`,
  ];
}
