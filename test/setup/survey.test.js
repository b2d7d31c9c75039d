import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { rangesOf, survey } from '#host/setup/survey.js';
import { nearPoint } from '../support/assert.js';
import { folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { cleanSets, recordingSet, withRecordings } from '../support/recordings.js';
import { standingAt } from '../support/sound.js';
import { simulate } from '../support/virtual.js';

const surveys = suite('survey');
const test = withRecordings(surveys);

function surveyed(config, files, labelled) {
  const spots = files.map(({ path, x, y }) => ({
    ranges: rangesOf(locateFile({ path, config }).pulses, config),
    known: labelled ? { x, y, error: 7 } : undefined,
  }));
  return survey(config, spots);
}

test('a right table is left alone, with or without positions', () => {
  for (const { name, config, files } of cleanSets()) {
    for (const labelled of [true, false]) {
      const { changes, fits, microphones, caveats } = surveyed(config, files, labelled);
      assert.equal([changes, fits, microphones], [[], true, config.microphones], name);
      assert.is(caveats.join().includes('mirrored'), !labelled);
    }
  }
});

test('any swap of two channels is undone', () => {
  const { config, files } = recordingSet('2022-june');
  for (let a = 0; a < 5; a++) {
    for (let b = 0; b < a; b++) {
      const microphones = config.microphones.map((microphone, index) => ({
        ...microphone,
        channel: (index === a ? b : index === b ? a : index) + 1,
      }));
      assert.equal(
        surveyed(
          { ...config, microphones },
          files.filter((_, index) => index % 3 === 0),
          true,
        ).microphones,
        config.microphones,
      );
    }
  }
});

test('a misplaced microphone is found even without positions', () => {
  const { config, files } = recordingSet('2022-june');
  const { microphones, changes } = surveyed(
    { ...config, microphones: config.microphones.with(4, { ...config.microphones[4], x: 0, y: 240 }) },
    files,
    false,
  );
  assert.is(changes.length, 1);
  nearPoint(microphones[4], { x: 240, y: 0 }, 15);
});

test('kitt survey shows its change, writes only with --write, and keeps comments and other keys', async () => {
  const text =
    '{\n  // ours\n  "field": { "width": 480, "length": 480 },\n  "beacon": { "code": "38109746", "carrier": 8000, "bitRate": 4000 }\n}\n';
  const cwd = folderWith({ 'kitt.json': text });
  const pattern = join(recordingSet('2022-june').folder, 'x*00.wav');
  const { stdout, stderr } = await kittInProcess(['survey', pattern, '--json'], { cwd });
  nearPoint(JSON.parse(stdout).microphones[4], { x: 240, y: 0 }, 15);
  assert.match(stderr, /- microphones: {"channel":5,"x":0,"y":240,"z":80}\n\+ microphones: {"channel":5,"x":2/);
  assert.is(readFileSync(join(cwd, 'kitt.json'), 'utf8'), text);

  await kittInProcess(['survey', pattern, '--write'], { cwd });
  assert.match(readFileSync(join(cwd, 'kitt.json'), 'utf8'), /\/\/ ours[^]*"38109746"[^]*"microphones"/);
  assert.match((await kittInProcess(['survey', pattern], { cwd })).stdout, /^The table fits/);
});

surveys(
  'recordings that state a wrong rate are left out for that, and neither beacon nor table is blamed',
  async () => {
    const settings = { beacon: { code: '0xEA28B7C5' } };
    const sound = { ...standingAt(parseConfig(settings), { x: 120, y: 300 }), rate: 44_100 };
    const cwd = folderWith({ 'kitt.json': JSON.stringify(settings), 'x120_y300.wav': wavBytes(sound) });
    const { code, stdout, stderr } = await kittInProcess(['survey', 'x120_y300.wav'], { cwd });
    assert.match(stderr, /fits 48000 Hz[^]*left out, because its sample rate is in doubt[^]*Correct the sample rate/);
    assert.equal([code, stdout, /beacon/.test(stderr)], [1, '', false]);
  },
);

surveys('live, it undoes a swap that a mirrored field would explain as well', () => {
  const before = ({ acoustics: { microphones } }) => ([microphones[0].channel, microphones[1].channel] = [2, 1]);
  return simulate({ before }, async ({ kitt, station, world }) => {
    station.rig.staging = { carryCar: (pose) => world.body.carryTo({ ...pose, x: pose.x + 15 }) };
    const { microphones, written } = await kitt.survey();
    assert.equal(
      [microphones.map((each) => distance(each, { x: 0, y: 0 }) === 0), written],
      [[false, true, false, false, false], false],
    );
  });
});

surveys.run();
