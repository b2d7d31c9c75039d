import { formatCode } from '../base/code.js';
import type { CarProfile } from './car-profile.js';
import type { Config } from './schema.js';

/** A config in the form of `kitt.json`, with every default spelt out. */
export function toSettings(config: Config): Record<string, unknown> {
  const { version, field, microphones, audio, car, tuning, safety } = config;
  const { code } = config.beacon;
  const beacon = { ...config.beacon, code: code === undefined ? undefined : formatCode(code) };
  return { version, field, microphones, beacon, audio, car: carSettings(car), tuning, safety };
}

type CarSettings = Omit<CarProfile, 'speeds' | 'radii'> & Record<'speeds' | 'radii', Record<string, number>>;

export function carSettings(car: CarProfile): CarSettings {
  return { ...car, speeds: Object.fromEntries(car.speeds), radii: Object.fromEntries(car.radii) };
}

/** What a tape measure gives, and no drive changes. */
const DIMENSIONS = ['length', 'width', 'wheelbase', 'beaconOffset', 'beamWidth'];

/** The changes that make `kitt.json` describe how this car drives. A key without a value is removed. */
export function profileChanges(car: object): Record<string, unknown> {
  const measured = Object.entries(car).filter(([key]) => !DIMENSIONS.includes(key));
  return Object.fromEntries(measured.map(([key, value]) => [`car.${key}`, value]));
}
