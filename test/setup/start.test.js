import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { DEFAULT_CODE, nearestSafe } from '#host/car/protocol.js';
import { loadConfig, parseConfig } from '#host/config/load.js';
import { CodeRater } from '#host/setup/codes.js';
import { initFolder } from '#host/setup/init.js';
import { truePositions } from '#host/setup/recordings.js';
import { fails, near } from '../support/assert.js';
import { fileWith, folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { addPulse, silence } from '../support/sound.js';

const test = suite('init, codes and truth');
const BEACON = { carrier: 10_000, bitRate: 5000 };

test('init gives a config, its schema and scripts whose types work, and overwrites nothing', () => {
  const folder = folderWith({ 'scripts/hello.ts': '// mine\n' });
  assert.equal(initFolder(folder).kept, [join(folder, 'scripts/hello.ts')]);
  assert.equal([initFolder(folder).created, readFileSync(join(folder, 'scripts/hello.ts'), 'utf8')], [[], '// mine\n']);
  assert.is(loadConfig(join(folder, 'kitt.json')).beacon.code, DEFAULT_CODE);
  const schema = JSON.parse(readFileSync(join(folder, 'kitt.schema.json'), 'utf8'));
  assert.equal(
    [schema.properties.field.properties.width.default, schema.additionalProperties, schema.required],
    [460, false, undefined],
  );

  appendFileSync(
    join(folder, 'scripts/hello.ts'),
    "import type { Kitt } from 'kitt-station';\nexport default (kitt: Kitt) => kitt.drive('fast');\n",
  );
  const { stdout } = spawnSync(
    process.execPath,
    [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'scripts'],
    { cwd: folder, encoding: 'utf8' },
  );
  assert.match(stdout, /^scripts\/hello.ts\(3,\d+\): error TS2345: [^\n]*\n$/);
});

test('the default code is good, and a periodic or unsendable one is poor', () => {
  const judge = new CodeRater(BEACON);
  assert.equal(
    [DEFAULT_CODE, 0xaa55aa55, 0xa90a7253].map((code) => judge.rate(code).verdict),
    ['good', 'poor', 'poor'],
  );
  near(new CodeRater(BEACON, [DEFAULT_CODE]).rate(DEFAULT_CODE).crossCorrelation, 0, 1e-3);
});

test('the search gives usable codes that differ from a rival', () => {
  const found = new CodeRater(BEACON, [DEFAULT_CODE]).search(3, new Random(1));
  assert.is(found.length, 3);
  for (const { code, sideLobe, crossCorrelation } of found) {
    assert.equal([code & 1, code >>> 31, nearestSafe(code, 4)], [1, 1, code]);
    assert.ok(sideLobe < -8 && crossCorrelation < -6);
  }
});

test('true positions come from a table or from names, and a doubtful table is refused', async () => {
  assert.equal(['record_x64_y40.wav', 'a/x1.5_y-2.WAV', 'box3y4.wav'].map(truePositions()), [
    { x: 64, y: 40 },
    { x: 1.5, y: -2 },
    undefined,
  ]);
  const table = (text) => truePositions(fileWith('truth.csv', text));
  assert.equal(table('Y (m);Name;X (m)\n2,5;Café;1\n')('any/café.wav'), { x: 100, y: 250 });
  await fails(() => table('file,x,y\na.wav,1.2,3.4'), /look like metres/);
  await fails(() => table('file,x,y\na.wav,120,'), /line 2: the row needs/);
  await fails(() => table('file,x,y\na.wav,120,50\na.wav,300,50')('a.wav'), /two positions/);
});

test('a folder and a pattern work as arguments, and a wrong name changes only the score', async () => {
  const config = parseConfig({ beacon: { code: 'EA28B7C5' } });
  const recording = addPulse(silence(config, 0.15), config, { x: 120, y: 300 }, 0.05);
  const loud = { ...recording, samples: recording.samples.map((value) => value * 32_768) };
  const cwd = folderWith({
    'in/x120_y300.wav': wavBytes(recording),
    'in/x120_y400.WAV': wavBytes(loud),
    'in/notes.txt': '',
  });
  for (const argument of ['in', 'in/*.wav']) {
    const { code, stdout } = await kittInProcess(['locate', argument], { cwd });
    assert.is(code, 0);
    assert.match(
      stdout,
      /\(120, 400\) +\(1(19|20), (299|300)\) +(99|100)\.\d\nError over 2 files: median (49|50)\.\d cm, worst (99|100)\.\d cm\.\n$/,
    );
  }
});

test.run();
