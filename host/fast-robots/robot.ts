import { childController } from '../base/abort.js';
import { type Cancel, type Clock, sleep, waitFor } from '../base/clock.js';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { Link } from './link/link.js';
import { type CommandTypes, encodeCommand } from './link/protocol.js';
import type { Radio } from './link/radio.js';
import { NAME_A_STOP, type Settings } from './settings.js';

/** What is known of one student's robot. */
export interface Profile {
  types: CommandTypes;
  settings: Settings;
  /** The keys under `characteristics` in connection.yaml. */
  characteristics: string[];
}

export interface RobotParts {
  radio: Radio;
  clock: Clock;
  simulated: boolean;
  /** Asked at each use, so that a saved file counts at once. It must not throw, since the stop command needs it. */
  profile(): Profile;
}

export interface RobotEvents {
  /** A warning or a change of state, for stderr. */
  notice: string;
  /** A script's text, as it is. */
  output: { stream: 'stdout' | 'stderr'; text: string };
  /** A line from the board that no command was waiting for. */
  line: string;
}

const MOST_KEPT = 100_000;
/** In seconds. A reply takes about an eighth, so after a quarter none is on its way. */
const [QUIET, LONGEST_SETTLING] = [0.25, 3];

/** One Fast Robots car: its commands by name, what it has said, and its stop. */
export class Robot extends Emitter<RobotEvents> {
  readonly clock: Clock;
  readonly link: Link;
  readonly simulated: boolean;
  /** The board's latest lines, oldest first. */
  readonly received: string[] = [];
  readonly #parts: RobotParts;
  /** The commands that the board has yet to confirm. */
  readonly #unconfirmed = new Set<AbortController>();
  readonly #listeners = new Set<(line: string) => void>();
  #epoch = new AbortController();
  #motors: 'unknown' | 'commanded' | 'stopped' = 'unknown';
  #stopping = Promise.resolve(true);
  /** When the board last got a command, or sent a line, that nobody was listening for. */
  #lastStray = -Infinity;
  #closed?: Promise<boolean>;

  constructor(parts: RobotParts) {
    super();
    this.#parts = parts;
    this.clock = parts.clock;
    this.simulated = parts.simulated;
    this.link = new Link(parts.radio, parts.clock);
    this.link.on('notice', (text) => this.emit('notice', text));
    this.link.on('lost', () =>
      this.halt(new JobError('The command was cut off by the lost link. Give it again once the link is open.')),
    );
    this.link.on('line', (line) => {
      if (this.received.push(line) > 2 * MOST_KEPT) this.received.splice(0, MOST_KEPT);
      if (this.#listeners.size > 0) return this.#listeners.forEach((listener) => listener(line));
      this.#lastStray = this.clock.now();
      this.emit('line', line);
    });
  }

  get profile(): Profile {
    return this.#parts.profile();
  }

  /** Aborts at the next `halt` or `fail`. */
  get signal(): AbortSignal {
    return this.#epoch.signal;
  }

  get canStop(): boolean {
    return this.profile.settings.stop !== undefined;
  }

  /** Any of the student's commands may drive, so this holds from each command to the next stop. */
  get isDriven(): boolean {
    return this.#motors === 'commanded' && this.canStop;
  }

  /** For whatever drives by itself. */
  requireStop(what: string): void {
    if (!this.canStop)
      throw new InputError(`${what} needs a stop command, and the course has no stock one. ${NAME_A_STOP}`);
  }

  /** Resolves when the board has confirmed the command, which says nothing of whether it obeys. */
  async send(name: unknown, args: readonly unknown[], signal: AbortSignal, seconds?: number): Promise<void> {
    const text = encodeCommand(this.profile.types, name, args);
    signal.throwIfAborted();
    this.#motors = 'commanded';
    const sending = childController(signal);
    this.#unconfirmed.add(sending);
    try {
      await this.link.write(text, sending.signal, seconds);
    } finally {
      this.#unconfirmed.delete(sending);
      sending.abort();
    }
    if (this.#listeners.size === 0) this.#lastStray = this.clock.now();
  }

  /** Takes the board's lines, which are then not printed, until it is cancelled. */
  listen(onLine: (line: string) => void): Cancel {
    this.#listeners.add(onLine);
    return () => void this.#listeners.delete(onLine);
  }

  /** Lets the replies to earlier commands pass, so that they are not taken for those to the next. */
  async settle(signal?: AbortSignal): Promise<void> {
    const end = this.clock.now() + LONGEST_SETTLING;
    const left = (): number => Math.min(end, this.#lastStray + QUIET) - this.clock.now();
    while (left() > 1e-3) await sleep(this.clock, left(), signal);
  }

  /** Sends a command, and gives the first line that `accepts` takes, or nothing after `seconds`. */
  async ask(
    name: unknown,
    args: readonly unknown[],
    signal: AbortSignal,
    seconds: number,
    accepts: (line: string) => boolean = () => true,
  ): Promise<string | undefined> {
    let reply: string | undefined;
    // The reply can overtake the confirmation.
    const cancel = this.listen((line) => {
      if (reply === undefined && accepts(line)) reply = line;
      else this.emit('line', line);
    });
    try {
      await this.send(name, args, signal);
      if (reply === undefined)
        await waitFor<void>(
          this.clock,
          seconds,
          (deliver) => this.link.on('line', () => reply !== undefined && deliver()),
          signal,
        );
      return reply;
    } finally {
      cancel();
    }
  }

  /** Sends the stop command, if there is one, before anything else. Resolves to false if the board did not confirm it. */
  stop(): Promise<boolean> {
    const { types, settings } = this.profile;
    if (!settings.stop) return Promise.resolve(true);
    const [name, ...args] = settings.stop;
    this.#motors = 'stopped';
    // The stop overtakes commands that are waiting, and they would set the robot off again.
    for (const sending of this.#unconfirmed) sending.abort(new JobError('The stop command came first.'));
    const stopping: Promise<boolean> = this.link.writeUrgently(encodeCommand(types, name, args)).then(
      () => {
        // A stop may have a reply too.
        this.#lastStray = this.clock.now();
        return true;
      },
      (error: unknown) => {
        if (this.#stopping !== stopping) return this.#stopping;
        if (this.#motors === 'stopped') this.#motors = 'unknown';
        this.emit(
          'notice',
          `Warning: ${name} has not reached the robot, which may still be moving. ${messageOf(error)}`,
        );
        return false;
      },
    );
    return (this.#stopping = stopping);
  }

  /** Like `stop`, but sends nothing if the last command was the stop. */
  release(): Promise<boolean> {
    return this.#motors === 'stopped' ? this.#stopping : this.stop();
  }

  /** Stops the robot, then cancels every command and script that is running. */
  halt(reason: Error): void {
    void this.stop();
    this.fail(reason);
  }

  fail(reason: Error): void {
    void this.release();
    const epoch = this.#epoch;
    // Once closed, the signal stays aborted, so that nothing can follow the last stop.
    if (!this.#closed) this.#epoch = new AbortController();
    epoch.abort(reason);
  }

  /** Resolves to false if the last stop was not confirmed. */
  close(): Promise<boolean> {
    return (this.#closed ??= (async () => {
      const stopping = this.release();
      this.#epoch.abort(new JobError('The link was closed.'));
      const isStopped = await stopping;
      // A cancelled collect() still saves, and a last reply may be on its way.
      this.#lastStray = this.clock.now();
      await this.settle();
      await this.link.close();
      return isStopped;
    })());
  }
}
