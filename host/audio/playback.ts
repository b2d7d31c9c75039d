// Plays a WAV file's bytes on the default output, with what each system has by itself.

import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../base/errors.js';

/** Linux has one for each of PulseAudio, PipeWire and plain ALSA. */
const PLAYERS = process.platform === 'darwin' ? ['afplay'] : ['paplay', 'pw-play', 'aplay'];
/** A player hangs if its sound server does. */
const GIVE_UP_MS = 5000;
/** Flags of PlaySound: no system sound in place of ours, and the bytes are in memory. */
const [SND_NODEFAULT, SND_MEMORY] = [0x2, 0x4];

/** Windows has no player but PowerShell, which does nothing when it is detached. */
async function playOnWindows(wav: Uint8Array): Promise<void> {
  const { default: koffi } = await import('koffi');
  const playSound = koffi.load('winmm.dll').func('int __stdcall PlaySoundW(void *sound, void *module, uint32_t flags)');
  const play = promisify(playSound.async) as (sound: Uint8Array, module: null, flags: number) => Promise<number>;
  const played = await play(wav, null, SND_MEMORY | SND_NODEFAULT);
  if (!played) throw new Error('Windows found no speakers');
}

async function playByProgram(wav: Uint8Array): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'kitt-'));
  const path = join(folder, 'sound.wav');
  const failed: string[] = [];
  try {
    await writeFile(path, wav);
    for (const player of PLAYERS) {
      try {
        await promisify(execFile)(player, [path], { timeout: GIVE_UP_MS, killSignal: 'SIGKILL' });
        return;
      } catch (error) {
        if (codeOf(error) !== 'ENOENT') failed.push(player);
      }
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
  throw new Error(
    failed.length > 0 ? `${failed.join(' and ')} failed` : `no player is installed (${PLAYERS.join(', ')})`,
  );
}

/** Resolves when the sound has ended. */
export function playWav(wav: Uint8Array): Promise<void> {
  return process.platform === 'win32' ? playOnWindows(wav) : playByProgram(wav);
}
