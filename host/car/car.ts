import { type Clock, every, sleep } from '../base/clock.js';
import { AT_REST, type Controls, NEUTRAL } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { connectPatiently, noAnswer, RADIO_WAIT, RETRY_PAUSE } from './connecting.js';
import type { ByteLink } from './link.js';
import {
  type BeaconSettings,
  decodeCommand,
  describeDifferences,
  encodeBeaconSettings,
  encodeBeaconSwitch,
  encodeMotor,
  encodeQuery,
  encodeSteering,
  type Query,
  settingOutOfRange,
} from './protocol.js';
import { type Range, RangeLog } from './ranges.js';
import { type Answers, type Distances, type Reply, ReplyReader } from './replies.js';
import { type Answer, Requests } from './requests.js';
import { REPEAT_PERIOD, REPEAT_SECONDS, STOP, StopConfirmation } from './stop-confirmation.js';

export interface CarEvents {
  sent: Uint8Array;
  reply: Reply;
  controls: Controls;
  range: Range;
  roundTrip: number;
  /** The settings that the car really has. */
  beacon: BeaconSettings;
  /** The motor was put in neutral for this reason, against the station's last command. */
  interrupted: string;
  /** The car has not answered for longer than it ever takes. */
  silence: { from: number; to: number };
  notice: string;
}

/**
 * The station's part. A `driver` sets the beacon and drives. Beside a team's program, a `guard` leaves the beacon to that
 * program but keeps the link up and may brake, and a `listener` sends nothing at all once it has connected.
 */
export type Role = 'driver' | 'guard' | 'listener';

const ASK_ATTEMPTS = 3;
/** Polling is the heartbeat. It runs faster than the sensors renew, to time their readings. */
const POLL_PERIOD = 0.05;
/** Now and then the whole status is asked for instead, for the battery. */
const POLLS_PER_STATUS = 200;
/** The poll period and the slowest round trip that was measured. */
const LONGEST_USUAL_SILENCE = 0.18;
const LOST_AFTER = 1;
/** Over a slower link, in seconds, an obstacle is seen and braked for too late. */
const SLOWEST_ROUND_TRIP = 0.4;

/** The car, over any byte link. It keeps the link up, and the motor in neutral whenever it was down. */
export class Car extends Emitter<CarEvents> {
  readonly ranges = new RangeLog();
  readonly name: string;
  role: Role;
  controls = AT_REST;
  beaconOn = false;
  /** As read back from the car. */
  beacon: BeaconSettings;
  wantedBeacon: BeaconSettings;
  connected = false;
  lastHeard = -Infinity;

  readonly #link: ByteLink;
  readonly #clock: Clock;
  readonly #requests: Requests;
  readonly #confirmation = new StopConfirmation();
  readonly #closing = new AbortController();
  #isOpen = false;

  constructor(link: ByteLink, clock: Clock, beacon: BeaconSettings, role: Role = 'driver') {
    super();
    this.role = role;
    encodeBeaconSettings(beacon);
    this.name = link.name;
    this.#link = link;
    this.#clock = clock;
    this.beacon = this.wantedBeacon = beacon;
    this.#requests = new Requests(clock, (kind) => this.#send(encodeQuery(kind)));
    const reader = new ReplyReader();
    link.on('data', (bytes) => reader.push(bytes).forEach((reply) => this.#receive(reply)));
    link.on('lost', (reason) => {
      this.#isOpen = false;
      this.#lose(reason);
    });
    link.on('lapsed', () => {
      if (this.controls.motor !== NEUTRAL)
        this.#interrupt('The station was busy for too long, so the guard stopped the car.');
    });
  }

  /** How much longer a round trip takes than is usual, in seconds. */
  get excessDelay(): number {
    return this.#requests.excess;
  }

  /** The refusal to drive, if the link is too slow for that. */
  get tooSlow(): JobError | undefined {
    const { roundTrip } = this.#requests;
    if (roundTrip <= SLOWEST_ROUND_TRIP) return undefined;
    return new JobError(
      `The link to the car on ${this.name} is too slow to drive: a round trip takes ${Math.round(1000 * roundTrip)} ms, and the limit is ${1000 * SLOWEST_ROUND_TRIP} ms. Bring the laptop nearer to the car, and switch off other Bluetooth devices.`,
    );
  }

  requireLink(): void {
    if (!this.connected)
      throw new JobError(`The link to the car on ${this.name} is down. Check that the car is on and in range.`);
  }

  requirePromptLink(): void {
    const refusal = this.tooSlow;
    if (refusal) throw refusal;
  }

  async connect(): Promise<void> {
    const notify = (text: string): void => this.emit('notice', text);
    await connectPatiently(this.#link, this.#clock, () => this.#greet(), notify, this.#closing.signal);
    if (this.role !== 'listener') this.#keepLinkUp();
  }

  /** Becomes the driver, for a team's program that wants the station's own commands. */
  async takeOver(): Promise<void> {
    const { role } = this;
    this.role = 'driver';
    if (role === 'listener') {
      this.lastHeard = this.#clock.now();
      this.#keepLinkUp();
    }
    if (role !== 'driver') await this.#sendBeaconSettings();
  }

  /** Sends a line of a team's program as it is, and notes what it changes. Only a listener passes the motor on unchecked. */
  relay(text: string): void {
    const command = decodeCommand(text);
    if (text.startsWith('M') && this.role !== 'listener') throw new Error('Only the control loop sets the motor.');
    this.#send(Buffer.from(`${text}\n`, 'latin1'));
    if (!command || 'query' in command) return;
    if ('controls' in command)
      return this.emit('controls', (this.controls = { ...this.controls, ...command.controls }));
    if ('beaconOn' in command) this.beaconOn = command.beaconOn;
    else this.beacon = { ...this.beacon, ...command.setting };
    this.#announceRelayedBeacon();
  }

  /** Takes the beacon's settings from the car, which may not have obeyed. */
  async readBeacon(): Promise<void> {
    const { code, carrier, bitRate, repetition } = (await this.#insist('status')).beacon;
    this.beacon = { code, carrier, bitRate, repetition };
    if (this.role !== 'driver') this.#announceRelayedBeacon();
  }

  /** A program sends its settings one by one, so they count only once the beacon sounds. */
  #announceRelayedBeacon(): void {
    if (this.beaconOn && !settingOutOfRange(this.beacon)) this.emit('beacon', this.beacon);
  }

  #keepLinkUp(): void {
    this.#closing.signal.addEventListener(
      'abort',
      every(this.#clock, REPEAT_PERIOD, () => this.#repeatUnanswered()),
    );
    this.#watch().catch((error: unknown) => {
      if (!this.#closing.signal.aborted) throw error;
    });
  }

  /** Sends only a change. Commands need no reply, so they never wait for a request. */
  setMotor(motor: number): void {
    const command = encodeMotor(motor);
    if (motor !== NEUTRAL) this.requireLink();
    if (motor !== this.controls.motor) this.#control(command, { motor });
  }

  /** Always sends, and never fails. The stop is repeated until the car confirms it. */
  stop(): void {
    this.#control(encodeMotor(NEUTRAL), { motor: NEUTRAL });
  }

  setSteering(steering: number): void {
    const command = encodeSteering(steering);
    this.requireLink();
    this.#control(command, { steering });
  }

  switchBeacon(on: boolean): void {
    if (on) this.requireLink();
    this.beaconOn = on;
    this.#send(encodeBeaconSwitch(on));
  }

  async configureBeacon(changes: Partial<BeaconSettings>): Promise<void> {
    const wanted = { ...this.wantedBeacon, ...changes };
    encodeBeaconSettings(wanted);
    this.requireLink();
    this.wantedBeacon = wanted;
    await this.#sendBeaconSettings();
  }

  async ask<Kind extends Query>(kind: Kind): Promise<Answers[Kind]> {
    this.requireLink();
    return this.#insist(kind);
  }

  /** One attempt, for a team's program: the reply as the car spelt it. */
  async quote(kind: Query): Promise<string | undefined> {
    return (await this.#exchange(kind))?.text;
  }

  /** One attempt to read the sensors. */
  poll(): Promise<Answer<'distances'> | undefined> {
    return this.#exchange('distances');
  }

  reportSilence(): void {
    if (this.#wasSilent && this.lastHeard > -Infinity)
      this.emit('silence', { from: this.lastHeard, to: this.#clock.now() });
  }

  async close(): Promise<void> {
    this.#closing.abort(new JobError('The station was closed.'));
    this.stop();
    this.switchBeacon(false);
    this.connected = false;
    const guardStays = await this.#link.close();
    if (guardStays && this.#confirmation.mayBeMoving)
      this.emit(
        'notice',
        `The car has not confirmed its stop, and may still be driving: catch it! The stop is repeated for ${REPEAT_SECONDS} s.`,
      );
  }

  get #wasSilent(): boolean {
    return this.role !== 'listener' && this.#clock.now() - this.lastHeard > LONGEST_USUAL_SILENCE + this.excessDelay;
  }

  #send(command: Uint8Array): void {
    this.#link.write(command);
    this.#confirmation.sent(command, this.#clock.now());
    this.emit('sent', command);
  }

  #control(command: Uint8Array, change: Partial<Controls>): void {
    this.#send(command);
    if (change.motor === NEUTRAL) this.#confirmation.stopped(this.#clock.now());
    this.controls = { ...this.controls, ...change };
    this.emit('controls', this.controls);
  }

  #receive(reply: Reply): void {
    this.reportSilence();
    const hasMissedSome = this.#wasSilent || (reply.kind === 'status' && reply.value.beacon.on !== this.beaconOn);
    if (reply.kind !== 'version') this.lastHeard = this.#clock.now();
    this.#confirmation.heard(reply);
    if (hasMissedSome && this.connected && this.role !== 'listener') this.#resend();
    if (this.role === 'listener' && typeof reply.value === 'object') this.#noteRanges(reply.value, this.lastHeard);
    this.emit('reply', reply);
    this.#requests.receive(reply);
  }

  /** Commands are sent only when they change, so one that the radio lost would stay lost. */
  #resend(): void {
    this.#send(encodeMotor(this.controls.motor));
    this.#send(encodeSteering(this.controls.steering));
    this.#send(encodeBeaconSwitch(this.beaconOn));
  }

  #repeatUnanswered(): void {
    // A poll may be under way when the stop is sent, so its confirmation can take two round trips.
    const patience = this.#wasSilent ? -Infinity : LONGEST_USUAL_SILENCE + 2 * this.excessDelay;
    if (this.#confirmation.isOverdue(this.#clock.now(), patience)) this.#send(STOP);
    if (this.#wasSilent && this.connected) this.#requests.knock();
  }

  async #exchange<Kind extends Query>(kind: Kind): Promise<Answer<Kind> | undefined> {
    const answer = await this.#requests.ask(kind);
    if (answer) this.emit('roundTrip', answer.received - answer.sent);
    if (typeof answer?.value === 'object') this.#noteRanges(answer.value, (answer.sent + answer.received) / 2);
    return answer;
  }

  #noteRanges(distances: Distances, time: number): void {
    for (const range of this.ranges.add(distances, time)) this.emit('range', range);
  }

  async #insist<Kind extends Query>(kind: Kind): Promise<Answers[Kind]> {
    for (let attempt = 0; attempt < ASK_ATTEMPTS; attempt++) {
      this.#closing.signal.throwIfAborted();
      const answer = await this.#exchange(kind);
      if (answer) return answer.value;
    }
    throw noAnswer(this.#link);
  }

  /** Until the radio has connected, all that is written may be lost. */
  async #awaitRadio(): Promise<void> {
    this.#isOpen = true;
    for (const end = this.#clock.now() + RADIO_WAIT.longest; this.#isOpen && this.#clock.now() < end;) {
      this.#closing.signal.throwIfAborted();
      this.stop();
      if (await this.#exchange('distances')) return;
    }
    throw noAnswer(this.#link);
  }

  async #greet(): Promise<void> {
    await this.#awaitRadio();
    this.#control(encodeSteering(this.controls.steering), {});
    this.#send(encodeBeaconSwitch(false));
    await (this.role === 'driver' ? this.#sendBeaconSettings() : this.readBeacon());
    this.#closing.signal.throwIfAborted();
    this.connected = true;
    if (this.beaconOn) this.switchBeacon(true);
  }

  async #sendBeaconSettings(): Promise<void> {
    const wanted = this.wantedBeacon;
    const offer = async (): Promise<string[]> => {
      for (const command of encodeBeaconSettings(wanted)) this.#send(command);
      await this.readBeacon();
      return describeDifferences(wanted, this.beacon);
    };
    // The first time, the radio may have lost them.
    const kept = (await offer()).length > 0 ? await offer() : [];
    if (kept.length > 0)
      this.emit(
        'notice',
        `The car kept its beacon's ${kept.join(' and ')}. Localizing with what it has; reset the car to change that.`,
      );
    this.emit('beacon', this.beacon);
  }

  #interrupt(reason: string): void {
    this.stop();
    this.emit('interrupted', reason);
  }

  #lose(reason: string): void {
    if (!this.connected) return;
    this.connected = false;
    const warning = this.#confirmation.mayBeMoving ? ' The car may still be driving: catch it!' : '';
    this.#interrupt(`Lost the link to the car on ${this.name} (${reason}); reopening it.${warning}`);
  }

  async #watch(): Promise<never> {
    const { signal } = this.#closing;
    for (let misses = 0, polls = 1; ; polls++) {
      const start = this.#clock.now();
      const kind = this.#confirmation.isAwaited || polls % POLLS_PER_STATUS === 0 ? 'status' : 'distances';
      if (this.connected) misses = (await this.#exchange(kind)) ? 0 : misses + 1;
      else await this.#reconnect();
      // One miss proves nothing: the reply may be waiting behind a busy moment of our own.
      if (misses > 1 && this.#clock.now() - this.lastHeard > LOST_AFTER + this.excessDelay)
        this.#lose('it stopped answering');
      await sleep(this.#clock, Math.max(0, start + POLL_PERIOD - this.#clock.now()), signal);
    }
  }

  async #reconnect(): Promise<void> {
    try {
      await this.#link.open();
      await this.#greet();
      this.emit('notice', 'The link to the car is back, with the motor in neutral.');
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      await sleep(this.#clock, RETRY_PAUSE, this.#closing.signal);
    }
  }
}
