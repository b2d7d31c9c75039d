import { childController } from '../base/abort.js';
import { type Clock, every } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import type { Point } from '../base/geometry.js';
import { Car } from '../car/car.js';
import { type BeaconSettings, DEFAULT_CODE, differingSettings } from '../car/protocol.js';
import type { Config } from '../config/schema.js';
import type { Tuning } from '../config/tuning.js';
import { Listener } from '../locate/listener.js';
import type { Pulse, Refusal } from '../locate/pulse.js';
import { explainRefusals } from '../locate/summary.js';
import { microphoneWarnings } from '../locate/warnings.js';
import { MotionModel } from '../model/motion.js';
import type { Chassis } from '../navigate/brake.js';
import { FieldMap } from '../navigate/map.js';
import type { Plan } from '../navigate/planner.js';
import type { Navigation } from '../navigate/router.js';
import { Tracker } from '../navigate/tracker.js';
import { CollisionWatch } from './collisions.js';
import type { Rig } from './rig.js';

export interface StationEvents {
  pulse: Pulse;
  plan: Plan;
  target: Point;
  task: { challenge?: string; start?: Point; via: Point[]; target?: Point };
  /** A command begins and ends. */
  call: { name: string; args: string };
  outcome: { name: string; ok: boolean; reason?: string };
  /** A script begins; its path. */
  script: string;
  close: undefined;
  /** The milliseconds that each slice of a search for a path took. */
  search: number[];
  /** A warning or a change of state, for stderr. */
  notice: string;
  /** Text from a script or a command, for stdout or stderr as it is. */
  output: { stream: 'stdout' | 'stderr'; text: string };
}

/** The reason with which a driving command ends when the next one takes over. */
export class Superseded extends JobError {}

export class StartFailure extends JobError {
  readonly part: 'link' | 'sound';

  constructor(part: StartFailure['part'], cause: unknown) {
    super(messageOf(cause));
    this.part = part;
  }
}

/** A microphone's trouble is reported when it shows in most of this many pulses. */
const PULSES_PER_REVIEW = 10;
const RECENT = 3;
const TICK = 0.1;

/** One car and one sound source, wired together. */
export class Station extends Emitter<StationEvents> {
  readonly config: Config;
  readonly rig: Rig;
  readonly clock: Clock;
  readonly tracker: Tracker;
  readonly map: FieldMap;
  readonly tuning: Tuning;
  /** The user switched the beacon off, so only a command that needs a position switches it on. */
  beaconMuted = false;
  scriptsRunning = 0;
  /** The config with the beacon as it really sounds. */
  heardConfig: Config;

  readonly #car?: Car;
  readonly #listener?: Listener;
  readonly #collisions: CollisionWatch;
  /** The pulses since the last fix, which explain why there is none. */
  #refused: Refusal[] = [];
  readonly #warned = new Set<string>();
  #epoch = new AbortController();
  #driver?: { controller: AbortController; resumes: boolean };
  readonly #unreviewed: Pulse[] = [];
  #closed?: Promise<void>;

  constructor(config: Config, rig: Rig) {
    super();
    const { clock, link, source } = rig;
    const { carrier, bitRate, repetition, code = DEFAULT_CODE } = config.beacon;
    const beacon = { code, carrier, bitRate, repetition };
    this.config = config;
    this.rig = rig;
    this.clock = clock;
    this.tracker = new Tracker(new MotionModel(config.car));
    this.map = new FieldMap(config, this.tracker);
    this.tuning = { ...config.tuning };
    this.#collisions = new CollisionWatch(repetition);
    this.#car = link && new Car(link, clock, beacon);
    // Only a live beacon that we set ourselves is known without being in the config.
    const setsBeacon = link && !source?.recorded;
    this.heardConfig = setsBeacon ? withBeacon(config, beacon) : config;
    this.#listener = source && new Listener(source, clock, this.heardConfig, rig.openStream);
    this.on(
      'close',
      every(clock, TICK, () => this.#tick()),
    );

    this.#car?.on('controls', (controls) => this.tracker.command(clock.now(), controls));
    this.#car?.on('range', (range) => this.map.addRange(range));
    this.#car?.on('silence', ({ from, to }) => this.tracker.linkStalled(from, to));
    this.#car?.on('notice', (text) => this.emit('notice', text));
    this.#car?.on('interrupted', (reason) => this.#onInterrupted(reason));
    if (setsBeacon) this.#followBeacon(beacon);
    this.#listener?.on('pulse', (pulse) => this.#onPulse(pulse));
    this.#listener?.on('notice', (text) => this.emit('notice', text));
    source?.on('crash', (cause) => {
      this.halt(new JobError('The audio library crashed, so the car was stopped.'));
      this.emit('notice', `The audio library crashed (${cause}); reopening ${source.name}.`);
    });
  }

  get car(): Car {
    if (this.#car) return this.#car;
    throw new JobError('No car is connected. Start kitt with --port PATH.');
  }

  get listener(): Listener {
    if (this.#listener) return this.#listener;
    throw new JobError('No microphones are connected. Start kitt with --audio NAME.');
  }

  get chassis(): Chassis {
    return { car: this.car, tracker: this.tracker, clock: this.clock };
  }

  get navigation(): Navigation {
    const { map, tuning } = this;
    return {
      ...this.chassis,
      map,
      tuning,
      onPlan: (plan) => this.emit('plan', plan),
      onSearch: (slices) => this.emit('search', slices),
      noFix: () => this.noFix(),
      isJammed: () => this.#collisions.jammed,
    };
  }

  /** Says why there are no fixes. */
  noFix(): JobError {
    const refusals = this.#refused.filter(({ time }) => this.clock.now() - time < RECENT);
    const silent =
      this.#car?.beacon.code === 0 ? "The car's beacon has code 0, which is silent. Reset the car." : undefined;
    const heard =
      refusals.length > 0
        ? explainRefusals(refusals)
        : 'no beacon pulse found. Check that the beacon sounds, and that these are its microphones.';
    return new JobError(
      [`No fix: ${this.listener.trouble ?? silent ?? heard}`, ...microphoneWarnings(refusals, this.config)].join(' '),
    );
  }

  /** Aborts at the next `halt`. */
  get signal(): AbortSignal {
    return this.#epoch.signal;
  }

  async start(): Promise<void> {
    try {
      const failIn = (part: StartFailure['part']) => (cause: unknown) =>
        Promise.reject(cause instanceof InputError ? cause : new StartFailure(part, cause));
      await Promise.all([this.#car?.connect().catch(failIn('link')), this.#listener?.start().catch(failIn('sound'))]);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** Stops the car, then cancels every command and script that is running. */
  halt(reason: Error): void {
    this.#car?.stop();
    this.fail(reason);
  }

  /** Like `halt`, but sends nothing to a car that is in neutral already. */
  fail(reason: Error): void {
    this.#car?.setMotor(NEUTRAL);
    const epoch = this.#epoch;
    this.#epoch = new AbortController();
    epoch.abort(reason);
  }

  /** Puts the motor in neutral if it is not, and ends whichever command was driving. */
  releaseWheel(): void {
    this.#car?.setMotor(NEUTRAL);
    this.#driver?.controller.abort(new Superseded('The car was stopped.'));
  }

  get isDriven(): boolean {
    return this.#driver !== undefined || (this.#car?.controls.motor ?? NEUTRAL) !== NEUTRAL;
  }

  /**
   * Runs `drive` as the only command that drives, and leaves the motor in neutral unless another has taken over.
   * A lost link ends it, unless it `resumes` by itself.
   */
  async takeWheel<T>(
    signal: AbortSignal,
    drive: (signal: AbortSignal) => Promise<T>,
    { resumes = false } = {},
  ): Promise<T> {
    const { car } = this;
    this.dismissDriver();
    const driver = (this.#driver = { controller: childController(signal), resumes });
    try {
      return await drive(driver.controller.signal);
    } finally {
      if (!(driver.controller.signal.reason instanceof Superseded)) car.setMotor(NEUTRAL);
      if (this.#driver === driver) this.#driver = undefined;
      driver.controller.abort();
    }
  }

  /** Ends whichever command was driving, and leaves the motor to the caller. */
  dismissDriver(): void {
    this.#driver?.controller.abort(new Superseded('Another command took over the car.'));
  }

  requireLiveSound(): void {
    const { name, recorded } = this.listener.source;
    if (recorded)
      throw new InputError(`${name} is a recording, which does not follow the car. Use live sound to drive.`);
  }

  /** Switches the beacon on, if there is a car and it is off. */
  soundBeacon(): void {
    if (this.#car && !this.#car.beaconOn) this.#car.switchBeacon(true);
  }

  close(): Promise<void> {
    return (this.#closed ??= (async () => {
      this.#epoch.abort(new JobError('The station was closed.'));
      this.emit('close', undefined);
      this.#listener?.close();
      await this.#car?.close();
      this.rig.close?.();
    })());
  }

  #onInterrupted(reason: string): void {
    if (this.#driver && !this.#driver.resumes) this.#driver.controller.abort(new JobError(reason));
    else this.emit('notice', reason);
  }

  /** Localizes with the settings that the car really has. */
  #followBeacon(first: BeaconSettings): void {
    let current = first;
    const changesPulse = (a: BeaconSettings, b: BeaconSettings): boolean =>
      differingSettings(a, b).some((key) => key !== 'repetition');
    this.#car?.on('beacon', (beacon) => {
      if (beacon.code === 0 || !changesPulse(current, beacon) || this.#closed) return;
      current = beacon;
      this.heardConfig = withBeacon(
        this.config,
        changesPulse(first, beacon) ? { ...beacon, reference: undefined } : beacon,
      );
      this.#listener?.configure(this.heardConfig).catch((error: unknown) => this.emit('notice', messageOf(error)));
    });
  }

  #tick(): void {
    const [car, now] = [this.#car, this.clock.now()];
    this.tracker.catchUp(now);
    if (!car?.beaconOn || !car.connected || !this.#listener || this.rig.source?.recorded)
      return this.#collisions.restart(now);
    const repetition = this.#collisions.review(
      now,
      car.beacon.repetition / car.beacon.bitRate,
      this.#driver?.resumes === true && !this.#listener.trouble,
    );
    if (repetition === undefined) return;
    this.#warnOnce('Few of our pulses are heard. In case another beacon drowns them, our repetition is being varied.');
    car.configureBeacon({ repetition }).catch((error: unknown) => this.emit('notice', messageOf(error)));
  }

  #warnOnce(warning: string): void {
    const kind = warning.replace(/by \d+ cm/, '');
    if (!this.#warned.has(kind)) this.emit('notice', `Warning: ${warning}`);
    this.#warned.add(kind);
  }

  #onPulse(pulse: Pulse): void {
    this.#car?.reportSilence();
    if (pulse.ok) this.tracker.addFix(pulse);
    else if (pulse.stranger) this.map.addForeignSound(pulse.stranger, pulse.time);
    this.#refused = pulse.ok ? [] : [...this.#refused.slice(-PULSES_PER_REVIEW), pulse];
    this.#collisions.count(pulse);
    this.emit('pulse', pulse);
    if (this.#unreviewed.push(pulse) < PULSES_PER_REVIEW) return;
    const fixes = this.#unreviewed.splice(0).filter(({ ok }) => ok);
    if (fixes.length > PULSES_PER_REVIEW / 2)
      microphoneWarnings(fixes, this.config).forEach((text) => this.#warnOnce(text));
  }
}

function withBeacon(config: Config, beacon: Partial<Config['beacon']>): Config {
  return { ...config, beacon: { ...config.beacon, ...beacon } };
}
