import type { BeaconSettings } from '../audio/beacon-pulse.js';
import { formatCode } from '../base/code.js';
import { integerIn } from '../base/arguments.js';
import { type Controls, FULL_FORWARD, FULL_LEFT, FULL_REVERSE, FULL_RIGHT } from '../base/controls.js';
import { InputError } from '../base/errors.js';

export type { BeaconSettings };

/** The best that `kitt codes` finds at the default carrier and bit rate. */
export const DEFAULT_CODE = 0xa9347253;
export const QUERIES = { status: 'S', distances: 'Sd', battery: 'Sv', version: 'V' } as const;
export type Query = keyof typeof QUERIES;

/** At 115200 baud. */
export const SECONDS_PER_BYTE = 10 / 115_200;

const NEWLINE = 0x0a;
const BINARY_SETTINGS = [
  { key: 'carrier', letter: 'F', bytes: 2, lowest: 500, highest: 20_000 },
  { key: 'bitRate', letter: 'B', bytes: 2, lowest: 500, highest: 5000 },
  { key: 'repetition', letter: 'R', bytes: 2, lowest: 32, highest: 0xffff },
  { key: 'code', letter: 'C', bytes: 4, lowest: 1, highest: 0xffff_ffff },
] as const;

/** A config's settings as they go to a car. */
export function liveBeacon({
  code = DEFAULT_CODE,
  carrier,
  bitRate,
  repetition,
}: Omit<BeaconSettings, 'code'> & { code?: number }): BeaconSettings {
  return { code, carrier, bitRate, repetition };
}

function line(text: string): Uint8Array {
  return Buffer.from(`${text}\n`, 'latin1');
}

export function encodeMotor(motor: number): Uint8Array {
  return line(`M${integerIn('motor', motor, FULL_REVERSE, FULL_FORWARD)}`);
}

export function encodeSteering(direction: number): Uint8Array {
  return line(`D${integerIn('direction', direction, FULL_RIGHT, FULL_LEFT)}`);
}

export function encodeBeaconSwitch(on: boolean): Uint8Array {
  return line(on ? 'A1' : 'A0');
}

export function encodeQuery(query: Query): Uint8Array {
  return line(QUERIES[query]);
}

function bigEndian(value: number, bytes: number): Buffer {
  const payload = Buffer.alloc(bytes);
  payload.writeUIntBE(value, 0, bytes);
  return payload;
}

/** The nearest value without a byte 0x0A, which the car might take for the end of the command. */
export function nearestSafe(value: number, bytes: number): number {
  const at = bigEndian(value, bytes).indexOf(NEWLINE);
  if (at < 0) return value;
  const unit = 256 ** (bytes - 1 - at);
  const below = value - (value % unit) - 1;
  const above = below + unit + 1;
  return value - below < above - value ? below : above;
}

function formatSetting(key: keyof BeaconSettings, value: number): string {
  return key === 'code' ? formatCode(value) : String(value);
}

/** Checks all four settings before it encodes any. */
export function encodeBeaconSettings(settings: BeaconSettings): Uint8Array[] {
  const commands = BINARY_SETTINGS.map(({ key, letter, bytes, lowest, highest }) => {
    const value = integerIn(`The beacon's ${key}`, settings[key], lowest, highest);
    const safe = nearestSafe(value, bytes);
    if (safe === value) return Buffer.concat([Buffer.from(letter), bigEndian(value, bytes), Buffer.of(NEWLINE)]);
    throw new InputError(
      `The beacon's ${key} ${formatSetting(key, value)} contains the byte 0x0A, which the car may take for the end ` +
        `of the command. Use ${formatSetting(key, safe)}.`,
    );
  });
  if (settings.bitRate < settings.carrier) return commands;
  throw new InputError(
    `The beacon's bitRate ${settings.bitRate} must be below its carrier ${settings.carrier}. Change one of them.`,
  );
}

/** What one line on the wire asks for. */
export type Command =
  { controls: Partial<Controls> } | { beaconOn: boolean } | { setting: Partial<BeaconSettings> } | { query: Query };

/** Undefined for a line that the car is not known to take. `text` is in Latin-1, without its newline. */
export function decodeCommand(text: string): Command | undefined {
  const [letter, rest] = [text[0], text.slice(1)];
  const value = /^\d{3}$/.test(rest) ? Number(rest) : NaN;
  if (letter === 'M' && value >= FULL_REVERSE && value <= FULL_FORWARD) return { controls: { motor: value } };
  if (letter === 'D' && value >= FULL_RIGHT && value <= FULL_LEFT) return { controls: { steering: value } };
  if (text === 'A0' || text === 'A1') return { beaconOn: text === 'A1' };
  const binary = BINARY_SETTINGS.find((each) => each.letter === letter && each.bytes === rest.length);
  if (binary) return { setting: { [binary.key]: Buffer.from(rest, 'latin1').readUIntBE(0, binary.bytes) } };
  const query = (Object.keys(QUERIES) as Query[]).find((kind) => QUERIES[kind] === text);
  return query && { query };
}

/** Which setting lies outside what the car takes, in words. */
export function settingOutOfRange(settings: Partial<BeaconSettings>): string | undefined {
  const wrong = BINARY_SETTINGS.find(({ key, lowest, highest }) => settings[key]! < lowest || settings[key]! > highest);
  return wrong && `${wrong.key} ${settings[wrong.key]} is not from ${wrong.lowest} to ${wrong.highest}`;
}

export function differingSettings(a: BeaconSettings, b: BeaconSettings): (keyof BeaconSettings)[] {
  return BINARY_SETTINGS.map(({ key }) => key).filter((key) => a[key] !== b[key]);
}

/** A phrase for each setting that the car did not take. */
export function describeDifferences(wanted: BeaconSettings, real: BeaconSettings): string[] {
  return differingSettings(wanted, real).map(
    (key) => `${key} ${formatSetting(key, real[key])} instead of ${formatSetting(key, wanted[key])}`,
  );
}
