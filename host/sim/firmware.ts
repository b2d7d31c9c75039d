import { AT_REST, type Controls } from '../base/controls.js';
import { Emitter } from '../base/events.js';
import { type BeaconSettings, decodeCommand, type Query } from '../car/protocol.js';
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
    for (const command of commands) this.#obey(command);
  }

  /** As when the car is switched off and on. */
  reset(): void {
    Object.assign(this.beacon, POWER_ON);
    this.stuck = [];
    this.#control(AT_REST);
    this.emit('beacon', (this.beaconOn = false));
  }

  #obey(text: string): void {
    const command = decodeCommand(text);
    if (!command) this.emit('misuse', text);
    else if ('controls' in command) this.#control(command.controls);
    else if ('beaconOn' in command) this.emit('beacon', (this.beaconOn = command.beaconOn));
    else if ('setting' in command) this.#set(command.setting);
    else this.emit('reply', Buffer.from(`${this.#linesFor(command.query, this.#read()).join('\n')}\n\x04`));
  }

  #control(change: Partial<Controls>): void {
    this.emit('controls', (this.controls = { ...this.controls, ...change }));
  }

  #set(setting: Partial<BeaconSettings>): void {
    if (!this.stuck.some((key) => key in setting)) Object.assign(this.beacon, setting);
    if (this.takesOneCarrier && this.beacon.carrier !== POWER_ON.carrier) this.stuck = ['carrier'];
  }

  #linesFor(query: Query, { distances: { left, right }, volts }: Gauges): string[] {
    if (query === 'distances') return [`USL${left}`, `USR${right}`];
    if (query === 'battery') return [`VBATT${volts.toFixed(1)}V`];
    if (query === 'version') return ['KITT simulator'];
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
