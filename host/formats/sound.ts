import { InputError } from '../base/errors.js';

export interface StreamFormat {
  rate: number;
  channels: number;
}

/** One unbroken stretch of sound in a file. */
export interface Take extends StreamFormat {
  /** From 1, where the file holds several. */
  number?: number;
  frames: number;
  /** Every sample is still to be multiplied by this. */
  scale: number;
  /** Interleaved samples from the start, anew at each call. Each block is overwritten by the next. */
  blocks(blockFrames?: number): Iterable<Float32Array>;
}

/** In the form of `beacon` in `kitt.json`. */
export interface SavedBeacon {
  code?: string;
  carrier?: number;
  bitRate?: number;
  repetition?: number;
}

/** The caller closes it. */
export interface OpenRecording {
  takes: [Take, ...Take[]];
  /** The file states no sample rate. */
  rateAssumed: boolean;
  beacon?: SavedBeacon;
  warnings: string[];
  close(): void;
}

/** What settles a file that can be read in more than one way. */
export interface Choices {
  variable?: string;
  /** The number of channels that a single column holds in turn. */
  interleaved?: number;
}

/** `rate` serves where the file states none. `channels` is how many are expected, or 1 where any number will do. */
export interface ReadOptions extends StreamFormat {
  /** Only where the command has these flags, so that messages can name them. */
  flags?: Choices;
}

/** The file holds something other than sound, such as a table of positions or a distance log. */
export class NoSoundError extends InputError {}

export const BLOCK_FRAMES = 8192;

/** As `blocks`, in the range of ±1. */
export function* scaledBlocks(take: Take, blockFrames: number): Generator<Float32Array, void> {
  const { scale } = take;
  for (const block of take.blocks(blockFrames)) {
    if (scale !== 1) for (let index = 0; index < block.length; index++) block[index]! *= scale;
    yield block;
  }
}

export interface Recording extends StreamFormat {
  /** Interleaved. */
  samples: Float32Array;
}

/** Loads up to `mostSeconds` from the start. */
export function loadTake(take: Take, mostSeconds = Infinity): Recording {
  const { rate, channels, frames } = take;
  const [samples = new Float32Array()] = scaledBlocks(
    take,
    Math.max(1, Math.min(frames, Math.ceil(mostSeconds * rate))),
  );
  return { rate, channels, samples };
}
