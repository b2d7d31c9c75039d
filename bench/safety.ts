import { median } from '#host/base/numbers.js';
import { EMERGENCIES, provoke } from '../test/support/emergencies.js';
import { hasSoundServer } from '../test/support/sound-server.js';
import { hasSocat } from '../test/support/wired.js';
import { type Row, type Section, skipped } from './measure.js';

const REPEATS = 5;

export const safety: Section = {
  title: `From an emergency until the stop is on the wire, worst of ${REPEATS} (the limit is 300 ms)`,
  async run() {
    if (!hasSocat) return [skipped('it needs Linux and socat')];
    const rows: Row[] = [];
    for (const emergency of EMERGENCIES.filter(({ needsCard }) => hasSoundServer || !needsCard)) {
      const delays: number[] = [];
      while (delays.length < REPEATS) delays.push((await provoke(emergency)) as number);
      rows.push({
        name: emergency.name,
        value: Math.max(...delays),
        unit: 'ms',
        note: `median ${median(delays).toFixed(0)}`,
      });
    }
    return rows;
  },
};
