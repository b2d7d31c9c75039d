import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { speedOfSound } from '#host/base/geometry.js';
import { checkSame, compare, type Row, type Section, skipped, timer } from './measure.js';
import { plainCore } from './peers/plain.js';
import { config, fixer, onePeriod, pulse, rate } from './scene.js';

const MANUAL = fileURLToPath(new URL('peers/manual.py', import.meta.url));

function againstNumPy(ours: () => number[]): Row {
  const python = ['python3', 'python'].find((name) => spawnSync(name, ['-c', 'import numpy, scipy']).status === 0);
  if (!python) return skipped("the manual's method needs Python with NumPy and SciPy");
  const input = JSON.stringify({
    samples: Array.from(onePeriod()),
    pulse: Array.from(pulse),
    microphones: config.microphones.map(({ x, y, z }) => [x, y, z - config.beacon.height]),
    cmPerSample: speedOfSound(config.field.temperature) / rate,
  });
  const theirs = (): number => {
    const { stdout, stderr, status } = spawnSync(python, [MANUAL], { input, encoding: 'utf8' });
    if (status !== 0) throw new Error(stderr);
    const { x, y, microseconds } = JSON.parse(stdout) as Record<'x' | 'y' | 'microseconds', number>;
    checkSame("The manual's position", ours(), [x, y], 3);
    return microseconds;
  };
  return compare("against the manual's method in NumPy and SciPy", timer(ours), theirs, 1);
}

export const fix: Section = {
  title: 'From 0.1 s of sound with one pulse to its fix',
  async run() {
    const [ours, scalar] = [fixer(config), fixer(config, await plainCore(false))];
    checkSame('The scalar position', ours(), scalar(), 0.01);
    return [againstNumPy(ours), compare('against the scalar version', timer(ours), timer(scalar), 2.5)];
  },
};
