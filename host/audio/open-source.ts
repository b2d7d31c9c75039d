import { statSync } from 'node:fs';
import type { Clock } from '../base/clock.js';
import { CardSource } from './card-source.js';
import { FileSource } from './file-source.js';
import { PipeSource, WINDOWS_PIPE } from './pipe-source.js';
import type { SoundSource, StreamFormat } from './source.js';

/** `name` is what follows `--audio`. A WAV file states its own format. */
export function sourceNamed(name: string, format: StreamFormat, clock: Clock): SoundSource {
  if (!name.startsWith('pcm:'))
    return /\.wav$/i.test(name) ? new FileSource(name, clock) : new CardSource(name, format);
  const path = name.slice('pcm:'.length);
  const isPipe = WINDOWS_PIPE.test(path) || statSync(path, { throwIfNoEntry: false })?.isFIFO();
  return isPipe ? new PipeSource(path, format) : new FileSource(path, clock, format);
}
