import { type Cancel, type Clock, every, sleep } from '../../base/clock.js';
import type { Random } from '../../base/random.js';
import { type CommandTypes, LONGEST_COMMAND, LONGEST_REPLY } from './protocol.js';
import type { Board, Channel, ChannelListener, Radio } from './radio.js';

/** What a board does for each command. It is busy until the promise resolves. */
export type Sketch = Record<string, (args: string[]) => void | Promise<void>>;

/** In seconds, after students' reports: an echo takes 103 to 124 ms, and a burst has up to 160 lines a second. */
const [LEAST_DELAY, MOST_DELAY, LINE_TIME] = [0.0515, 0.062, 1 / 160];
const ADVERTISING_INTERVAL = 0.1;
const BOARD: Board = { id: 'simulated' };

/** An Artemis board and the air to it. */
export class SimulatedBoard implements Radio {
  readonly clock: Clock;
  readonly random: Random;
  /** The share of notifications that never arrive. */
  lossRate = 0;
  readonly #air: Random;
  readonly #sketch: Sketch = {};
  #listener?: ChannelListener;
  #reachableFrom = 0;
  #hangsUntil = 0;
  #lastArrival = 0;
  #lastLine = '';
  /** The board has room for one command, so while it is busy a newer one replaces it. */
  #written?: string;
  #isBusy = false;

  constructor(clock: Clock, random: Random) {
    this.clock = clock;
    this.#air = random.fork();
    this.random = random;
  }

  /** New commands get the next numbers, and a known name is replaced. */
  learn(sketch: Sketch): void {
    Object.assign(this.#sketch, sketch);
  }

  /** What its cmd_types.py would hold. */
  get types(): CommandTypes {
    return new Map(Object.keys(this.#sketch).map((name, number) => [name, number]));
  }

  /** Milliseconds since it started. */
  millis(): number {
    return Math.floor(1000 * this.clock.now());
  }

  /** Notifies one line. */
  say(line: string): Promise<void> {
    const [listener, now] = [this.#listener, this.clock.now()];
    const bytes = Buffer.from((this.#lastLine = line)).subarray(0, LONGEST_REPLY);
    this.#lastArrival = Math.max(this.#lastArrival + LINE_TIME / 2, now + this.#delay());
    if (!this.#air.chance(this.lossRate))
      this.clock.after(this.#lastArrival - now, () => listener === this.#listener && listener?.onData(bytes));
    return sleep(this.clock, LINE_TIME);
  }

  /** Goes out of range for a while. Whatever it is doing goes on. */
  dropLink(seconds: number): void {
    const listener = this.#listener;
    this.#listener = undefined;
    this.#reachableFrom = this.clock.now() + seconds;
    listener?.onLost();
  }

  /** Confirms nothing for a while, like a sketch that is stuck in delay(). */
  hang(seconds: number): void {
    this.#hangsUntil = this.clock.now() + seconds;
  }

  scan(onBoard: (board: Board) => void): Cancel {
    return every(this.clock, ADVERTISING_INTERVAL, () => {
      if (!this.#listener && this.clock.now() >= this.#reachableFrom) onBoard(BOARD);
    });
  }

  async connect(_board: Board, listener: ChannelListener): Promise<Channel> {
    await sleep(this.clock, this.#delay());
    this.#listener = listener;
    const travel = async (): Promise<void> => {
      await sleep(this.clock, Math.max(this.#delay(), this.#hangsUntil - this.clock.now()));
      if (this.#listener !== listener) throw new Error('disconnected');
    };
    return {
      write: async (text) => {
        if (text.length > LONGEST_COMMAND) throw new Error('invalid attribute value length');
        await travel();
        this.#written = text;
        if (!this.#isBusy) void this.#obey();
      },
      read: async (key) => {
        await travel();
        if (key === 'RX_STRING') return Buffer.from(this.#lastLine);
        // The course's sketch adds 0.5 to its float every half second.
        return Buffer.from(Float32Array.of(Math.floor(2 * this.clock.now()) / 2).buffer);
      },
      close: () => Promise.resolve(void (this.#listener = undefined)),
    };
  }

  #delay(): number {
    return this.#air.between(LEAST_DELAY, MOST_DELAY);
  }

  /** As on the real board, an unknown command gets no reply. */
  async #obey(): Promise<void> {
    this.#isBusy = true;
    while (this.#written !== undefined) {
      const [number, ...args] = this.#written.split(/[:|]/).filter(Boolean);
      this.#written = undefined;
      await Object.values(this.#sketch)[Number(number)]?.(args);
    }
    this.#isBusy = false;
  }
}
