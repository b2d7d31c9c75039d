// Notices a recording that is read at the wrong sample rate, by locating it again at the other common rate.

import { median, sum } from '../../base/numbers.js';
import type { Config } from '../../config/schema.js';
import type { Take } from '../../formats/sound.js';
import { worstResidual } from '../pulse.js';
import { locateRecording } from './recording.js';
import type { Summary } from '../summary.js';

const COMMON_RATES = [48_000, 44_100];
/** Further takes would tell no more. */
const TAKES_TRIED = 4;
/** The other rate must do better by this factor. */
const CLEARLY = 2;
/** In cm. Smaller residuals, and smaller differences between them, come from the tape measure. */
const LEAST_RESIDUAL = 3;
/** Fewer pulses may fit by chance. */
const FEWEST_AGREED = 3;
/** The share by which a period may be off. The beacon's clock is better than this, and the common rates differ by 9%. */
const BEAT_SLACK = 0.005;
/** Over more periods, the wrong rate falls in step again. */
const MOST_PERIODS = 8;

/** How well a recording is located at one rate. */
interface Score {
  recognized: number;
  /** Pulses on whose position all microphones agreed. */
  agreed: number;
  residual: number;
  /** Pulses that came a whole number of the configured periods after the one before. */
  onBeat: number;
}

function countOnBeat({ pulses }: Summary, period: number): number {
  const times = pulses.flatMap(({ ok, time }) => (ok ? time : []));
  const gaps = times.slice(1).map((time, index) => (time - times[index]!) / period);
  return gaps.filter((gap) => gap < MOST_PERIODS + 0.5 && Math.abs(gap / Math.round(gap) - 1) < BEAT_SLACK).length;
}

function scoreOf(summaries: readonly Summary[], { beacon }: Config): Score {
  const fixes = summaries.flatMap(({ pulses }) => pulses.filter((pulse) => pulse.ok));
  const agreed = fixes.filter(({ microphones }) =>
    microphones.every(({ state }) => ['used', 'silent'].includes(state)),
  );
  return {
    recognized: fixes.filter(({ recognized }) => recognized).length,
    agreed: agreed.length,
    residual: median(agreed.map(({ microphones }) => Math.hypot(...microphones.map(({ residual = 0 }) => residual)))),
    onBeat: sum(summaries.map((summary) => countOnBeat(summary, beacon.repetition / beacon.bitRate))),
  };
}

/** At the wrong rate a pulse does not match its code, the period is not the configured one, and the delays fit no position. */
function isClearlyBetter(other: Score, ours: Score): boolean {
  if (other.recognized > CLEARLY * ours.recognized) return true;
  if (other.recognized < ours.recognized || other.onBeat < ours.onBeat) return false;
  if (other.onBeat > CLEARLY * ours.onBeat) return true;
  if (other.agreed < Math.max(ours.agreed, FEWEST_AGREED)) return false;
  return other.agreed > CLEARLY * ours.agreed || ours.residual > CLEARLY * other.residual + LEAST_RESIDUAL;
}

/** A common rate that fits these takes clearly better than their own. `summaries` are what they gave at their own. */
export function betterRate(takes: readonly Take[], summaries: readonly Summary[], config: Config): number | undefined {
  const ours = scoreOf(summaries.slice(0, TAKES_TRIED), config);
  const scoreAt = (rate: number): Score => {
    const settings = { ...config, audio: { ...config.audio, rate } };
    const located = takes.slice(0, TAKES_TRIED).map((take) => locateRecording({ ...take, rate }, settings));
    return scoreOf(located, config);
  };
  return COMMON_RATES.find((rate) => rate !== takes[0]!.rate && isClearlyBetter(scoreAt(rate), ours));
}

/** Whether a recording gives no reason to doubt the rate that its file states. */
export function fitsItsRate({ pulses }: Summary): boolean {
  return pulses.some((pulse) => pulse.ok && (pulse.recognized || worstResidual(pulse) < LEAST_RESIDUAL));
}
