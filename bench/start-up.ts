import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import wavefile from 'wavefile';
import { type Row, type Section, time } from './measure.js';
import { channels, onePeriod, rate, SETTINGS } from './scene.js';

const KITT = fileURLToPath(new URL('../bin/kitt.js', import.meta.url));

export const startUp: Section = {
  title: 'Whole commands',
  run() {
    const cwd = mkdtempSync(join(tmpdir(), 'kitt-bench-'));
    const wav = new wavefile.WaveFile();
    const period = Array.from(onePeriod(), (value) => Math.round(value * 2 ** 15));
    wav.fromScratch(channels, rate, '16', Array<number[]>(20).fill(period).flat());
    writeFileSync(join(cwd, 'a.wav'), wav.toBuffer());
    writeFileSync(join(cwd, 'kitt.json'), JSON.stringify(SETTINGS));
    const command = (name: string, args: string[]): Row => {
      const row = time(name, () => execFileSync(process.execPath, args, { cwd }));
      return { ...row, value: row.value / 1000, unit: 'ms' };
    };
    try {
      return [command('kitt locate, a 2-second file', [KITT, 'locate', 'a.wav']), command('node alone', ['-e', '0'])];
    } finally {
      rmSync(cwd, { recursive: true });
    }
  },
};
