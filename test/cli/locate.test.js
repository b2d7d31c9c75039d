import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { nearPoint } from '../support/assert.js';
import { folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { asText, matBytes, tracksOf } from '../support/saved-files.js';
import { addPulse, silence } from '../support/sound.js';

const test = suite('kitt locate');
const settings = { beacon: { code: '0xEA28B7C5' } };
const config = parseConfig(settings);
const cwd = folderWith({
  'kitt.json': JSON.stringify(settings),
  'a&b.wav': wavBytes(addPulse(silence(config, 0.2), config, { x: 120, y: 300 }, 0.05), { bits: 24 }),
  'silent.wav': wavBytes(silence(config, 0.2, { noise: 0 })),
  'stereo.wav': wavBytes({ rate: 48_000, channels: 2, samples: [0, 0] }),
  'empty.wav': '',
  'text.wav': 'not a recording at all',
});

test('a position is one line, and the plot keeps the name as text', async () => {
  const { code, stdout, stderr } = await kittInProcess(['locate', 'a&b.wav', '--plot', 'out.svg'], { cwd });
  assert.equal([code, stderr], [0, '']);
  assert.match(stdout, /^a&b.wav: x 1(19|20)\.\d, y (299|300)\.\d ± \d\.\d cm \(1 of 1 pulse\)\n$/);
  const svg = readFileSync(join(cwd, 'out.svg'), 'utf8');
  assert.match(svg, 'a&#38;b.wav: (120, 300)');
  assert.match(svg, 'microphone 5, channel 5: used');
});

test('silence is a failed job that says so', async () => {
  const { code, stdout } = await kittInProcess(['locate', 'silent.wav'], { cwd });
  assert.is(code, 1);
  assert.match(stdout, /no beacon pulse found: .*digital silence/);
});

test('bad files get one message each, and the others are still answered in order', async () => {
  const files = ['missing.wav', 'empty.wav', 'a&b.wav', 'text.wav', 'stereo.wav'];
  const { code, stdout, stderr } = await kittInProcess(['locate', ...files, '--json'], { cwd });
  const lines = stdout.trim().split('\n').map(JSON.parse);
  assert.is(code, 2);
  assert.equal(
    lines.map(({ file, ok }) => [file, ok]),
    files.map((file) => [file, file === 'a&b.wav']),
  );
  nearPoint(lines[2].pulses[0], { x: 120, y: 300 }, 1);
  assert.match(
    stderr,
    /^.*missing.wav.*not exist.*\n.*empty.wav is empty.*\n.*not a WAV.*\n.*has 2 channels, but kitt.json.*\n$/,
  );
});

const soundFrom = (place) => addPulse(silence(config, 0.08), config, place, 0.02);
const matrixFrom = (place) => ({ shape: [3840, 5], values: tracksOf(soundFrom(place)).flat() });
const [HERE, THERE] = [
  { x: 120, y: 300 },
  { x: 350, y: 90 },
];

test('a folder gives a result per take and per set of microphone files, each with its true position', async () => {
  const readings = { shape: [1, 400], values: Array(400).fill(300) };
  const cwd = folderWith({
    'kitt.json': JSON.stringify(settings),
    'truth.csv': 'file,x,y\n"[1,2].mat#1",120,300\n"[1,2].mat#2",350,90\nmic.csv,350,90\ntake1,120,300\ntake2,350,90',
    'log.csv': '300,302\n290,291\n'.repeat(400),
    'log.mat': matBytes({ left: readings, right: readings }),
    'notes.txt': 'The car stood still.\n'.repeat(300),
    '[1,2].mat': matBytes({ y: [HERE, THERE].map(matrixFrom) }),
    ...Object.fromEntries(tracksOf(soundFrom(THERE)).map((track, index) => [`mic_${index}.csv`, asText([track])])),
    'take1.wav': wavBytes(soundFrom(HERE)),
    'take2.wav': wavBytes(soundFrom(THERE)),
  });
  const { code, stdout, stderr } = await kittInProcess(
    ['locate', '.', '--json', '--truth', 'truth.csv', '--plot', 'a.svg'],
    {
      cwd,
    },
  );
  const lines = stdout.trim().split('\n').map(JSON.parse);
  assert.is(code, 0);
  assert.equal(
    lines.map(({ file, take, files, error }) => [file, take, files?.length, error < 3]),
    [
      ['[1,2].mat', 1, undefined, true],
      ['[1,2].mat', 2, undefined, true],
      ['mic_*.csv', undefined, 5, true],
      ['take1.wav', undefined, undefined, true],
      ['take2.wav', undefined, undefined, true],
    ],
  );
  assert.is(stderr.match(/states no sample rate/g).length, 2);
  assert.match(readFileSync(join(cwd, 'a.svg'), 'utf8'), '[1,2].mat#2: (350, 90)');
});

test('an ambiguous file names the flag that settles it', async () => {
  const cwd = folderWith({
    '[1,2] a.mat': matBytes({ near: matrixFrom(HERE), far: matrixFrom(THERE) }),
    '[1,2] b.txt': soundFrom(HERE).samples.join('\n'),
  });
  const refused = await kittInProcess(['locate', '[1,2]*'], { cwd });
  assert.is(refused.code, 2);
  assert.match(refused.stderr, /^.*--variable "near".*\n.*--interleaved 5.*\n$/);
  const { stdout } = await kittInProcess(['locate', '[1,2]*', '--variable', 'far', '--interleaved', '5', '--json'], {
    cwd,
  });
  const [far, near] = stdout.trim().split('\n').map(JSON.parse);
  nearPoint(far, THERE, 3);
  nearPoint(near, HERE, 3);
});

test('a recording that --audio cannot play is bad input', async () => {
  const { code, stderr } = await kittInProcess(['check', '--audio', 'one.txt'], {
    cwd: folderWith({ 'one.txt': '1\n0\n'.repeat(99) }),
  });
  assert.is(code, 2);
  assert.match(stderr, 'one microphone gives no position');
});

test('bad usage exits with 2 and one line', async () => {
  for (const args of [
    ['locate'],
    ['locate', 'x.wav', '--plot', 'a&b.wav'],
    ['locate', 'x.wav', '--config', 'none.json'],
  ]) {
    const { code, stderr } = await kittInProcess(args, { cwd });
    assert.is(code, 2);
    assert.match(stderr, /^[^\n]+\n$/);
  }
});

test.run();
