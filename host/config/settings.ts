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
}: Config): Record<string, unknown> {
  return {
    version,
    field,
    microphones,
    beacon: { ...beacon, code: beacon.code === undefined ? undefined : formatCode(beacon.code) },
    audio,
    car: carSettings(car),
    tuning,
  };
}

type CarSettings = Omit<CarProfile, 'speeds' | 'radii'> & Record<'speeds' | 'radii', Record<string, number>>;

export function carSettings(car: CarProfile): CarSettings {
  return { ...car, speeds: Object.fromEntries(car.speeds), radii: Object.fromEntries(car.radii) };
}
