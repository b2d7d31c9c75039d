// A team's localizer gets the pulses that the station's own finds, and its answers take their place.

import { messageOf } from '../base/errors.js';
import { distance, formatPoint } from '../base/geometry.js';
import { median } from '../base/numbers.js';
import type { Config } from '../config/schema.js';
import { BLOCK_FRAMES, scaledBlocks, type Take } from '../formats/sound.js';
import { isOurs, type Pulse, type Refusal } from '../locate/pulse.js';
import { explainRefusals, refuse } from '../locate/refusals.js';
import type { OpenStream } from '../locate/streaming/stream.js';
import type { Summary } from '../locate/summary.js';
import { nonsense, type Part } from './own-parts.js';
import { PeriodCutter } from './period-cutter.js';
import type { LocalizerInput } from './types.js';

/** In cm, for an answer without a `sigma`. */
const DEFAULT_SIGMA = 12;
/** A fix waits for the end of its period, so live the period is cut short at this many seconds. */
const LONGEST_LIVE_PERIOD = 0.25;
/** While the car drives, a fix further than this many cm from the station's own is refused. */
const LARGEST_DEVIATION = 40;

const isFinite = (value: unknown): value is number => Number.isFinite(value);

function refusal(pulse: Pulse, error: unknown): Refusal {
  return refuse(pulse, 'own-localizer', messageOf(error).replace(/^The/, 'the').replace(/\.$/, ''));
}

/** Rejects if the part fails. */
async function locateWith(part: Part<'localizer'>, pulse: Pulse, input: LocalizerInput): Promise<Pulse> {
  const result = await part.call(input);
  if (result === undefined || result === null) return refusal(pulse, part.blame('refused the pulse'));
  const { x, y, sigma = DEFAULT_SIGMA } = result as Record<string, unknown>;
  if (!isFinite(x) || !isFinite(y) || !isFinite(sigma) || sigma < 0)
    throw nonsense(part, result, '{ x, y } in cm, with an optional sigma, or undefined to refuse');
  const { time, microphones, responses } = pulse;
  const variance = sigma ** 2 / 2;
  const recognized = !pulse.ok || pulse.recognized;
  return { ok: true, time, x, y, sigma, covariance: [variance, 0, variance], recognized, microphones, responses };
}

export interface LiveLocalizer {
  part(): Part<'localizer'> | undefined;
  isDriving(): boolean;
  onFailure(error: Error): void;
}

/** The same stream, with the team's localizer behind it whenever there is one. Pulses that come while it is busy are dropped. */
export function withOwnLocalizer(open: OpenStream, live: LiveLocalizer): OpenStream {
  return (config, format) => {
    const stream = open(config, format);
    let cutter: PeriodCutter | undefined;
    let [frames, isBusy] = [0, false];
    const waiting: Pulse[] = [];

    const answer = async (part: Part<'localizer'>, pulse: Pulse, input: LocalizerInput): Promise<Pulse> => {
      isBusy = true;
      try {
        const fix = await locateWith(part, pulse, input);
        if (!fix.ok || !pulse.ok || !live.isDriving() || distance(fix, pulse) <= LARGEST_DEVIATION) return fix;
        return refusal(
          pulse,
          part.blame(`jumped to ${formatPoint(fix)}, while the sound came from ${formatPoint(pulse)}`),
        );
      } catch (error) {
        live.onFailure(error as Error);
        return refusal(pulse, error);
      } finally {
        isBusy = false;
      }
    };

    const push = async (block: Float32Array): Promise<Pulse[]> => {
      const part = live.part();
      cutter = part && (cutter ?? new PeriodCutter(config, format, LONGEST_LIVE_PERIOD, frames));
      frames += block.length / format.channels;
      if (!part || !cutter) {
        waiting.length = 0;
        return stream.push(block);
      }
      cutter.push(block);
      const due = waiting.splice(0, waiting.findLastIndex((pulse) => cutter!.hasPeriodOf(pulse)) + 1).at(-1);
      const answering = due && !isBusy ? answer(part, due, cutter.cut(due)) : undefined;
      const found = await stream.push(block);
      waiting.push(...found.filter(isOurs));
      return [...(answering ? [await answering] : []), ...found.filter((pulse) => !isOurs(pulse))];
    };
    return { push, close: () => stream.close() };
  };
}

/** The team's localizer on the pulses of a recording. Its position is the median of its fixes. Rejects if the part fails. */
export async function relocate(part: Part<'localizer'>, take: Take, ours: Summary, config: Config): Promise<Summary> {
  const cutter = new PeriodCutter(config, take, Infinity);
  const [waiting, pulses]: [Pulse[], Pulse[]] = [ours.pulses.filter(isOurs), []];
  const answerNext = async (): Promise<number> =>
    pulses.push(await locateWith(part, waiting[0]!, cutter.cut(waiting.shift()!)));
  if (waiting.length === 0) return ours;
  for (const block of scaledBlocks(take, BLOCK_FRAMES)) {
    cutter.push(block);
    while (waiting[0] && cutter.hasPeriodOf(waiting[0])) await answerNext();
  }
  while (waiting[0]) await answerNext();

  const [fixes, { warnings }] = [pulses.filter((pulse) => pulse.ok), ours];
  if (fixes.length === 0)
    return { ok: false, reason: explainRefusals(pulses.filter((pulse) => !pulse.ok)), warnings, pulses };
  const [x = 0, y = 0, sigma = 0] = (['x', 'y', 'sigma'] as const).map((key) => median(fixes.map((fix) => fix[key])));
  return { ok: true, x, y, sigma, warnings, pulses };
}
