// The process that owns the sound card. Its argument is a request to list the cards, or to capture from one.

import { messageOf } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import type { Binding } from './card-binding.js';
import { loadNaudiodon } from './card-naudiodon.js';
import type { Capture, CardRequest, FromCard } from './cards.js';
import { FormatConverter } from './format-converter.js';

/** A minute of blocks. A station that takes none for so long has hung, and can open the card anew if it wakes. */
const MOST_UNSENT = 6000;
/** The build puts these in dist/portaudio/. */
const INCLUDED: Record<string, string> = {
  'win32 x64': 'portaudio_x64.dll',
  'darwin x64': 'libportaudio.dylib',
  'darwin arm64': 'libportaudio.dylib',
  'linux x64': 'libportaudio.so.2',
};
const OF_THE_SYSTEM = process.platform === 'win32' ? 'portaudio.dll' : 'libportaudio.so.2';

/** By a signal, since PortAudio's own functions for stopping can hang. */
const die = (): boolean => process.kill(process.pid, 'SIGKILL');
let unsent = 0;

function tell(message: FromCard): void {
  unsent++;
  process.send?.(message, () => unsent--);
}

async function throughKoffi(path: string): Promise<Binding> {
  return (await import('./card-koffi.js')).loadThroughKoffi(path);
}

async function loadBinding(path: string | undefined): Promise<Binding> {
  if (path !== undefined) return throughKoffi(path);
  try {
    return loadNaudiodon();
  } catch {
    const name = INCLUDED[`${process.platform} ${process.arch}`];
    return throughKoffi(name ? packagePath(`dist/portaudio/${name}`) : OF_THE_SYSTEM);
  }
}

function capture(binding: Binding, { index, attempts, wanted }: Capture): FromCard {
  let refusal: unknown;
  for (const format of attempts) {
    try {
      const converter = new FormatConverter(format, wanted);
      binding.capture(index, format, (block) =>
        unsent < MOST_UNSENT ? tell({ block: converter.push(block) }) : die(),
      );
      return { opened: format };
    } catch (error) {
      refusal = error;
    }
  }
  throw refusal;
}

process.on('disconnect', die);
if (!process.connected) die();
const request = JSON.parse(process.argv[2]!) as CardRequest;
let binding: Binding | undefined;
try {
  binding = await loadBinding(request.path);
  if (request.capture) tell(capture(binding, request.capture));
  else tell({ library: binding.library, cards: binding.listCards().filter(({ channels }) => channels > 0) });
} catch (error) {
  tell(binding ? { failed: messageOf(error) } : { unloadable: messageOf(error) });
}
