import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseConfig } from '#host/config/load.js';
import type { Config } from '#host/config/schema.js';
import { rounds, type Row, type Section, summarized, time, timer } from './measure.js';
import { channels, config, fixer, onePeriod, rate, SETTINGS } from './scene.js';
import { inScratchFolder, writeRepeated } from './scratch.js';

/** In a process of its own, so that the peak of its memory is that of this file alone. */
const LOCATE_ONCE = `
  import { locateFile } from '#host/locate/recordings/file.js';
  const start = performance.now();
  let peak = 0;
  locateFile(JSON.parse(process.argv[1]), () => (peak = Math.max(peak, process.memoryUsage.rss())));
  console.log(JSON.stringify([performance.now() - start, peak / 2 ** 20]));`;

/** A square field with its microphones spread along the edge, from a corner on. */
function squareField(side: number, count: number): Config {
  const microphones = Array.from({ length: count }, (_, index) => {
    const [edge, along] = [Math.floor((4 * index) / count), side * (((4 * index) / count) % 1)];
    const [x, y] = [
      [0, along],
      [along, side],
      [side, side - along],
      [side - along, 0],
    ][edge]!;
    return { channel: index + 1, x, y, z: 50 };
  });
  return parseConfig({ ...SETTINGS, field: { width: side, length: side }, microphones, audio: { channels: count } });
}

function fixerWith(microphones: number): () => unknown {
  return fixer(squareField(460, microphones), undefined, 0.2);
}

function sixteenAgainstFour(): Row {
  const [four, sixteen] = [timer(fixerWith(4)), timer(fixerWith(16))];
  const ratios = rounds(() => sixteen() / four());
  return { ...summarized('the cost of 16 against 4', ratios, '×'), target: { under: 6 } };
}

function longFile(folder: string, seconds: number): Row {
  const path = join(folder, `${seconds}.wav`);
  writeRepeated(path, { rate, channels, samples: onePeriod() }, seconds);
  const args = ['--input-type=module', '-e', LOCATE_ONCE, JSON.stringify({ path, config })];
  const [value = NaN, megabytes = NaN] = JSON.parse(
    execFileSync(process.execPath, args, { encoding: 'utf8' }),
  ) as number[];
  return { name: `a recording of ${seconds} s`, value, unit: 'ms', note: `${Math.round(megabytes)} MB at its peak` };
}

export const scaling: Section = {
  title: 'How the cost grows; a fix here takes in 0.2 s of sound, which the large field needs',
  run: () =>
    inScratchFolder((folder) => [
      ...[4, 8, 16].map((count) => time(`a fix with ${count} microphones`, fixerWith(count))),
      sixteenAgainstFour(),
      time(
        'a fix with 4, on ten times the area',
        fixer(squareField(Math.round(460 * Math.sqrt(10)), 4), undefined, 0.2),
      ),
      ...[60, 600].map((seconds) => longFile(folder, seconds)),
    ]),
};
