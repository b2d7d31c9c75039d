import { AT_REST, type Controls } from '../base/controls.js';
import type { Point } from '../base/geometry.js';
import type { CarState, MotionModel } from './motion.js';

const LONGEST_STEP = 0.025;

/** One experiment, from a standstill to a standstill. */
export interface Take {
  /** What the tracker knew before the first command, and when that was sent. */
  start: CarState & { time: number };
  controls: { time: number; controls: Controls }[];
  fixes: (Point & { time: number })[];
}

/** What was sent to the car, and when. Each command takes effect one dead time later. */
export class ControlLog {
  readonly #entries: { time: number; controls: Controls }[] = [{ time: -Infinity, controls: AT_REST }];

  add(time: number, controls: Controls): void {
    this.#entries.push({ time: Math.max(time, this.#entries.at(-1)!.time), controls });
  }

  /** The last that was sent by this time. */
  at(time: number): Controls {
    return (this.#entries.findLast((entry) => entry.time <= time) ?? this.#entries[0]!).controls;
  }

  /** What was sent between two times only left at the later one. */
  postpone(from: number, to: number): void {
    for (const entry of this.#entries) if (entry.time > from && entry.time < to) entry.time = to;
  }

  forgetBefore(time: number): void {
    while ((this.#entries[1]?.time ?? Infinity) < time) this.#entries.shift();
  }

  /** A copy of `state`, moved on from one time to a later one. */
  play(model: MotionModel, state: CarState, from: number, to: number): CarState {
    const moved = { ...state };
    const entries = this.#entries;
    let index = entries.length - 1;
    while (index > 0 && entries[index]!.time + state.deadTime > from) index--;
    for (let time = from; time < to;) {
      const change = (entries[index + 1]?.time ?? Infinity) + state.deadTime;
      const end = Math.min(to, change, time + LONGEST_STEP);
      if (end > time) model.step(moved, entries[index]!.controls, end - time);
      if (end === change) index++;
      time = Math.max(time, end);
    }
    return moved;
  }
}
