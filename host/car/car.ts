import { type Clock, sleep } from '../base/clock.js';
import { AT_REST, type Controls, NEUTRAL } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import type { ByteLink } from './link.js';
import {
  type BeaconSettings,
  describeDifferences,
  encodeBeaconSettings,
  encodeBeaconSwitch,
  encodeMotor,
  encodeQuery,
  encodeSteering,
  type Query,
} from './protocol.js';
import { type Range, RangeLog } from './ranges.js';
import { type Answers, type Reply, ReplyReader } from './replies.js';
import { type Answer, Requests } from './requests.js';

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

/** The first open of a Bluetooth port often fails. */
const OPEN_ATTEMPTS = 6;
const RETRY_PAUSE = 0.5;
const ASK_ATTEMPTS = 3;
/** Polling is the heartbeat. It runs faster than the sensors renew, to time their readings. */
const POLL_PERIOD = 0.05;
/** Now and then the whole status is asked for instead, for the battery. */
const POLLS_PER_STATUS = 200;
/** The poll period and the slowest round trip that was measured. */
const LONGEST_USUAL_SILENCE = 0.18;
const LOST_AFTER = 1;

/** The car, over any byte link. It keeps the link up, and the motor in neutral whenever it was down. */
export class Car extends Emitter<CarEvents> {
  readonly ranges = new RangeLog();
  readonly name: string;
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
  readonly #closing = new AbortController();

  constructor(link: ByteLink, clock: Clock, beacon: BeaconSettings) {
    super();
    encodeBeaconSettings(beacon);
    this.name = link.name;
    this.#link = link;
    this.#clock = clock;
    this.beacon = this.wantedBeacon = beacon;
    this.#requests = new Requests(clock, (kind) => this.#send(encodeQuery(kind)));
    const reader = new ReplyReader();
    link.on('data', (bytes) => reader.push(bytes).forEach((reply) => this.#receive(reply)));
    link.on('lost', (reason) => this.#lose(reason));
    link.on('lapsed', () => {
      if (this.controls.motor !== NEUTRAL)
        this.#interrupt('The station was busy for too long, so the guard stopped the car.');
    });
  }

  async connect(): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.#link.open();
        break;
      } catch (error) {
        if (attempt === OPEN_ATTEMPTS) throw error;
        if (attempt === 1) this.emit('notice', `${this.name} did not open at once; trying again.`);
        await sleep(this.#clock, RETRY_PAUSE, this.#closing.signal);
      }
    }
    await this.#greet();
    this.#watch().catch((error: unknown) => {
      if (!this.#closing.signal.aborted) throw error;
    });
  }

  /** Sends only a change. Commands need no reply, so they never wait for a request. */
  setMotor(motor: number): void {
    const command = encodeMotor(motor);
    if (motor !== NEUTRAL) this.#requireLink();
    if (motor !== this.controls.motor) this.#control(command, { motor });
  }

  /** Always sends, and never fails. */
  stop(): void {
    this.#control(encodeMotor(NEUTRAL), { motor: NEUTRAL });
  }

  setSteering(steering: number): void {
    const command = encodeSteering(steering);
    this.#requireLink();
    this.#control(command, { steering });
  }

  switchBeacon(on: boolean): void {
    if (on) this.#requireLink();
    this.beaconOn = on;
    this.#send(encodeBeaconSwitch(on));
  }

  async configureBeacon(changes: Partial<BeaconSettings>): Promise<void> {
    const wanted = { ...this.wantedBeacon, ...changes };
    encodeBeaconSettings(wanted);
    this.#requireLink();
    this.wantedBeacon = wanted;
    await this.#sendBeaconSettings();
  }

  async ask<Kind extends Query>(kind: Kind): Promise<Answers[Kind]> {
    this.#requireLink();
    return this.#insist(kind);
  }

  /** One attempt to read the sensors. */
  poll(): Promise<Answer<'distances'> | undefined> {
    return this.#exchange('distances');
  }

  reportSilence(): void {
    const [from, to] = [this.lastHeard, this.#clock.now()];
    if (to - from > LONGEST_USUAL_SILENCE) this.emit('silence', { from, to });
  }

  async close(): Promise<void> {
    this.#closing.abort(new JobError('The station was closed.'));
    this.stop();
    this.switchBeacon(false);
    this.connected = false;
    await this.#link.close();
  }

  #send(command: Uint8Array): void {
    this.#link.write(command);
    this.emit('sent', command);
  }

  #control(command: Uint8Array, change: Partial<Controls>): void {
    this.#send(command);
    this.controls = { ...this.controls, ...change };
    this.emit('controls', this.controls);
  }

  #receive(reply: Reply): void {
    this.reportSilence();
    if (reply.kind !== 'version') this.lastHeard = this.#clock.now();
    this.emit('reply', reply);
    this.#requests.receive(reply);
  }

  #requireLink(): void {
    if (!this.connected)
      throw new JobError(`The link to the car on ${this.name} is down. Check that the car is on and in range.`);
  }

  async #exchange<Kind extends Query>(kind: Kind): Promise<Answer<Kind> | undefined> {
    const answer = await this.#requests.ask(kind);
    if (answer) this.emit('roundTrip', answer.received - answer.sent);
    if (typeof answer?.value === 'object') {
      for (const range of this.ranges.add(answer.value, (answer.sent + answer.received) / 2)) this.emit('range', range);
    }
    return answer;
  }

  async #insist<Kind extends Query>(kind: Kind): Promise<Answers[Kind]> {
    for (let attempt = 0; attempt < ASK_ATTEMPTS; attempt++) {
      this.#closing.signal.throwIfAborted();
      const answer = await this.#exchange(kind);
      if (answer) return answer.value;
    }
    throw new JobError(
      `The car on ${this.name} does not answer. Check that it is on and that this is its port (on Windows, the outgoing one).`,
    );
  }

  async #greet(): Promise<void> {
    this.stop();
    this.#control(encodeSteering(this.controls.steering), {});
    this.#send(encodeBeaconSwitch(false));
    await this.#sendBeaconSettings();
    this.#closing.signal.throwIfAborted();
    this.connected = true;
    if (this.beaconOn) this.switchBeacon(true);
  }

  async #sendBeaconSettings(): Promise<void> {
    const wanted = this.wantedBeacon;
    for (const command of encodeBeaconSettings(wanted)) this.#send(command);
    const { code, carrier, bitRate, repetition } = (await this.#insist('status')).beacon;
    this.beacon = { code, carrier, bitRate, repetition };
    const kept = describeDifferences(wanted, this.beacon);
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
    const warning = this.controls.motor === NEUTRAL ? '' : ' The car may still be driving: catch it!';
    this.#interrupt(`Lost the link to the car on ${this.name} (${reason}); reopening it.${warning}`);
  }

  async #watch(): Promise<never> {
    const { signal } = this.#closing;
    for (let misses = 0, polls = 1; ; polls++) {
      const start = this.#clock.now();
      if (this.connected)
        misses = (await this.#exchange(polls % POLLS_PER_STATUS === 0 ? 'status' : 'distances')) ? 0 : misses + 1;
      else await this.#reconnect();
      // One miss proves nothing: the reply may be waiting behind a busy moment of our own.
      if (misses > 1 && this.#clock.now() - this.lastHeard > LOST_AFTER) this.#lose('it stopped answering');
      await sleep(this.#clock, Math.max(0, start + POLL_PERIOD - this.#clock.now()), signal);
    }
  }

  async #reconnect(): Promise<void> {
    try {
      await this.#link.open();
      await this.#greet();
      this.emit('notice', 'The link to the car is back, with the motor in neutral.');
    } catch {
      await sleep(this.#clock, RETRY_PAUSE, this.#closing.signal);
    }
  }
}
