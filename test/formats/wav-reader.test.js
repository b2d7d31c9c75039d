import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { openWav, readWav } from '#host/formats/wav-reader.js';
import { allNear, fails } from '../support/assert.js';
import { chunk, fileWith, wavBytes } from '../support/files.js';

const test = suite('WAV reader');
const recording = { rate: 44_100, channels: 3, samples: [0, 0.5, -0.5, 0.25, -1, 0.75] };
const longSizes = Buffer.alloc(28);
longSizes.writeUInt32LE(24, 8);
const trailer = [chunk('LIST', Buffer.from('after the samples'))];

for (const [name, options] of Object.entries({
  '8-bit': { bits: 8 },
  '16-bit': { bits: 16 },
  '24-bit': { bits: 24 },
  '32-bit integer': { float: false },
  '32-bit float': {},
  '64-bit float': { bits: 64 },
  'extensible integer': { bits: 24, extensible: true },
  'extensible float': { extensible: true },
  'chunks of odd size around the samples': { before: [chunk('JUNK', Buffer.alloc(3))], after: trailer },
  'a size of 0': { dataSize: 0 },
  'a size of 0xFFFFFFFF': { dataSize: 0xffffffff },
  RF64: { container: 'RF64', dataSize: 0xffffffff, before: [chunk('ds64', longSizes)], after: trailer },
})) {
  test(`${name} gives the same samples`, () => {
    const { rate, channels, samples } = readWav(fileWith('a.wav', wavBytes(recording, options)));
    assert.equal([rate, channels, samples.length], [44_100, 3, 6]);
    allNear(samples, recording.samples, 0);
  });
}

test('a file cut short gives its whole frames and a warning', () => {
  const reader = openWav(fileWith('a.wav', wavBytes(recording).subarray(0, -5)));
  reader.close();
  assert.is(reader.takes[0].frames, 1);
  assert.match(reader.warnings[0], 'cut short');
});

test('a file cut anywhere in its header is refused by name', async () => {
  for (let length = 0; length <= 44; length++) {
    const error = await fails(() => readWav(fileWith('a.wav', wavBytes(recording).subarray(0, length))), /a\.wav/);
    assert.is(error.name, 'InputError');
  }
});

test('compressed samples are refused', () =>
  fails(() => readWav(fileWith('a.wav', wavBytes(recording, { bits: 8, encoding: 7 }))), /compressed/));

test.run();
