import type { StreamFormat } from './source.js';

/** One entry of PortAudio's list. A sound card has an entry for each host interface that offers it. */
export interface Card {
  index: number;
  name: string;
  channels: number;
  /** The rate at which the card runs at present. */
  rate: number;
  /** The host interface, such as ALSA, ASIO or Windows WASAPI. */
  system: string;
}

export interface Library {
  binding: 'naudiodon' | 'koffi';
  /** The PortAudio that koffi has loaded. naudiodon has its own. */
  path?: string;
  hasAsio: boolean;
}

export interface Listing {
  library: Library;
  cards: Card[];
}

/** A way to call PortAudio. Only the card process may load one. */
export interface Binding {
  readonly library: Library;
  listCards(): Card[];
  /** Starts to deliver whole interleaved frames, or throws if the card refuses the format. */
  capture(index: number, format: StreamFormat, onBlock: (block: Float32Array) => void): void;
}

export const ASIO = 'ASIO';
/** The same number in PortAudio and in naudiodon. */
export const FLOAT_32 = 1;

/** Blocks of 10 ms. */
export function framesPerBlock(rate: number): number {
  return Math.round(rate / 100);
}

export function describeLibrary({ binding, path }: Library): string {
  return `PortAudio through ${binding}${path === undefined ? '' : `, from ${path}`}`;
}
