import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { nearPoint } from '../support/assert.js';
import { folderWith, wavBytes } from '../support/files.js';
import { kitt } from '../support/kitt.js';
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
  const { code, stdout, stderr } = await kitt(['locate', 'a&b.wav', '--plot', 'out.svg'], { cwd });
  assert.equal([code, stderr], [0, '']);
  assert.match(stdout, /^a&b.wav: x 1(19|20)\.\d, y (299|300)\.\d ± \d\.\d cm \(1 of 1 pulse\)\n$/);
  const svg = readFileSync(join(cwd, 'out.svg'), 'utf8');
  assert.match(svg, 'a&#38;b.wav: (120, 300)');
  assert.match(svg, 'microphone 5, channel 5: used');
});

test('silence is a failed job that says so', async () => {
  const { code, stdout } = await kitt(['locate', 'silent.wav'], { cwd });
  assert.is(code, 1);
  assert.match(stdout, /no beacon pulse found: .*digital silence/);
});

test('bad files get one message each, and the others are still answered in order', async () => {
  const files = ['missing.wav', 'empty.wav', 'a&b.wav', 'text.wav', 'stereo.wav'];
  const { code, stdout, stderr } = await kitt(['locate', ...files, '--json'], { cwd });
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

test('bad usage exits with 2 and one line', async () => {
  for (const args of [
    ['locate'],
    ['locate', 'x.wav', '--plot', 'a&b.wav'],
    ['locate', 'x.wav', '--config', 'none.json'],
  ]) {
    const { code, stderr } = await kitt(args, { cwd });
    assert.is(code, 2);
    assert.match(stderr, /^[^\n]+\n$/);
  }
});

test.run();
