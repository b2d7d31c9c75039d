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
import { Loop } from '../control/loop.js';
import { PathFollower } from '../control/path-follower.js';
import { type Profile, PROFILES } from '../control/profiles.js';
import type { Tracker } from '../estimation/tracker.js';
import type { Pulse } from '../locate/pulse.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { FieldMap } from '../mapping/map.js';
import { ManualDriving } from '../missions/manual.js';
import type { Chassis, Navigation } from '../missions/navigation.js';
import type { Path } from '../model/path.js';
import { OwnController } from '../parts/own-controller.js';
import { withOwnLocalizer } from '../parts/own-localizer.js';
import { OwnParts } from '../parts/own-parts.js';
import { ownPlanner } from '../parts/own-planner.js';
import { Router } from '../planning/router.js';
import { Cautions } from './cautions.js';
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
  outcome: { name: string; ok: boolean; reason?: string; result?: string };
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
  /** Where a team's program believes the car to be. */
  mark: Point;
  /** Something in a team's program that bites at the field. */
  pitfall: string;
}

export class StartFailure extends JobError {
  readonly part: 'link' | 'sound';

  constructor(part: StartFailure['part'], cause: unknown) {
    super(messageOf(cause));
    this.part = part;
  }
}

const TICK = 0.1;
const NO_CAR = 'No car is connected. Start kitt with --port PATH.';

function chassisOf(car: Car, clock: Clock, perception: Perception): Chassis {
  const { tracker, map } = perception;
  const senses = { car, clock, tracker, map, echoes: () => perception.echoes, positioning: perception };
  return { ...senses, loop: new Loop(senses), onReading: (listener) => perception.on('reading', listener) };
}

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
  readonly notify = (text: string): void => this.emit('notice', text);

  readonly #car?: Car;
  readonly #chassis?: Chassis;
  readonly #manual?: ManualDriving;
  readonly #hearing?: Hearing;
  readonly #cautions = new Cautions(this.notify);
  #epoch = new AbortController();
  #closed?: Promise<void>;

  constructor(config: Config, rig: Rig) {
    super();
    const { clock, link, source } = rig;
    this.config = config;
    this.rig = rig;
    this.clock = clock;
    this.tuning = { ...config.tuning };
    const car = (this.#car = link && new Car(link, clock, liveBeacon(config.beacon), rig.role));
    const openStream = withOwnLocalizer(rig.openStream, {
      part: () => this.parts.get('localizer'),
      isDriving: () => this.wheel.isNavigating,
      onFailure: (error) =>
        this.wheel.isNavigating ? this.perception.reportFault(error) : this.wheel.isDriven && this.halt(error),
    });
    this.#hearing = source && new Hearing(config, { ...rig, source, openStream }, car);
    this.perception = new Perception(config, clock, car, () => this.hearing);
    this.#chassis = car && chassisOf(car, clock, this.perception);
    this.#chassis?.loop.on('state', (state) => this.#cautions.reviewSensors(state));
    this.#manual = this.#chassis && new ManualDriving(this.#chassis, this.byHand(PROFILES.manual), this.notify);
    this.wheel = new Wheel(car, this.#manual, this.notify);
    this.repeat(TICK, () => {
      this.perception.catchUp();
      this.#hearing?.avoidInterference(clock.now(), this.wheel.isNavigating);
    });

    this.parts.on('output', (text) => this.emit('output', { stream: 'stdout', text }));
    car?.on('notice', this.notify);
    car?.on('interrupted', (reason) => this.wheel.interrupt(reason) || this.notify(reason));
    this.#hearing?.listener.on('pulse', (pulse) => {
      car?.reportSilence();
      this.perception.addPulse(pulse);
      this.emit('pulse', pulse);
    });
    this.#hearing?.on('notice', this.notify);
    source?.on('crash', (cause) => {
      this.halt(new JobError('The audio library crashed, so the car was stopped.'));
      this.notify(`The audio library crashed (${cause}); reopening ${source.name}.`);
    });
  }

  get car(): Car {
    return this.chassis.car;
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
    if (this.#chassis) return this.#chassis;
    throw new JobError(NO_CAR);
  }

  get manual(): ManualDriving {
    if (this.#manual) return this.#manual;
    throw new JobError(NO_CAR);
  }

  /** The profile for commands that the user gives by hand, whose braking for echoes kitt.json can turn off. */
  byHand(profile: Profile): Profile {
    return this.config.safety.brakeForEchoes ? profile : { ...profile, echo: undefined };
  }

  get tracker(): Tracker {
    return this.perception.tracker;
  }

  get map(): FieldMap {
    return this.perception.map;
  }

  /** With the station's own planner and controller. */
  get navigation(): Navigation {
    const { chassis, map, tuning, clock } = this;
    const mayRace = (): boolean => this.#cautions.mayRace(this.perception.raceDoubt);
    return {
      ...chassis,
      tuning,
      planner: new Router(map, tuning, clock, (slices) => this.emit('search', slices), mayRace),
      controller: new PathFollower(tuning, mayRace, (milliseconds) => this.emit('control', milliseconds)),
      onPlan: (path) => this.emit('plan', path),
      onCareful: (reason) => this.#cautions.announceCareful(reason),
    };
  }

  /** With the team's own, where it has them. */
  get navigationWithParts(): Navigation {
    const { navigation, map, tuning, clock } = this;
    const [planner, controller] = [this.parts.get('planner'), this.parts.get('controller')];
    return {
      ...navigation,
      planner: planner ? ownPlanner(planner, map, tuning, clock) : navigation.planner,
      controller: controller ? new OwnController(controller, clock, tuning) : navigation.controller,
    };
  }

  /** Calls `action` every so many seconds, until the station closes. */
  repeat(seconds: number, action: () => void): void {
    this.on('close', every(this.clock, seconds, action));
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
    const epoch = this.#epoch;
    this.#epoch = new AbortController();
    this.wheel.hold(NEUTRAL, reason);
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

  /** Resolves once a car that is rolling out can no longer run into an echo. */
  async settle(): Promise<void> {
    await this.#manual?.settle();
  }

  close(): Promise<void> {
    return (this.#closed ??= (async () => {
      const reason = new JobError('The station was closed.');
      this.wheel.hold(NEUTRAL, reason);
      this.#epoch.abort(reason);
      await this.settle();
      this.wheel.close();
      this.emit('close', undefined);
      this.#hearing?.listener.close();
      this.parts.clear();
      await this.#car?.close();
      this.rig.close?.();
    })());
  }
}
