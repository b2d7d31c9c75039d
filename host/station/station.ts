import { resolve } from 'node:path';
import { type Clock, every } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { InputError, JobError, messageOf } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import type { Point } from '../base/geometry.js';
import { Car } from '../car/car.js';
import { liveBeacon } from '../car/protocol.js';
import type { Config } from '../config/schema.js';
import type { Tuning } from '../config/tuning.js';
import type { Chassis } from '../control/chassis.js';
import { PathFollower, type Surroundings } from '../control/path-follower.js';
import type { Tracker } from '../estimation/tracker.js';
import type { Pulse } from '../locate/pulse.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { FieldMap } from '../mapping/map.js';
import type { Navigation } from '../missions/navigation.js';
import type { Path } from '../model/path.js';
import { OwnController } from '../parts/own-controller.js';
import { withOwnLocalizer } from '../parts/own-localizer.js';
import { OwnParts } from '../parts/own-parts.js';
import { OwnPlanner } from '../parts/own-planner.js';
import { Router } from '../planning/router.js';
import { Hearing } from './hearing.js';
import { Perception } from './perception.js';
import type { Rig } from './rig.js';
import { Wheel } from './wheel.js';

export interface StationEvents {
  pulse: Pulse;
  plan: Path;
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
  /** And those of one step of the station's own controller. */
  control: number;
  /** A warning or a change of state, for stderr. */
  notice: string;
  /** Text from a script or a command, for stdout or stderr as it is. */
  output: { stream: 'stdout' | 'stderr'; text: string };
  /** The arrival signal; its message. */
  signal: string;
}

export class StartFailure extends JobError {
  readonly part: 'link' | 'sound';

  constructor(part: StartFailure['part'], cause: unknown) {
    super(messageOf(cause));
    this.part = part;
  }
}

const TICK = 0.1;

/** One car and one sound source, wired together. */
export class Station extends Emitter<StationEvents> {
  readonly config: Config;
  readonly rig: Rig;
  readonly clock: Clock;
  readonly perception: Perception;
  readonly wheel: Wheel;
  readonly tuning: Tuning;
  readonly parts = new OwnParts();
  /** The user switched the beacon off, so only a command that needs a position switches it on. */
  beaconMuted = false;
  /** Whether goto() races unless it is told not to. */
  races = false;
  scriptsRunning = 0;

  readonly #car?: Car;
  readonly #hearing?: Hearing;
  #epoch = new AbortController();
  #raceDoubt?: string;
  #closed?: Promise<void>;

  constructor(config: Config, rig: Rig) {
    super();
    const { clock, link, source } = rig;
    this.config = config;
    this.rig = rig;
    this.clock = clock;
    this.tuning = { ...config.tuning };
    const car = (this.#car = link && new Car(link, clock, liveBeacon(config.beacon)));
    const openStream = withOwnLocalizer(rig.openStream, {
      part: () => this.parts.get('localizer'),
      isDriving: () => this.wheel.isNavigating,
      onFailure: (error) =>
        this.wheel.isNavigating ? this.perception.reportFault(error) : this.wheel.isDriven && this.halt(error),
    });
    this.#hearing = source && new Hearing(config, { ...rig, source, openStream }, car);
    this.perception = new Perception(config, clock, car, () => this.hearing);
    this.wheel = new Wheel(car);
    this.on(
      'close',
      every(clock, TICK, () => {
        this.perception.catchUp();
        this.#hearing?.avoidInterference(clock.now(), this.wheel.isNavigating);
      }),
    );

    this.parts.on('output', (text) => this.emit('output', { stream: 'stdout', text }));
    car?.on('notice', (text) => this.emit('notice', text));
    car?.on('interrupted', (reason) => this.wheel.interrupt(reason) || this.emit('notice', reason));
    this.#hearing?.listener.on('pulse', (pulse) => {
      car?.reportSilence();
      this.perception.addPulse(pulse);
      this.emit('pulse', pulse);
    });
    this.#hearing?.on('notice', (text) => this.emit('notice', text));
    source?.on('crash', (cause) => {
      this.halt(new JobError('The audio library crashed, so the car was stopped.'));
      this.emit('notice', `The audio library crashed (${cause}); reopening ${source.name}.`);
    });
  }

  get car(): Car {
    if (this.#car) return this.#car;
    throw new JobError('No car is connected. Start kitt with --port PATH.');
  }

  get hearing(): Hearing {
    if (this.#hearing) return this.#hearing;
    throw new JobError('No microphones are connected. Start kitt with --audio NAME.');
  }

  /** The settings with which to read a recording: those of its moment, if this station made it. */
  configFor(file: string): Config {
    return this.#hearing?.recorded.get(resolve(file)) ?? this.config;
  }

  get listener(): Listener {
    return this.hearing.listener;
  }

  get chassis(): Chassis {
    return { car: this.car, tracker: this.tracker, clock: this.clock };
  }

  get tracker(): Tracker {
    return this.perception.tracker;
  }

  get map(): FieldMap {
    return this.perception.map;
  }

  /** With the station's own planner and controller. */
  get navigation(): Navigation {
    const { chassis, map, tuning, perception, clock } = this;
    return {
      map,
      ...chassis,
      tuning,
      positioning: perception,
      planner: new Router(
        map,
        tuning,
        clock,
        (slices) => this.emit('search', slices),
        () => this.#mayRace(),
      ),
      controller: new PathFollower(chassis, this.#surroundings, (milliseconds) => this.emit('control', milliseconds)),
      onPlan: (path) => this.emit('plan', path),
      onCareful: (reason) => this.#announceCareful(reason),
    };
  }

  /** With the team's own, where it has them. */
  get navigationWithParts(): Navigation {
    const { navigation, chassis, map, tuning, clock } = this;
    const [planner, controller] = [this.parts.get('planner'), this.parts.get('controller')];
    return {
      ...navigation,
      planner: planner ? new OwnPlanner(planner, map, tuning, clock) : navigation.planner,
      controller: controller ? new OwnController(controller, chassis, this.#surroundings) : navigation.controller,
    };
  }

  get #surroundings(): Surroundings {
    const { tuning, map, perception } = this;
    return {
      tuning,
      space: () => map.space,
      poseSigma: () => perception.onMap?.belief.sigma,
      mayRace: () => this.#mayRace(),
    };
  }

  /** Each new reason not to is announced once. */
  #mayRace(): boolean {
    const doubt = this.perception.raceDoubt;
    if (doubt && doubt !== this.#raceDoubt) this.#announceCareful(doubt);
    this.#raceDoubt = doubt;
    return !doubt;
  }

  #announceCareful(reason: string): void {
    this.emit('notice', `Driving carefully instead of racing: ${reason}.`);
  }

  /** Aborts at the next `halt`. */
  get signal(): AbortSignal {
    return this.#epoch.signal;
  }

  async start(): Promise<void> {
    try {
      const failIn = (part: StartFailure['part']) => (cause: unknown) =>
        Promise.reject(cause instanceof InputError ? cause : new StartFailure(part, cause));
      await Promise.all([
        this.#car?.connect().catch(failIn('link')),
        this.#hearing?.listener.start().catch(failIn('sound')),
      ]);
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

  /** Makes sure that a pose will keep coming while the car drives. */
  prepareToNavigate(): void {
    this.car.requirePromptLink();
    this.perception.forgetFault();
    if (this.perception.onMap) return;
    this.requireLiveSound();
    this.soundBeacon();
  }

  requireLiveSound(): void {
    if (this.perception.onMap) throw new InputError("This needs the beacon. Call locateBy('beacon') first.");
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
      this.#hearing?.listener.close();
      this.parts.clear();
      await this.#car?.close();
      this.rig.close?.();
    })());
  }
}
