import { every } from '../base/clock.js';
import { distance, type Point } from '../base/geometry.js';
import { minBy, sum } from '../base/numbers.js';
import { isOurs } from '../locate/pulse.js';
import type { OpenStream } from '../locate/streaming/stream.js';
import type { PartKind } from '../parts/types.js';
import type { World } from '../sim/world.js';
import type { Station } from '../station/station.js';

/** What the localizer, planner and controller did in one run, whether they were a team's or the station's own. */
export interface Work {
  pulses: number;
  /** Of each fix, in cm. */
  errors: number[];
  /** Of each call, in milliseconds. */
  costs: Record<PartKind, number[]>;
}

const TRUTH_PERIOD = 0.01;
const TRUTH_KEPT = 100;

export class WorkMeter {
  readonly #ours: Work['costs'] = { localizer: [], planner: [], controller: [] };
  readonly #theirs: Partial<Work['costs']> = {};
  readonly #work = { pulses: 0, errors: [] as number[] };

  /** The station's own localizer works on all sound, so one call is all that it did since the pulse before. */
  timed(open: OpenStream): OpenStream {
    return (config, format) => {
      const stream = open(config, format);
      let milliseconds = 0;
      const push: typeof stream.push = async (block) => {
        const start = performance.now();
        const pushing = stream.push(block);
        milliseconds += performance.now() - start;
        const pulses = await pushing;
        if (pulses.length > 0) {
          this.#ours.localizer.push(milliseconds);
          milliseconds = 0;
        }
        return pulses;
      };
      return { push, close: () => stream.close() };
    };
  }

  watch(station: Station, world: World): void {
    const { clock } = station;
    const truth: (Point & { time: number })[] = [];
    every(
      clock,
      TRUTH_PERIOD,
      () => truth.push({ ...world.body.state, time: clock.now() }) > TRUTH_KEPT && truth.shift(),
    );
    station.on('pulse', (pulse) => {
      if (isOurs(pulse)) this.#work.pulses++;
      if (pulse.ok)
        this.#work.errors.push(
          distance(
            pulse,
            minBy(truth, ({ time }) => Math.abs(time - pulse.time))!,
          ),
        );
    });
    station.on('search', (slices) => this.#ours.planner.push(sum(slices)));
    station.on('control', (milliseconds) => this.#ours.controller.push(milliseconds));
    station.parts.on('cost', ({ part, milliseconds }) => (this.#theirs[part] ??= []).push(milliseconds));
  }

  result(): Work {
    return { ...this.#work, costs: { ...this.#ours, ...this.#theirs } };
  }
}
