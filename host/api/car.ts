import { RealClock } from '../base/clock.js';
import { Car as Driver } from '../car/car.js';
import { liveBeacon } from '../car/protocol.js';
import { SerialLink } from '../car/serial-link.js';
import { loadConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';

export type Car = Pick<
  Driver,
  'setMotor' | 'setSteering' | 'stop' | 'switchBeacon' | 'configureBeacon' | 'ask' | 'on' | 'close'
>;

/** The car alone, behind its guard, with the config's beacon settings sent. */
export async function connectCar(port: string, config: Config = loadConfig()): Promise<Car> {
  const car = new Driver(new SerialLink(port), new RealClock(), liveBeacon(config.beacon));
  await car.connect().catch(async (error: unknown) => {
    await car.close();
    throw error;
  });
  return car;
}
