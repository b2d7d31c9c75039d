// What a station's scripts and commands show in the terminal, and the arrival signal's sound.

import { stripVTControlCharacters } from 'node:util';
import { Speaker } from '../audio/speaker.js';
import { CLEAR_LINE } from '../base/text.js';
import type { Station } from '../station/station.js';

const BELL = '\x07';
/** Bold, black on bright green. A terminal without colours still shows the rules. */
const [PAINT, PLAIN] = ['\x1b[1;30;102m', '\x1b[0m'];
const USUAL_COLUMNS = 80;

/** The message between two rules, across the terminal. */
function banner(message: string, terminal: NodeJS.WriteStream): string {
  // Some terminals start a new line as soon as the last column is written.
  const width = (terminal.columns || USUAL_COLUMNS) - 1;
  const centred = (line: string): string => line.padStart((width + line.length) / 2).padEnd(width);
  const lines = stripVTControlCharacters(message)
    .split('\n')
    .map((line) => line.replace(/\p{Cc}/gu, ' '));
  const rows = ['='.repeat(width), ...['', ...lines, ''].map(centred), '='.repeat(width)];
  return CLEAR_LINE + rows.map((row) => (terminal.hasColors() ? `${PAINT}${row}${PLAIN}\n` : `${row}\n`)).join('');
}

/** With `json`, stdout is kept for the result. */
export function printOutput(station: Station, { json = false } = {}): void {
  station.on('output', ({ stream, text }) => process[json ? 'stderr' : stream].write(text));
  station.on('signal', (message) => {
    const stream = json ? process.stderr : process.stdout;
    // Programs that read the output know a signal by its bell. On a terminal the chime takes its place.
    if (!stream.isTTY) stream.write(`${BELL}${message}\n`);
    const terminal = [stream, process.stderr].find(({ isTTY }) => isTTY);
    terminal?.write(banner(message, terminal));
  });
}

/** Plays the chime at each signal, or rings the bell if that fails. */
export function soundSignals(station: Station): Speaker {
  const speaker = new Speaker();
  let hasWarned = false;
  station.on('signal', () => speaker.play());
  speaker.on('failure', (reason) => {
    [process.stdout, process.stderr].find(({ isTTY }) => isTTY)?.write(BELL);
    if (hasWarned) return;
    hasWarned = true;
    station.notify(
      `Warning: the signal's chime cannot be played: ${reason}. The terminal's bell rings instead, and the dashboard can play the chime.`,
    );
  });
  return speaker;
}
