// The process that owns the sound card. With no argument it lists the cards; with a request it captures.

import { createRequire, Module } from 'node:module';
import { messageOf } from '../base/errors.js';
import type { CaptureRequest, Card, FromCard } from './cards.js';

interface Naudiodon {
  getDevices(): { id: number; name: string; maxInputChannels: number; hostAPIName: string }[];
  AudioIO(options: { inOptions: object }): NodeJS.ReadableStream & { start(): void };
}

const FLOAT_32 = 1;
const BLOCKS_PER_SECOND = 100;
const LIBRARY_QUEUE = 200;
/** A minute of blocks. A station that takes none for so long has hung, and can open the card anew if it wakes. */
const MOST_UNSENT = 6000;

/** The library's own ways to stop can hang. */
const die = (): boolean => process.kill(process.pid, 'SIGKILL');
let unsent = 0;

function tell(message: FromCard): void {
  unsent++;
  process.send?.(message, () => unsent--);
}

function loadLibrary(): Naudiodon {
  const require = createRequire(import.meta.url);
  // Its crash handler would write crash.log into the user's folder and delay the exit that the station watches for.
  const handler = createRequire(require.resolve('naudiodon')).resolve('segfault-handler');
  require.cache[handler] = Object.assign(new Module(handler), {
    loaded: true,
    exports: { registerHandler: () => undefined },
  });
  return require('naudiodon') as Naudiodon;
}

function listCards(library: Naudiodon): Card[] {
  const inputs = library.getDevices().filter(({ maxInputChannels }) => maxInputChannels > 0);
  return inputs.map(({ id, name, maxInputChannels, hostAPIName }) => ({
    index: id,
    name,
    channels: maxInputChannels,
    system: hostAPIName,
  }));
}

function capture(library: Naudiodon, { index, rate, channels }: CaptureRequest): void {
  const framesPerBuffer = Math.round(rate / BLOCKS_PER_SECOND);
  const input = library.AudioIO({
    inOptions: {
      deviceId: index,
      sampleRate: rate,
      channelCount: channels,
      sampleFormat: FLOAT_32,
      framesPerBuffer,
      highwaterMark: framesPerBuffer * channels * 4,
      maxQueue: LIBRARY_QUEUE,
      closeOnError: false,
    },
  });
  input.on('data', (chunk: Buffer) => (unsent < MOST_UNSENT ? tell({ chunk }) : die()));
  input.on('error', (error) => tell({ failed: messageOf(error) }));
  input.start();
  tell({ started: true });
}

process.on('disconnect', die);
if (!process.connected) die();
let library: Naudiodon | undefined;
try {
  library = loadLibrary();
  if (process.argv[2]) capture(library, JSON.parse(process.argv[2]) as CaptureRequest);
  else tell({ cards: listCards(library) });
} catch (error) {
  tell(library ? { failed: messageOf(error) } : { missing: true });
}
