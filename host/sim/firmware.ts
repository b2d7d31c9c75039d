import { AT_REST, type Controls, FULL_FORWARD, FULL_LEFT, FULL_REVERSE, FULL_RIGHT } from '../base/controls.js';
import { Emitter } from '../base/events.js';
import type { BeaconSettings } from '../car/protocol.js';
import type { Distances } from '../car/replies.js';

export interface FirmwareEvents {
  reply: Uint8Array;
  controls: Controls;
  beacon: boolean;
  /** A command that the real car is not known to take. */
  misuse: string;
}

export interface Gauges {
  distances: Distances;
  volts: number;
}

const RULE = '*'.repeat(23);
const POWER_ON: BeaconSettings = { code: 0, carrier: 15_000, bitRate: 5000, repetition: 2500 };
const SETTINGS = { F: ['carrier', 2], B: ['bitRate', 2], R: ['repetition', 2], C: ['code', 4] } as const;

/** The car's side of the protocol, spelt as a real car does. Like a real car, it has no watchdog. */
export class Firmware extends Emitter<FirmwareEvents> {
  controls = AT_REST;
  beaconOn = false;
  readonly beacon: BeaconSettings = { ...POWER_ON };
  /** Settings that this car ignores, as one did until it was reset. */
  stuck: (keyof BeaconSettings)[] = [];
  /** Whether its carrier gets stuck once it has been changed. */
  takesOneCarrier = false;

  readonly #read: () => Gauges;
  #pending = '';

  constructor(read: () => Gauges) {
    super();
    this.#read = read;
  }

  receive(bytes: Uint8Array): void {
    const commands = (this.#pending + Buffer.from(bytes).toString('latin1')).split('\n');
    this.#pending = commands.pop() ?? '';
    for (const command of commands) if (!this.#obey(command)) this.emit('misuse', command);
  }

  /** As when the car is switched off and on. */
  reset(): void {
    Object.assign(this.beacon, POWER_ON);
    this.stuck = [];
    this.#control(AT_REST);
    this.emit('beacon', (this.beaconOn = false));
  }

  #obey(command: string): boolean {
    const [letter = '', rest] = [command[0], command.slice(1)];
    const value = /^\d{3}$/.test(rest) ? Number(rest) : NaN;
    if (letter === 'M' && value >= FULL_REVERSE && value <= FULL_FORWARD) this.#control({ motor: value });
    else if (letter === 'D' && value >= FULL_RIGHT && value <= FULL_LEFT) this.#control({ steering: value });
    else if (command === 'A0' || command === 'A1') this.emit('beacon', (this.beaconOn = command === 'A1'));
    else if (letter in SETTINGS) return this.#set(letter as keyof typeof SETTINGS, Buffer.from(rest, 'latin1'));
    else return this.#answer(command);
    return true;
  }

  #control(change: Partial<Controls>): void {
    this.emit('controls', (this.controls = { ...this.controls, ...change }));
  }

  #set(letter: keyof typeof SETTINGS, payload: Buffer): boolean {
    const [key, bytes] = SETTINGS[letter];
    if (payload.length !== bytes) return false;
    if (!this.stuck.includes(key)) this.beacon[key] = payload.readUIntBE(0, bytes);
    if (this.takesOneCarrier && this.beacon.carrier !== POWER_ON.carrier) this.stuck = ['carrier'];
    return true;
  }

  #answer(command: string): boolean {
    const lines = this.#linesFor(command, this.#read());
    if (lines) this.emit('reply', Buffer.from(`${lines.join('\n')}\n\x04`));
    return lines !== undefined;
  }

  #linesFor(command: string, { distances: { left, right }, volts }: Gauges): string[] | undefined {
    if (command === 'Sd') return [`USL${left}`, `USR${right}`];
    if (command === 'Sv') return [`VBATT${volts.toFixed(1)}V`];
    if (command === 'V') return ['KITT simulator'];
    if (command !== 'S') return undefined;
    const { code, carrier, bitRate, repetition } = this.beacon;
    const sections = [
      [
        `Audio Beacon: ${this.beaconOn ? 'on' : 'off'}`,
        `c: 0x${code.toString(16).padStart(8)}`,
        `f_c: ${carrier}`,
        `f_b: ${bitRate}`,
        `c_r: ${repetition}`,
      ],
      ['PWM:', `Dir. ${this.controls.steering}`, `Mot. ${this.controls.motor}`],
      ['Sensors:', `Dist. L ${left} R ${right}`, `V_batt ${volts.toFixed(1)} V`],
    ];
    return [RULE, ...sections.flatMap((lines) => [...lines.map((line) => `* ${line}`), RULE])];
  }
}
