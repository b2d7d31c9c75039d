import { basename } from 'node:path';
import { InputError } from '../base/errors.js';
import { sum } from '../base/numbers.js';
import { plural } from '../base/text.js';
import { readMat } from './mat.js';
import { readNpy, readNpz } from './npy.js';
import { kindOf, refusePickle } from './file-kind.js';
import { deinterleave, isOneMicrophone, looksInterleaved } from './one-microphone.js';
import { countsUp, groupByNumber, labelOf, parseName, type RecordingName, splitNumber } from './recording-name.js';
import { readSampleText } from './sample-text.js';
import { loadTake, type OpenRecording, type ReadOptions, type Take } from './sound.js';
import { openWav } from './wav-reader.js';
import {
  checkSize,
  type Contents,
  countMissing,
  FEWEST_FRAMES,
  MOST_TRACKS,
  splitArray,
  toTake,
  type Track,
} from './tracks.js';
import type { Variable } from './variable.js';
import { readWorkspace } from './workspace.js';

/** Files that were recorded together differ in length by less than this share. */
const LENGTH_SLACK = 0.01;
const USUAL_CHANNEL_COUNTS = [5, 4, 6, 8];

/** Opens a recording in any kind of file, or in a file per microphone. */
export function openRecording(names: readonly string[], options: ReadOptions): OpenRecording {
  const [name] = names;
  if (name === undefined) throw new InputError('The list of files is empty. Name a recording.');
  if (names.length === 1 && parseName(name).path === name && kindOf(name) === 'wav') return openWav(name);

  // Only a single WAV file is streamed. Everything else is read into memory.
  const label = labelOf(names);
  const files = names.map((name) => ({ ...options.flags, ...parseName(name) }));
  const contents = files.length === 1 ? readAlone(files[0]!, options) : readPerMicrophone(label, files, options);
  const { rate = options.rate, beacon, warnings } = contents;
  const chosen = files[0]!.take;
  const takes = contents.takes.flatMap((tracks, index): Take | [] => {
    if (chosen !== undefined && chosen !== index + 1) return [];
    if (options.channels > 1 && tracks.length > 1 && isOneMicrophone(tracks))
      throw new InputError(
        `${label} holds the sound of one microphone, spread over ${tracks.length} channels, and that gives no position. Record all microphones at once, with a sound driver that is not set to mono.`,
      );
    return { ...toTake(tracks, rate), ...(contents.takes.length > 1 && chosen === undefined && { number: index + 1 }) };
  });
  const [first, ...others] = takes;
  if (!first)
    throw new InputError(
      `${files[0]!.path} holds ${plural(contents.takes.length, 'take')}, counted from 1. Choose one of those.`,
    );
  const missing = sum((chosen === undefined ? contents.takes : [contents.takes[chosen - 1]!]).map(countMissing));
  if (missing > 0)
    warnings.push(
      `it has ${plural(missing, 'missing sample')}, such as NaN, an empty cell or a spreadsheet's error. Each is read as silence.`,
    );
  const rateAssumed = contents.rate === undefined;
  if (rateAssumed) warnings.push(`it states no sample rate, so ${rate} Hz is taken from "audio.rate".`);
  return { takes: [first, ...others], rateAssumed, beacon, warnings, close: () => undefined };
}

function readContents({ path, variable }: RecordingName, { channels, flags }: ReadOptions): Contents {
  const chooseFrom = (variables: Variable[]): Contents =>
    readWorkspace(path, variables, channels, variable, (name) =>
      flags
        ? `with --variable, such as --variable "${name}"`
        : `after the file's name, such as "${basename(path)}#${name}"`,
    );
  switch (kindOf(path)) {
    case 'wav':
      return readWavTracks(path);
    case 'mat':
      return chooseFrom(readMat(path));
    case 'npz':
      return chooseFrom(readNpz(path));
    case 'npy':
      return splitArray(path, readNpy(path), channels);
    case 'text':
      return readSampleText(path);
    case 'pickle':
      throw refusePickle(path);
    case 'zip':
      throw new InputError(`${path} is an archive or a spreadsheet. Unpack it, or save it as CSV.`);
  }
}

function readWavTracks(path: string): Contents {
  const recording = openWav(path);
  try {
    const [take] = recording.takes;
    checkSize(path, take.frames * take.channels);
    const tracks = deinterleave(loadTake(take).samples, take.channels);
    return { takes: [tracks], rate: take.rate, warnings: recording.warnings };
  } finally {
    recording.close();
  }
}

function howToDeinterleave(path: string, channels: number, { flags }: ReadOptions): string {
  return `add ${flags ? `--interleaved ${channels}` : `#interleaved=${channels} to the name of ${basename(path)}`}`;
}

/** A recording in one file. A single column is split into channels only if the user says that it is interleaved. */
function readAlone(file: RecordingName, options: ReadOptions): Contents {
  const { path, interleaved } = file;
  const contents = readContents(file, options);
  const [track, second] = contents.takes[0]!;
  if (!track || second || interleaved === 1) return contents;
  if (interleaved !== undefined) {
    if (!(interleaved > 0 && interleaved <= MOST_TRACKS && track.length >= interleaved * FEWEST_FRAMES))
      throw new InputError(`${path} cannot hold ${interleaved} interleaved channels. Check that number.`);
    return { ...contents, takes: contents.takes.map((tracks) => deinterleave(tracks[0]!, interleaved)) };
  }
  if (options.channels > 1)
    throw new InputError(
      `${path} holds a single row or column of samples, and one microphone gives no position. If it holds ${options.channels} interleaved channels, ` +
        `${howToDeinterleave(path, options.channels, options)}. If each microphone has its own file, name them together${options.flags ? '' : `, as in ${splitNumber(basename(path))?.pattern ?? 'mic_*.csv'}`}.`,
    );
  const channels = USUAL_CHANNEL_COUNTS.find((count) => looksInterleaved(track, count));
  if (channels === undefined) return contents;
  throw new InputError(
    `${path} holds a single row or column that looks like ${channels} interleaved channels. If it is, ${howToDeinterleave(path, channels, options)}; if not, give 1 as that number.`,
  );
}

/** Numbered files go by their number, and others by the order given. */
function inOrder(label: string, files: readonly RecordingName[]): readonly RecordingName[] {
  const [sorted, other] = groupByNumber(files, ({ path }) => path);
  if (!sorted || other) return files;
  const paths = sorted.map(({ path }) => path);
  if (countsUp(paths)) return sorted;
  const numbers = paths.map((path) => splitNumber(path)?.number).join(', ');
  throw new InputError(
    `${label} has the numbers ${numbers}. Name one file for each microphone, counted from 0 or from 1.`,
  );
}

function readPerMicrophone(label: string, files: readonly RecordingName[], options: ReadOptions): Contents {
  const tracks: Track[] = [];
  const parts = inOrder(label, files).map((file) => {
    const contents = readContents(file, { ...options, channels: 1 });
    const [track, second] = contents.takes.flat();
    if (!track || second)
      throw new InputError(
        `${file.path} holds more than one channel, so it is no file of one microphone. Name it by itself.`,
      );
    checkSize(label, tracks.push(track) * track.length);
    return { ...contents, warnings: contents.warnings.map((warning) => `${basename(file.path)}: ${warning}`) };
  });
  const rates = [...new Set(parts.flatMap(({ rate }) => rate ?? []))];
  const lengths = tracks.map(({ length }) => length);
  const [shortest, longest] = [Math.min(...lengths), Math.max(...lengths)];
  if (rates.length > 1 || shortest < longest * (1 - LENGTH_SLACK)) {
    const difference = rates.length > 1 ? `rates of ${rates.join(' and ')} Hz` : `${shortest} to ${longest} samples`;
    throw new InputError(
      `The files ${label} have ${difference}, so they were not recorded together. Record all microphones at once.`,
    );
  }
  if (files[0]?.interleaved !== 1 && tracks.every((track) => looksInterleaved(track, Math.max(2, options.channels))))
    throw new InputError(
      `The files ${label} each look like ${options.channels} interleaved channels. If they are, ${howToDeinterleave(label, options.channels, options)}; if not, give 1 as that number.`,
    );
  const warnings = parts.flatMap((part) => part.warnings);
  if (longest - shortest > 1)
    warnings.push(`the files have ${shortest} to ${longest} samples. The position holds only if they began together.`);
  return { takes: [tracks], rate: rates[0], beacon: parts[0]?.beacon, warnings };
}
