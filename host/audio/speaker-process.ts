// The process that plays the chime at each message. It ends once the station has gone and the chime is over.

import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../base/errors.js';
import { chime, CHIME_RATE } from './chime.js';
import { playWav } from './playback.js';
import type { FromSpeaker } from './speaker.js';

/** A player that cannot play fails sooner than this. */
const UNDER_WAY_MS = 200;

let playing: Promise<void> | undefined;

function tell(message: FromSpeaker): void {
  // With a callback, a station that has gone is no error.
  process.send?.(message, () => undefined);
}

async function play(): Promise<void> {
  try {
    const wav = new (await import('wavefile')).default.WaveFile();
    const samples = Int16Array.from(chime(), (value) => Math.round(value * 2 ** 15));
    wav.fromScratch(1, CHIME_RATE, '16', samples);
    const sounding = playWav(wav.toBuffer());
    await Promise.race([sounding, delay(UNDER_WAY_MS)]);
    tell({ underWay: true });
    await sounding;
  } catch (error) {
    tell({ failed: messageOf(error) });
  }
}

process.on('message', () => {
  // One chime serves all signals that come during it.
  if (playing) return tell({ underWay: true });
  playing = play().finally(() => (playing = undefined));
});
