import { childController } from '../../base/abort.js';
import { waitFor } from '../../base/clock.js';
import type { Robot } from '../robot.js';
import { parseLogLine } from './log-line.js';

export interface BurstOptions {
  /** The text of the last line, or 'ECHO' to queue an echo behind the command. */
  end?: string;
  /** Ends after this many lines with a number. */
  count?: number;
  /** Seconds to wait for the first line, and for each one after it. */
  timeout: number;
  silence: number;
}

export type BurstEnd = 'marker' | 'echo' | 'count' | 'silence' | 'limit';

export const USUAL_END = /^\W*(done|end)\W*$/i;
/** No digits, so that it can never pass for a row. */
const ECHO_TEXT = 'end-of-log';
/** More than the board's memory holds. A board that streams for ever gets here. */
export const MOST_LINES = 100_000;

/** Sends a command and adds its answer to `lines`, where it stays if this fails. */
export async function gatherBurst(
  robot: Robot,
  [name, ...args]: readonly unknown[],
  { end, count, timeout, silence }: BurstOptions,
  lines: string[],
  signal: AbortSignal,
): Promise<BurstEnd> {
  const burst = childController(signal);
  let ended: BurstEnd | undefined;
  let rows = 0;
  const isMarker = (line: string): boolean => (end === undefined ? USUAL_END.test(line) : line.trim().startsWith(end));
  const cancel = robot.listen((line) => {
    if (ended) return robot.emit('line', line);
    if (end === 'ECHO' ? line.includes(ECHO_TEXT) : isMarker(line))
      return void (ended = end === 'ECHO' ? 'echo' : 'marker');
    // The board holds one command, so the echo waits until the first has been taken. If it is lost, silence ends the burst.
    if (lines.push(line) === 1 && end === 'ECHO')
      robot.send('ECHO', [ECHO_TEXT], burst.signal, timeout).catch(() => undefined);
    if (count !== undefined && parseLogLine(line).some(({ isNumber }) => isNumber) && ++rows === count) ended = 'count';
    else if (lines.length === MOST_LINES) ended = 'limit';
  });
  try {
    await robot.send(name, args, signal);
    while (!ended) {
      const seconds = lines.length > 0 ? silence : timeout;
      const line = await waitFor<string>(robot.clock, seconds, (deliver) => robot.link.on('line', deliver), signal);
      if (line === undefined) ended ??= 'silence';
    }
    return ended;
  } finally {
    cancel();
    burst.abort();
  }
}
