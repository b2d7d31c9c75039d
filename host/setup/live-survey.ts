import { type Clock, waitFor } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { formatPoint, type Point } from '../base/geometry.js';
import type { Config } from '../config/schema.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { Pulse } from '../locate/pulse.js';
import { rangesOf, type Spot } from './survey.js';

/** First wherever the car stands, then these shares of the field's sides. */
const PLACES = [undefined, [0.25, 0.2], [0.8, 0.25], [0.75, 0.8], [0.2, 0.7]] as const;
/** The car is put down by eye. */
const PLACING_ERROR = 20;
/** The car stands once its ranges have kept within 5 cm for 2 s. It is at a new place if they changed by over 15 cm. */
const [STEADY, STEADY_SECONDS, MOVED] = [5, 2, 15];
const TIMEOUT_SECONDS = 90;

function difference(a: Spot['ranges'], b: Spot['ranges']): number {
  const changes = [...a].flatMap(([channel, range]) => (b.has(channel) ? range - b.get(channel)! : []));
  return Math.max(...changes) - Math.min(...changes);
}

/** Has the car carried from place to place, since with a wrong table it cannot drive. `ask` tells whoever carries it. */
export async function collectSpots(
  config: Config,
  listener: Listener,
  clock: Clock,
  ask: (place: Point | undefined, step: string) => void,
  signal: AbortSignal,
): Promise<Spot[]> {
  const spots: Spot[] = [];
  const round = (value: number): number => 10 * Math.round(value / 10);
  for (const [index, shares] of PLACES.entries()) {
    const place = shares && { x: round(shares[0] * config.field.width), y: round(shares[1] * config.field.length) };
    ask(place, `${index + 1} of ${PLACES.length}`);
    let [pulses, since]: [Pulse[], number] = [[], clock.now()];
    let previous: Spot['ranges'] | undefined;
    const watch = (deliver: (ranges: Spot['ranges']) => void) => (pulse: Pulse) => {
      pulses.push(pulse);
      if (clock.now() - since < STEADY_SECONDS / 2) return;
      const ranges = rangesOf(pulses, config);
      const isNew = ranges && (index === 0 || difference(spots.at(-1)!.ranges, ranges) > MOVED);
      if (isNew && previous && difference(previous, ranges) < STEADY) deliver(ranges);
      [pulses, since, previous] = [[], clock.now(), ranges];
    };
    const ranges = await waitFor<Spot['ranges']>(
      clock,
      TIMEOUT_SECONDS,
      (deliver) => listener.on('pulse', watch(deliver)),
      signal,
    );
    if (!ranges)
      throw new JobError(
        `The car was not heard standing${place ? ` at ${formatPoint(place)}` : ''} within ${TIMEOUT_SECONDS} s. Check the beacon with check().`,
      );
    spots.push({ ranges, known: place && { ...place, error: PLACING_ERROR } });
  }
  return spots;
}
