import { sleep } from '#host/base/clock.js';
import { quantile } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { hardwareRig } from '#host/station/rig.js';
import { Station } from '#host/station/station.js';
import { hasSocat, WiredCar } from '../test/support/wired.js';
import { type Section, skipped } from './measure.js';

const SECONDS = 20;

export const live: Section = {
  title: `Live, for ${SECONDS} s over a pseudo-terminal and a named pipe, with a simulated car behind them`,
  async run() {
    if (!hasSocat) return [skipped('it needs Linux and socat')];
    const car = new WiredCar();
    await car.plugIn();
    await car.playSound();
    const config = parseConfig({});
    const station = new Station(config, hardwareRig(config, car));
    await station.start();
    station.soundBeacon();
    await sleep(station.clock, 1);

    // Age is taken from the true emission, so it includes what the station cannot see.
    let emitted = NaN;
    const ages: number[] = [];
    car.world.dropsPulse = () => Boolean(void (emitted = performance.now()));
    station.on('pulse', ({ ok }) => ok && emitted > 0 && ages.push(performance.now() - emitted));
    await sleep(station.clock, SECONDS);
    await station.close();
    await car.close();
    return [
      { name: 'fixes a second', value: ages.length / SECONDS, unit: '' },
      { name: 'age on arrival, median', value: quantile(ages, 0.5), unit: 'ms' },
      { name: 'age on arrival, worst', value: quantile(ages, 1), unit: 'ms', target: { under: 100 } },
    ];
  },
};
