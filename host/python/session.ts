// What Python may ask of a station. python/kitt_station/ is the other end.

import { numberIn } from '../base/arguments.js';
import { sleep } from '../base/clock.js';
import { InputError, JobError, packError } from '../base/errors.js';
import type { Pose } from '../base/geometry.js';
import { VirtualClock } from '../base/virtual-clock.js';
import { encodeBeaconSettings } from '../car/protocol.js';
import type { Request } from '../loader/channel.js';
import type { ScriptLibrary } from '../loader/library.js';
import type { World } from '../sim/world.js';
import { LONGEST_WAIT } from '../station/commands/command.js';
import { bindCommands, COMMANDS } from '../station/commands/index.js';
import type { Station } from '../station/station.js';
import type { Task } from '../station/task.js';
import { ArrayLocator } from './array-locator.js';
import { InputStream, type SampleType } from './input-stream.js';
import { ProgramPort } from './port.js';

export interface SessionOptions {
  scripts: ScriptLibrary;
  /** The simulator's truth, for `.state`. */
  world?: World;
  task?: Task;
  /** Simulated time leaps while Python waits, and keeps to the wall clock while it computes. */
  fast?: boolean;
  dashboard?: string;
}

type Operations = Record<string, (signal: AbortSignal, ...args: never[]) => unknown>;

/** The simulated seconds that any call takes. */
const CALL_SECONDS = 0.0002;
/** A program that asks again and again whether something has come is waiting, so each round takes at least this long. */
const POLL_SECONDS = 0.005;
const POLLS = ['waiting', 'available'];
/** Sound that has waited for longer than this many seconds shows where the car was, not where it is. */
const LATE_SOUND = 1;
const FAR = 1e6;

const isCoordinate = (value: unknown): value is number => typeof value === 'number' && Math.abs(value) <= FAR;

export class Session {
  readonly port: ProgramPort;
  /** Whether the program has looked at the truth. */
  readState = false;
  /** Whether it had to be run in real time after all. */
  leftFastTime = false;
  /** The last line of its traceback. */
  raised?: string;

  readonly #station: Station;
  readonly #options: SessionOptions;
  readonly #streams = new Map<number, InputStream>();
  readonly #pitfalls = new Set<string>();
  readonly #locator = new ArrayLocator();
  #fastClock?: VirtualClock;
  #lastOp?: string;
  #opened = 0;
  #processes = 0;
  #isPlaced = false;

  constructor(station: Station, options: SessionOptions) {
    this.#station = station;
    this.#options = options;
    this.port = new ProgramPort(station);
    this.port.on('pitfall', ({ kind, text }) => this.warn(kind, text));
    if (options.fast && station.clock instanceof VirtualClock) this.#fastClock = station.clock;
    this.#fastClock?.pace(true);
  }

  /** While time leaps, the reply has the time `now`, to which Python sets its clocks. */
  async answer({ op, args, at = 0 }: Request, signal: AbortSignal): Promise<object> {
    const { clock } = this.#station;
    const now = (): number | undefined => this.#fastClock?.now();
    const least = op === this.#lastOp && POLLS.includes(op) ? POLL_SECONDS : 0;
    this.#lastOp = op;
    try {
      this.#fastClock?.pace(false);
      if (this.#fastClock) await sleep(clock, Math.max(least, at - clock.now()) + CALL_SECONDS, signal);
      return { result: await this.#operations[op]!(signal, ...(args as never[])), now: now() };
    } catch (error) {
      return { error: packError(error), now: now() };
    } finally {
      this.#fastClock?.pace(true);
    }
  }

  /** Each kind is reported once. */
  warn(kind: string, text: string): void {
    if (this.#pitfalls.has(kind)) return;
    this.#pitfalls.add(kind);
    this.#station.emit('pitfall', text);
  }

  /** On the simulator nothing rescues a program, unless it has handed the car to the station. */
  stopCar(): void {
    const { rig, wheel } = this.#station;
    if (rig.link && this.#station.car.role !== 'listener') wheel.release();
  }

  /** The program is being ended, so time must no longer leap for it, and a real car is no longer its to drive. */
  abandon(): void {
    this.#fastClock?.pace(true);
    this.#fastClock = undefined;
    this.port.isEnding = true;
  }

  async close(): Promise<void> {
    for (const stream of this.#streams.values()) stream.close();
    this.#fastClock = undefined;
    if (this.#options.fast && this.#station.clock instanceof VirtualClock) this.#station.clock.pace(false);
    await this.#station.clock.hold(this.#locator.close());
  }

  readonly #operations: Operations = {
    hello: () => {
      if (++this.#processes > 1) this.#keepRealTime('a second process');
      return this.#processes === 1;
    },
    concurrent: (_, cause: string) => this.#keepRealTime(cause),
    sleep: (signal, seconds: number) => sleep(this.#station.clock, Math.min(seconds, LONGEST_WAIT), signal),
    raised: (_, reason: string | null) => {
      this.raised = reason ?? this.raised;
      this.port.isEnding ||= reason !== null;
      this.stopCar();
    },
    exiting: () => {
      this.port.isEnding = true;
      this.stopCar();
    },
    halt: () => this.#station.halt(new JobError('The car was stopped.')),

    openPort: () => {
      this.#station.car.requireLink();
      this.port.clear();
    },
    clear: () => this.port.clear(),
    write: (_, text: string) => this.port.write(text),
    read: (signal, size: number | null, terminator: string, seconds: number | null) =>
      this.port.read(size ?? Infinity, terminator, seconds ?? Infinity, signal),
    waiting: () => this.port.waiting,

    openStream: (_, rate: number, channels: number, type: SampleType, frames: number) => {
      const { listener, clock } = this.#station;
      this.#streams.set(++this.#opened, new InputStream(listener.source, clock, { rate, channels, type }, frames));
      return this.#opened;
    },
    readStream: (signal, id: number, frames: number, isLive: boolean) => this.#readStream(id, frames, isLive, signal),
    available: (_, id: number) => this.#streams.get(id)?.available ?? 0,
    closeStream: (_, id: number) => {
      this.#streams.get(id)?.close();
      this.#streams.delete(id);
    },

    place: (_, x: number, y: number, heading: number, isDefault: boolean) => this.#place({ x, y, heading }, isDefault),
    soundBeacon: () => this.#soundBeacon(),
    state: () => this.#state(),

    task: () => this.#options.task ?? { via: [] },
    mark: (_, x: unknown, y: unknown) => {
      if (isCoordinate(x) && isCoordinate(y)) this.#station.emit('mark', { x, y });
      else this.warn('mark', `The program marked ${JSON.stringify([x, y])}, which is no position in cm.`);
    },
    locate: (_, path: string, rate: number, config: unknown) => {
      const { clock, rig } = this.#station;
      const usual = (rig.source ? this.#station.hearing : this.#station).config;
      return clock.hold(this.#locator.locate(path, rate, config, usual));
    },
    about: () => ({
      simulated: this.#options.world !== undefined,
      dashboard: this.#options.dashboard,
      commands: Object.keys(COMMANDS),
    }),
    command: (signal, name: string, args: unknown[]) => this.#command(name, args, signal),
  };

  #keepRealTime(cause: string): void {
    if (!this.#fastClock) return;
    this.#fastClock.pace(true);
    [this.#fastClock, this.leftFastTime] = [undefined, true];
    this.#station.notify(`The program has started ${cause}, so from here on it runs in real time.`);
  }

  /** `isLive` is false for a recording that was asked for as a whole, and may be fetched at any time. */
  async #readStream(id: number, frames: number, isLive: boolean, signal: AbortSignal): Promise<Buffer> {
    const reading = await this.#streams.get(id)?.read(frames, signal);
    if (!reading) return Buffer.alloc(0);
    const car = this.#station.rig.link && this.#station.car;
    if (isLive && reading.age > LATE_SOUND)
      this.warn(
        'late sound',
        `The program read sound that was ${reading.age.toFixed(1)} s old. An open stream keeps what is not read: open it just before a recording, or read it all the time.`,
      );
    if (reading.hasGap)
      this.warn(
        'gap',
        'The program read sound with a piece missing, because its stream was left unread until it overflowed.',
      );
    if (car?.beaconOn && car.beacon.code === 0)
      this.warn('no code', 'The beacon is on, but silent: after power-on its code is 0. Send it a code with C.');
    return reading.samples;
  }

  /** As the course's simulator does. A default place counts only if the car has been given none. */
  #place(pose: Pose, isDefault: boolean): void {
    const { world, task } = this.#options;
    if (!world || task?.start || (isDefault && this.#isPlaced)) return;
    for (const [name, value] of Object.entries(pose)) numberIn(name, value, -FAR, FAR);
    this.#isPlaced = true;
    world.body.carryTo(pose);
    this.#station.perception.place(pose);
  }

  /** The course's simulator needs no settings, so a car that has none gets ours. */
  #soundBeacon(): void {
    const { car } = this.#station;
    const settings = car.beacon.code === 0 ? encodeBeaconSettings(car.wantedBeacon) : [];
    this.port.write(`${Buffer.concat(settings).toString('latin1')}A1\n`);
  }

  #state(): object {
    const { world } = this.#options;
    if (!world)
      throw new JobError('Only the simulator has a .state. On a real car, find its position with the microphones.');
    this.readState = true;
    const [{ x, y, heading, speed }, { controls, beaconOn }] = [world.body.state, world.firmware];
    const { left, right } = world.sonar.distances;
    const commands = { motor_command: controls.motor, servo_command: controls.steering };
    return { x, y, theta: heading, v: speed, ...commands, beacon: beaconOn, dist_L: left, dist_R: right };
  }

  /** If Python is interrupted meanwhile, the car stops. */
  async #command(name: string, args: unknown[], signal: AbortSignal): Promise<unknown> {
    const [station, { scripts }] = [this.#station, this.#options];
    const commands = bindCommands({ station, scripts, signal: station.signal });
    if (!Object.hasOwn(commands, name)) throw new InputError(`There is no command ${name}(). help() lists them.`);
    const halt = (): void => station.halt(new JobError('Python was interrupted, so the car was stopped.'));
    signal.addEventListener('abort', halt);
    try {
      if (station.rig.link) await station.car.takeOver();
      return await (commands[name as 'run'] as (...args: unknown[]) => Promise<unknown>)(...args);
    } finally {
      signal.removeEventListener('abort', halt);
    }
  }
}
