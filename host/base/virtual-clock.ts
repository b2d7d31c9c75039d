import { setImmediate } from 'node:timers/promises';
import FlatQueue from 'flatqueue';
import type { Cancel, Clock } from './clock.js';

interface Timer {
  time: number;
  action?: () => void;
}

/** A paced clock that falls over this many seconds behind the wall clock stays behind, instead of racing to catch up. */
const MOST_LAG = 0.25;
/** In seconds: the longest sleep before the timers are looked at again. */
const LONGEST_SLEEP = 0.01;
/** Signals and I/O get a turn this often, in milliseconds. */
const YIELD_EVERY_MS = 20;

/** Runs timers one by one in order of time, so a run repeats exactly. If `paced`, it keeps to the wall clock. */
export class VirtualClock implements Clock {
  readonly #timers = new FlatQueue<Timer>();
  readonly #holds = new Set<Promise<unknown>>();
  #paced: boolean;
  /** The wall clock's time at which virtual time would have been 0. */
  #origin = 0;
  #wake?: () => void;
  #now = 0;
  #scheduled = 0;
  #running = false;

  constructor({ paced = false } = {}) {
    this.#paced = paced;
  }

  now(): number {
    return this.#now;
  }

  after(seconds: number, action: () => void): Cancel {
    const timer: Timer = { time: this.#now + Math.max(0, seconds), action };
    // The heap is not stable, so timers for the same microsecond are ordered by a fraction of one.
    this.#timers.push(timer, Math.round(timer.time * 1e6) + (this.#scheduled++ % 4096) / 4096);
    return () => (timer.action = undefined);
  }

  hold<T>(work: Promise<T>): Promise<T> {
    const release = (): void => void this.#holds.delete(settled);
    const settled = work.then(release, release);
    this.#holds.add(settled);
    return work;
  }

  /** From now on keeps to the wall clock, or runs as fast as it can. */
  pace(paced: boolean): void {
    if (paced && !this.#paced) this.#origin = performance.now() / 1000 - this.#now;
    this.#paced = paced;
    this.#wake?.();
  }

  /** Lets time pass until `stop`. */
  start(): void {
    this.#running = true;
    void this.#run();
  }

  stop(): void {
    this.#running = false;
  }

  #sleep(seconds: number): Promise<void> {
    let timer: NodeJS.Timeout;
    return new Promise<void>((resolve) => (timer = setTimeout((this.#wake = resolve), 1000 * seconds))).then(() =>
      clearTimeout(timer),
    );
  }

  async #run(): Promise<void> {
    this.#origin = performance.now() / 1000 - this.#now;
    let lastTurn = performance.now();
    while (this.#running) {
      // Lets all code that awaits the last timer run first: Node calls a tick only after every pending promise.
      await new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
      const wall = performance.now() / 1000;
      const origin = (this.#origin = Math.max(this.#origin, wall - this.#now - MOST_LAG));
      const next = this.#timers.peek();
      if (this.#holds.size > 0) {
        await Promise.all(this.#holds);
      } else if (!next || (this.#paced && next.time > wall - origin)) {
        await this.#sleep(Math.min(LONGEST_SLEEP, (next?.time ?? Infinity) - (wall - origin)));
      } else if (performance.now() - lastTurn > YIELD_EVERY_MS) {
        await setImmediate();
        lastTurn = performance.now();
      } else {
        this.#timers.pop();
        if (next.action) this.#now = Math.max(this.#now, next.time);
        next.action?.();
      }
    }
  }
}
