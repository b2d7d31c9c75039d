import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Row, rounds, type Section, summarized } from './measure.js';
import { channels, onePeriod, rate, SETTINGS } from './scene.js';
import { inScratchFolder, writeRepeated } from './scratch.js';

const KITT = fileURLToPath(new URL('../bin/kitt.js', import.meta.url));

export const startUp: Section = {
  title: 'Whole commands',
  run: () =>
    inScratchFolder((cwd) => {
      writeRepeated(join(cwd, 'a.wav'), { rate, channels, samples: onePeriod() }, 2);
      writeFileSync(join(cwd, 'kitt.json'), JSON.stringify(SETTINGS));
      const command = (name: string, args: string[]): Row => {
        const milliseconds = rounds(() => {
          const start = performance.now();
          execFileSync(process.execPath, args, { cwd });
          return performance.now() - start;
        });
        return summarized(name, milliseconds, 'ms');
      };
      return [command('kitt locate, a 2-second file', [KITT, 'locate', 'a.wav']), command('node alone', ['-e', '0'])];
    }),
};
