import { type Clock, sleep, waitFor } from '../../base/clock.js';
import { JobError, messageOf } from '../../base/errors.js';
import { Emitter } from '../../base/events.js';
import { chooseBoard } from './choose-board.js';
import { decodeLines } from './protocol.js';
import type { Board, Channel, Radio } from './radio.js';

export interface LinkEvents {
  line: string;
  lost: undefined;
  open: undefined;
  notice: string;
}

interface Request {
  isUrgent: boolean;
  start(channel: Channel): Promise<void>;
}

/** In seconds. */
const [LONGEST_CONFIRMATION, LONGEST_REOPENING, REOPEN_PAUSE, SCAN_AGAIN] = [3, 10, 0.5, 5];

/** Keeps a connection to one board open, and makes its requests one at a time, as Bluetooth demands. */
export class Link extends Emitter<LinkEvents> {
  readonly #radio: Radio;
  readonly #clock: Clock;
  readonly #closing = new AbortController();
  #channel?: Channel;
  #waiting: Request[] = [];
  #underWay?: Request;

  constructor(radio: Radio, clock: Clock) {
    super();
    this.#radio = radio;
    this.#clock = clock;
  }

  get isOpen(): boolean {
    return this.#channel !== undefined;
  }

  async open(address?: string): Promise<Board> {
    const board = await chooseBoard(this.#radio, this.#clock, address);
    await this.#connect(board);
    return board;
  }

  /** Resolves when the board has confirmed the command. One that is cancelled or late before it has left never leaves. */
  async write(text: string, signal: AbortSignal, seconds = LONGEST_CONFIRMATION): Promise<void> {
    await this.#untilOpen(signal);
    return this.#request((channel) => channel.write(text), seconds, signal);
  }

  /** For the stop command: it goes before all others, and however late, also after the link has been reopened. */
  writeUrgently(text: string): Promise<void> {
    this.#waiting = this.#waiting.filter(({ isUrgent }) => !isUrgent);
    return this.#request((channel) => channel.write(text), LONGEST_CONFIRMATION);
  }

  async read(key: string, signal: AbortSignal): Promise<Buffer> {
    await this.#untilOpen(signal);
    return this.#request((channel) => channel.read(key), LONGEST_CONFIRMATION, signal);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    const channel = this.#channel;
    this.#channel = undefined;
    await channel?.close();
  }

  async #untilOpen(signal: AbortSignal): Promise<void> {
    if (this.isOpen) return;
    await waitFor(this.#clock, LONGEST_REOPENING, (deliver) => this.on('open', deliver), signal);
    if (!this.isOpen) throw this.#silence(LONGEST_REOPENING);
  }

  /** Without a signal, nothing can cancel the request. */
  async #request<T>(work: (channel: Channel) => Promise<T>, seconds: number, signal?: AbortSignal): Promise<T> {
    const isUrgent = signal === undefined;
    const outcome = await waitFor<{ value: T } | { error: unknown }>(
      this.#clock,
      seconds,
      (deliver) => {
        const start = (channel: Channel): Promise<void> =>
          work(channel).then(
            (value) => deliver({ value }),
            (error: unknown) => deliver({ error }),
          );
        const request = { isUrgent, start };
        this.#waiting[isUrgent ? 'unshift' : 'push'](request);
        this.#next();
        return () => void (this.#waiting = this.#waiting.filter((other) => isUrgent || other !== request));
      },
      signal,
    );
    if (!outcome) throw this.#silence(seconds);
    if ('value' in outcome) return outcome.value;
    throw new JobError(
      `Bluetooth failed: ${messageOf(outcome.error)}. Check the UUIDs in connection.yaml, or reset the board.`,
    );
  }

  #silence(seconds: number): Error {
    return new JobError(
      this.isOpen
        ? `The board confirmed nothing for ${seconds} s. It is busy, or its sketch hangs. Wait, or press its reset button.`
        : `The link is still lost after ${seconds} s. Check the board's battery, and bring it closer.`,
    );
  }

  #next(): void {
    const channel = this.#channel;
    if (!channel || this.#underWay) return;
    const request = (this.#underWay = this.#waiting.shift());
    void request?.start(channel).then(() => {
      if (this.#underWay !== request) return;
      this.#underWay = undefined;
      this.#next();
    });
  }

  async #connect(board: Board): Promise<void> {
    const channel: Channel = await this.#radio.connect(board, {
      onData: (bytes) => decodeLines(bytes).forEach((line) => this.emit('line', line)),
      onLost: () => void (this.isOpen && this.#reopen(board)),
    });
    if (this.#closing.signal.aborted) return channel.close();
    this.#channel = channel;
    this.#next();
    this.emit('open', undefined);
  }

  /** Only ever to the same board: another with the same service is somebody else's. */
  async #reopen({ id }: Board): Promise<void> {
    const { signal } = this.#closing;
    this.#channel = this.#underWay = undefined;
    this.emit('notice', 'The link to the robot was lost; reopening it.');
    this.emit('lost', undefined);
    while (!this.isOpen && !signal.aborted) {
      try {
        await sleep(this.#clock, REOPEN_PAUSE, signal);
        const board = await waitFor<Board>(
          this.#clock,
          SCAN_AGAIN,
          (deliver) => this.#radio.scan((found) => found.id === id && deliver(found)),
          signal,
        );
        if (board) await this.#connect(board);
      } catch {
        // A board at the edge of its range is seen, and then fails to connect.
      }
    }
    if (this.isOpen) this.emit('notice', 'The link is open again.');
  }
}
