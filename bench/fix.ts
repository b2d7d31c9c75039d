import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { distance, type Point, speedOfSound } from '#host/base/geometry.js';
import { median } from '#host/base/numbers.js';
import type { Config } from '#host/config/schema.js';
import type { Recording } from '#host/formats/sound.js';
import { readWav } from '#host/formats/wav-reader.js';
import { knownPulses } from '#host/locate/pipeline.js';
import { RECORDINGS, recordingSet } from '../test/support/recordings.js';
import { checkSame, compare, compared, ROUNDS, type Row, type Section, skipped, timer } from './measure.js';
import { plainCore } from './peers/plain.js';
import { config, fixer, listener, onePeriod, PLACE } from './scene.js';

const MANUAL = fileURLToPath(new URL('peers/manual.py', import.meta.url));
/** The set that was recorded with the live code, carrier and bit rate. */
const LIVE_SET = '2024';
/** In seconds: the live period, and how much of it comes before the pulse. */
const [PERIOD, LEAD] = [0.1, 0.025];
const RIGHT_CM = 30;
/** The peer is another process. Short turns let both sides meet the same spells of a busy machine. */
const [TURNS_PER_ROUND, FIXES_PER_TURN] = [40, 46];

/** Periods of sound one after the other, each with one pulse from its place. */
interface Train {
  settings: Config;
  sound: Recording;
  places: Point[];
}

/** One live period around each pulse of a set, whose beacon sounded less often. */
function recordedTrain(): Train {
  const { config: settings, files } = recordingSet(LIVE_SET);
  const sounds = files.map((place) => ({ place, sound: readWav(place.path) }));
  const periods = sounds.flatMap(({ place, sound }) =>
    listener(settings, sound)().flatMap(({ time }) => {
      const frames = (seconds: number): number => Math.round(seconds * sound.rate) * sound.channels;
      const start = frames(time - LEAD);
      const samples = Array.from(sound.samples.subarray(start, start + frames(PERIOD)));
      return start >= 0 && samples.length === frames(PERIOD) ? { place, samples } : [];
    }),
  );
  const sound = { ...sounds[0]!.sound, samples: Float32Array.from(periods.flatMap(({ samples }) => samples)) };
  return { settings, sound, places: periods.map(({ place }) => place) };
}

async function againstNumPy(python: string, name: string, { settings, sound, places }: Train): Promise<Row> {
  const { samples, rate } = sound;
  const input = JSON.stringify({
    samples: Array.from(samples),
    periods: places.length,
    pulse: Array.from(knownPulses(settings, rate)[0]!),
    microphones: settings.microphones.map(({ x, y, z }) => [x, y, z - settings.beacon.height]),
    cmPerSample: speedOfSound(settings.field.temperature) / rate,
  });
  const listen = listener(settings, sound);
  const fixes = listen();
  if (!places.every((place, index) => fixes[index] && distance(fixes[index], place) <= RIGHT_CM))
    throw new Error('A pulse gave no fix, or a wrong one.');

  const peer = spawn(python, [MANUAL], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(peer.stdout)[Symbol.asyncIterator]();
  const ask = async <T>(line: string): Promise<T> => {
    peer.stdin.write(`${line}\n`);
    return JSON.parse(String((await lines.next()).value)) as T;
  };
  const repetitions = Math.ceil(FIXES_PER_TURN / places.length);
  const round = async (): Promise<[number, number]> => {
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let turn = 0; turn < TURNS_PER_ROUND; turn++) {
      const start = performance.now();
      for (let count = 0; count < repetitions; count++) listen();
      ours.push((1000 * (performance.now() - start)) / (repetitions * places.length));
      theirs.push(await ask<number>(String(repetitions)));
    }
    return [median(ours), median(theirs)];
  };
  try {
    const position = await ask<number[]>(input);
    // In a real room the highest peak is often an echo, so only the synthesized pulse can show that the peer is sound.
    if (settings === config) checkSame("The manual's position", [fixes[0]!.x, fixes[0]!.y], position, 3);
    // The first round warms both sides up.
    const pairs = [];
    for (let count = 0; count <= ROUNDS; count++) pairs.push(await round());
    return compared(name, pairs.slice(1), 1.5);
  } finally {
    peer.stdin.end();
  }
}

async function againstManual(): Promise<Row[]> {
  const python = ['python3', 'python'].find((name) => spawnSync(name, ['-c', 'import numpy, scipy']).status === 0);
  if (!python) return [skipped("the manual's method needs Python with NumPy and SciPy")];
  const synthesized = { settings: config, sound: { ...config.audio, samples: onePeriod() }, places: [PLACE] };
  return [
    await againstNumPy(python, "against the manual's method in NumPy and SciPy", synthesized),
    ...(existsSync(RECORDINGS) ? [await againstNumPy(python, 'the same on field recordings', recordedTrain())] : []),
  ];
}

export const fix: Section = {
  title: 'From 0.1 s of live sound with one pulse to its fix, in blocks of 10 ms',
  async run() {
    const [ours, scalar] = [fixer(config), fixer(config, await plainCore(false))];
    checkSame('The scalar position', ours(), scalar(), 0.01);
    return [...(await againstManual()), compare('against the scalar version', timer(ours), timer(scalar), 2.5)];
  },
};
