import { formatCode } from '../base/code.js';
import type { CarProfile } from './car-profile.js';
import type { Config } from './schema.js';

/** A config in the form of `kitt.json`, with every default spelt out. */
export function toSettings({
  version,
  field,
  microphones,
  beacon,
  audio,
  car,
  tuning,
  safety,
}: Config): Record<string, unknown> {
  return {
    version,
    field,
    microphones,
    beacon: { ...beacon, code: beacon.code === undefined ? undefined : formatCode(beacon.code) },
    audio,
    car: carSettings(car),
    tuning,
    safety,
  };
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
