import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { parseConfig } from '#host/config/load.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { bindCommands } from '#host/station/commands/index.js';
import { simulatedRig } from '#host/station/rig.js';
import { Station } from '#host/station/station.js';
import type { Row, Section } from './measure.js';

export const simulator: Section = {
  title: 'A simulated hour of driving in circles and listening, with the localizer in its worker',
  async run() {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc') as () => void;
    const config = parseConfig({});
    const { rig } = simulatedRig(config, 1, { fast: true });
    const station = new Station(config, rig);
    await station.start();
    const kitt = bindCommands({ station, signal: station.signal, scripts: new ScriptLibrary() });
    rig.staging?.carryCar({ x: 230, y: 140, heading: 0 });
    await kitt.steer(200);

    const rows: Row[] = [];
    const start = performance.now();
    for (const minutes of [10, 30, 60]) {
      while (station.clock.now() < 60 * minutes) {
        await kitt.drive(158, 2);
        await kitt.loc();
      }
      collect();
      const { heapUsed, rss } = process.memoryUsage();
      rows.push({
        name: `heap after ${minutes} minutes`,
        value: heapUsed / 2 ** 20,
        unit: 'MB',
        note: `${Math.round(rss / 2 ** 20)} MB resident`,
      });
    }
    const speed = (1000 * station.clock.now()) / (performance.now() - start);
    await station.close();
    return [...rows, { name: 'speed', value: speed, unit: '×', note: 'real time' }];
  },
};
