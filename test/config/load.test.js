import { dirname, join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConfig, parseConfig } from '#host/config/load.js';
import { fails } from '../support/assert.js';
import { fileWith } from '../support/files.js';

const test = suite('config');
const table = (...places) => ({ microphones: places.map(([x, y, channel]) => ({ x, y, channel })) });

test('the defaults are the course field and an unknown beacon, and microphones follow the field', () => {
  const { field, beacon, audio } = parseConfig({});
  assert.equal([field.width, beacon.code, beacon.height, audio.channels], [460, undefined, 26, 5]);
  assert.equal(parseConfig({ field: { length: 480 } }).microphones[4], { channel: 5, x: 0, y: 240, z: 80 });
});

test('paths are relative to the file', () => {
  const path = fileWith('kitt.json', '{"beacon": {"reference": "r.wav"}}');
  assert.is(loadConfig(path).beacon.reference, join(dirname(path), 'r.wav'));
});

test('byte-order marks, UTF-16, comments and trailing commas change nothing', () => {
  const text = '\uFEFF{ // ours\r\n"beacon": {"code": "ea28b7c5",},}';
  for (const bytes of [text, Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
    assert.is(loadConfig(fileWith('kitt.json', bytes)).beacon.code, 0xea28b7c5);
  }
});

for (const [name, settings, message] of [
  ['a misspelt key', { feild: {} }, /"feild" is not a known key. Did you mean "field"\?/],
  ['a misspelt inner key', { beacon: { bitrate: 1 } }, /"beacon.bitrate" .* "bitRate"/],
  ['a misspelt key in a list', { microphones: [{ X: 1 }] }, /"X" in entry 1 of "microphones" .* "x"/],
  ['a number in quotes', { field: { width: '460' } }, /"field.width" must be a number, but is "460"/],
  ['a code that is no code', { beacon: { code: '0xZZ' } }, /hexadecimal/],
  ['a newer version', { version: 2 }, /newer KITT Station/],
  ['three microphones', table([0, 0], [0, 99], [99, 0]), /at least 4 entries long, but is a list of 3/],
  ['microphones on one line', table([0, 0], [100, 100], [200, 200], [400, 400]), /on one line/],
  ['a table in metres', table([0, 0], [0, 4.6], [4.6, 4.6], [4.6, 0]), /looks like metres/],
  ['a shared channel', table([0, 0], [0, 460], [460, 460], [460, 0, 1]), /1 and 4 are both on channel 1/],
  ['a repeated position', table([0, 0], [0, 460], [460, 460], [0, 460]), /2 and 4 are at the same place/],
]) {
  test(`${name} is refused with the file's name`, async () => {
    const error = await fails(() => loadConfig(fileWith('kitt.json', JSON.stringify(settings))), message);
    assert.match(error.message, 'kitt.json: ');
  });
}

test('broken JSON is refused with its line', () =>
  fails(() => loadConfig(fileWith('kitt.json', '{\n"field": {}\n"audio": {}}')), /line 3, column 1: comma expected/));

test.run();
