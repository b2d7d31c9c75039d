import * as z from 'zod';
import { formatCode } from '../../base/code.js';
import { numberIn, refuseArgument } from '../../base/arguments.js';
import { NEUTRAL } from '../../base/controls.js';
import { type BeaconSettings, encodeMotor } from '../../car/protocol.js';
import type { Range } from '../../car/ranges.js';
import { OUT_OF_RANGE, type Side } from '../../car/sensors.js';
import type { Status } from '../../car/replies.js';
import { codeSchema } from '../../config/schema.js';
import { Superseded } from '../wheel.js';
import { command, parseArgument } from './command.js';
import { ping } from './ping.js';
import { driveByKeyboard } from './wasd.js';

/** Longer than any run on the field; a larger number is most likely in milliseconds. */
const LONGEST_DRIVE = 300;
/** A reading outlives a burst of zeros by this many seconds. */
const READING_LIFE = 1;

const beaconChanges = z
  .strictObject({
    on: z.boolean(),
    code: z.preprocess((code) => (typeof code === 'number' ? code.toString(16) : code), codeSchema),
    carrier: z.number(),
    bitRate: z.number(),
    repetition: z.number(),
  })
  .partial();

type BeaconChanges = Partial<Omit<BeaconSettings, 'code'> & { on: boolean; code: number | string }>;

/** In cm; null where nothing is in range. */
export interface Readings extends Record<Side, number | null> {
  history?: Range[];
}

function describeBeacon({ on, code, carrier, bitRate, repetition }: Status['beacon']): string {
  const rate = +(bitRate / repetition).toFixed(1);
  return `beacon ${on ? 'on' : 'off'}: code ${formatCode(code)}, carrier ${carrier} Hz, bit rate ${bitRate} Hz, repetition ${repetition} (${rate} pulses a second)`;
}

function describeDistances({ left, right }: Readings): string {
  const one = (distance: number | null): string =>
    distance && distance < OUT_OF_RANGE ? `${Math.round(distance)} cm` : 'no echo';
  return `left ${one(left)}, right ${one(right)}`;
}

export const carCommands = {
  drive: command({
    usage: 'drive(motor, seconds?)',
    drives: true,
    summary: 'Sets the motor, from 135 (reverse) to 165; after the seconds, back to neutral.',
    details:
      '150 is neutral, and 145 to 153 move nothing. Without seconds the car drives until stop(), brake() or Ctrl-C. ' +
      'It is braked for an echo that closes in, but not for the edge of the field.',
    async run({ station, signal }, motor: number, seconds?: number): Promise<void> {
      encodeMotor(motor);
      const { car, wheel, manual } = station;
      if (seconds !== undefined) numberIn('seconds', seconds, 0, LONGEST_DRIVE);
      if (motor !== NEUTRAL) car.requirePromptLink();
      if (motor !== NEUTRAL) car.requireLink();
      if (seconds === undefined) return wheel.hold(motor);
      try {
        await wheel.take(signal, (driving) => manual.holdFor(motor, seconds, driving));
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
      }
    },
  }),
  steer: command({
    usage: 'steer(direction)',
    summary: 'Turns the wheels, from 100 (hard right) through 150 to 200 (hard left).',
    run: ({ station }, direction: number) => station.car.setSteering(direction),
  }),
  stop: command({
    usage: 'stop()',
    summary: 'Puts the motor in neutral. The car rolls out.',
    run({ station }): void {
      station.car.stop();
      station.wheel.hold(NEUTRAL);
    },
  }),
  brake: command({
    usage: 'brake()',
    drives: true,
    summary: 'Reverses just long enough to stop, then neutral.',
    details:
      'With the beacon on, fixes show whether the car stands. Without, it brakes too little rather than too much.',
    run: ({ station, signal }) => station.wheel.take(signal, (driving) => station.chassis.loop.brake(driving)),
  }),
  beacon: command({
    usage: 'beacon(on or settings)',
    summary: 'Switches the beacon on or off, or changes its settings.',
    details: "Settings are any of { on, code, carrier, bitRate, repetition }, such as beacon({ code: '0x983BD2C4' }).",
    async run({ station }, change?: boolean | BeaconChanges) {
      const { car } = station;
      if (!['boolean', 'object', 'undefined'].includes(typeof change))
        throw refuseArgument("beacon()'s argument", 'true, false or settings in { }', change);
      const given = typeof change === 'object' ? change : { on: change };
      const { on, ...settings } = parseArgument('beacon', beaconChanges, given);
      if (Object.keys(settings).length > 0) await car.configureBeacon(settings);
      if (on !== undefined) {
        car.switchBeacon(on);
        station.beaconMuted = !on;
      }
      return { on: car.beaconOn, ...car.beacon };
    },
    show: describeBeacon,
  }),
  status: command({
    usage: 'status()',
    summary: 'Asks the car for all that it knows.',
    run: ({ station }) => station.car.ask('status'),
    show: (status) =>
      `motor ${status.motor}, steering ${status.steering}, battery ${status.battery.toFixed(1)} V, ${describeDistances(status)}\n${describeBeacon(status.beacon)}`,
  }),
  dist: command({
    usage: 'dist(seconds?)',
    summary: 'Reads both distance sensors, in cm; null means no echo.',
    details:
      'With seconds, "history" lists the echoes of that long, with side, distance and time, and without repeats.',
    async run({ station: { car, clock } }, seconds?: number): Promise<Readings> {
      if (seconds !== undefined) numberIn('seconds', seconds, 0, Infinity);
      await car.ask('distances');
      const fresh = (range?: Range): number | null =>
        range && range.distance < Infinity && clock.now() - range.time < READING_LIFE ? range.distance : null;
      const readings = { left: fresh(car.ranges.latest.left), right: fresh(car.ranges.latest.right) };
      if (seconds === undefined) return readings;
      return { ...readings, history: car.ranges.history.filter(({ time }) => time >= clock.now() - seconds) };
    },
    show: (readings) =>
      [
        ...(readings.history ?? []).map(
          ({ time, side, distance }) => `${time.toFixed(2)} s  ${side.padEnd(5)} ${distance} cm`,
        ),
        describeDistances(readings),
      ].join('\n'),
  }),
  battery: command({
    usage: 'battery()',
    summary: "Reads the battery's voltage.",
    run: ({ station }) => station.car.ask('battery'),
    show: (volts) => `${volts.toFixed(1)} V`,
  }),
  version: command({
    usage: 'version()',
    summary: "Reads the version of the car's firmware.",
    run: ({ station }) => station.car.ask('version'),
    show: (text) => text,
  }),
  ping,
  wasd: command({
    usage: 'wasd()',
    drives: true,
    summary: 'Drives by keyboard.',
    details:
      'w and s or up and down drive while keys keep coming; a and d or left and right steer, and x straightens; ' +
      '1 to 4 set the power; e and r switch the beacon on and off; space brakes; q leaves.',
    run: driveByKeyboard,
  }),
};
