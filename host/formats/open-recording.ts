import { InputError } from '../base/errors.js';
import { kindOf } from './file-kind.js';
import { parseName } from './recording-name.js';
import { readSavedRecording } from './saved-recording.js';
import type { OpenRecording, ReadOptions } from './sound.js';
import { openWav } from './wav-reader.js';

/** Opens a recording in any kind of file, or in a file per microphone. */
export function openRecording(names: readonly string[], options: ReadOptions): OpenRecording {
  const [name, ...others] = names;
  if (name === undefined) throw new InputError('The list of files is empty. Name a recording.');
  if (others.length === 0 && parseName(name).path === name && kindOf(name) === 'wav') return openWav(name);
  return readSavedRecording(names, options);
}
