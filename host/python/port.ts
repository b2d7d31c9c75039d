// The serial port that a team's program sees.

import { inspect } from 'node:util';
import { waitFor } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { Emitter } from '../base/events.js';
import type { Car } from '../car/car.js';
import { type Command, decodeCommand, settingOutOfRange } from '../car/protocol.js';
import { LONGEST_WAIT } from '../station/commands/command.js';
import type { Station } from '../station/station.js';

/** Like a driver's buffer, the port keeps only so many bytes that are not read. */
const MOST_UNREAD = 65_536;

/** The advice for a line that the car does not take, by its first letter. */
function usageOf(line: string): string {
  if (line.startsWith('M')) return 'The motor takes M135 to M165, in whole numbers';
  if (line.startsWith('D')) return 'The steering takes D100 to D200, in whole numbers';
  if (/^[FBRC]/.test(line)) return 'C takes four bytes and F, B and R two: binary, and none of them 0x0A';
  return 'Each command ends in one newline';
}

/** On the simulator the bytes pass as they are. On a real car the motor goes through the monitor, as with `drive()`. */
export class ProgramPort extends Emitter<{ data: undefined; pitfall: { kind: string; text: string } }> {
  /** The program's last motor command. */
  motor = NEUTRAL;
  /** Once the program is ending, a real car's motor is no longer its to start. */
  isEnding = false;

  readonly #station: Station;
  #unread = '';
  #unsent = '';

  constructor(station: Station) {
    super();
    this.#station = station;
    station.rig.link?.on('data', (bytes) => {
      if (station.car.role === 'listener') this.#receive(Buffer.from(bytes).toString('latin1'));
    });
  }

  get waiting(): number {
    return this.#unread.length;
  }

  clear(): void {
    this.#unread = '';
  }

  /** `text` is in Latin-1. The car acts on whole lines. */
  write(text: string): void {
    const lines = (this.#unsent + text).split('\n');
    this.#unsent = lines.pop()!.slice(-MOST_UNREAD);
    for (const line of lines) this.#send(line);
  }

  /** Gives up to `size` bytes, ending with `terminator` if that comes sooner. After `seconds` it gives what there is. */
  async read(size: number, terminator: string, seconds: number, signal: AbortSignal): Promise<Buffer> {
    const end = (): number => {
      const at = terminator === '' ? -1 : this.#unread.indexOf(terminator);
      return Math.min(size, at < 0 ? Infinity : at + terminator.length);
    };
    const isThere = (): boolean => end() <= this.waiting;
    const whenThere = (deliver: (value: true) => void): (() => void) =>
      this.on('data', () => isThere() && deliver(true));
    if (!isThere() && seconds > 0)
      await waitFor(this.#station.clock, Math.min(seconds, LONGEST_WAIT), whenThere, signal);
    const taken = this.#unread.slice(0, end());
    this.#unread = this.#unread.slice(taken.length);
    return Buffer.from(taken, 'latin1');
  }

  #receive(text: string): void {
    this.#unread = (this.#unread + text).slice(0, MOST_UNREAD);
    this.emit('data', undefined);
  }

  #send(line: string): void {
    const [{ car }, command] = [this.#station, decodeCommand(line)];
    const motor = command && 'controls' in command ? command.controls.motor : undefined;
    this.motor = motor ?? this.motor;
    this.#review(line, command);
    if (car.role === 'listener') car.relay(line);
    else if (motor !== undefined) this.#drive(motor);
    else if (command && 'query' in command)
      void car.quote(command.query).then((reply) => reply && this.#receive(`${reply}\x04`));
    else if (command) this.#relayAndVerify(car, line);
  }

  #drive(motor: number): void {
    const { car, wheel } = this.#station;
    if (motor === NEUTRAL || (motor !== car.controls.motor && !this.isEnding)) wheel.hold(motor);
  }

  /** Some cars take a new carrier only once, and the station must listen for what really sounds. */
  #relayAndVerify(car: Car, line: string): void {
    const before = car.beacon;
    car.relay(line);
    if (before.carrier !== car.beacon.carrier) car.readBeacon().catch(() => undefined);
  }

  #review(line: string, command: Command | undefined): void {
    const report = (text: string): void => this.emit('pitfall', { kind: `command ${line[0]}`, text });
    const outOfRange = command && 'setting' in command && settingOutOfRange(command.setting);
    if (outOfRange) report(`The program set the beacon out of range: its ${outOfRange}. The bytes must be big-endian.`);
    if (command || line === '') return;
    report(`The program sent ${inspect(line.slice(0, 20))}, which the car does not take. ${usageOf(line)}.`);
  }
}
