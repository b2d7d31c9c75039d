import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { distance } from '../base/geometry.js';
import { median, minBy, quantile } from '../base/numbers.js';
import type { Config } from '../config/schema.js';
import { openFilePool } from '../locate/recordings/file-pool.js';
import { CAR_MOVED } from '../locate/summary.js';
import type { Run } from './reader.js';
import { AUDIO_FILE } from './writer.js';

export interface Changes {
  /** Pulses with a fix both then and now. */
  both: number;
  gained: number;
  lost: number;
  /** How far those fixes moved, in cm. */
  shiftCm?: { median: number; max: number };
  warnings: string[];
}

/** Fixes within this many seconds are of one pulse: under half a beacon period, and over the jitter of the log's times. */
const SAME_PULSE = 0.03;
/** A pulse this close to either end of the audio is in only one of the two. */
const EDGE = 0.1;

/** Runs the stored audio through today's localizer with `config`, and compares with the fixes in the log. */
export async function relocate({ folder, history, config: original }: Run, config: Config): Promise<Changes> {
  const path = join(folder, AUDIO_FILE);
  const marks = history.of('audio');
  if (!existsSync(path) || marks.length === 0)
    throw new InputError(`${folder} has no ${AUDIO_FILE}. On the simulator, run again with --log-audio.`);
  // If today's config names no beacon code, the run's own beacon settings apply.
  const usual = config.beacon.code === undefined ? { ...original.beacon, height: config.beacon.height } : config.beacon;
  const ofProgram = history.latest('beacon');
  const beacon = ofProgram ? { ...usual, ...ofProgram, code: Number(ofProgram.code), reference: undefined } : usual;
  const pool = openFilePool();
  const { pulses, warnings } = await pool
    .run({ path, config: { ...config, beacon }, live: true })
    .finally(() => pool.close());

  const onClock = (seconds: number): number => {
    const mark = marks.findLast((each) => each.seconds <= seconds) ?? marks[0]!;
    return mark.t + seconds - mark.seconds;
  };
  const [from, to] = [onClock(0) + EDGE, (history.latest('end') ?? marks.at(-1)!).t - EDGE];
  const now = pulses.flatMap((pulse) => (pulse.ok ? { x: pulse.x, y: pulse.y, time: onClock(pulse.time) } : []));
  const then = history.of('fix').flatMap(({ ok, x = 0, y = 0, emitted }) => (ok ? { x, y, time: emitted } : []));
  type Timed = (typeof then)[number];
  const partner = ({ time }: Timed, others: Timed[]): Timed | undefined =>
    minBy(others, (other) => (Math.abs(other.time - time) < SAME_PULSE ? Math.abs(other.time - time) : Infinity));
  const unmatched = (some: Timed[], others: Timed[]): number =>
    some.filter((fix) => fix.time > from && fix.time < to && !partner(fix, others)).length;

  const shifts = then.flatMap((fix) => [partner(fix, now)].flatMap((other) => (other ? distance(fix, other) : [])));
  return {
    both: shifts.length,
    gained: unmatched(now, then),
    lost: unmatched(then, now),
    shiftCm: shifts.length > 0 ? { median: median(shifts), max: quantile(shifts, 1) } : undefined,
    warnings: warnings.filter((warning) => !warning.startsWith(CAR_MOVED)),
  };
}
