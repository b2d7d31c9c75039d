import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConfig, parseConfig } from '#host/config/load.js';
import { loadMap } from '#host/config/map-file.js';
import { toSettings } from '#host/config/settings.js';
import { locateFile, locateTakes } from '#host/locate/recordings/file.js';
import { Pipeline } from '#host/locate/pipeline.js';
import { MotionModel } from '#host/model/motion.js';
import { FieldMap } from '#host/mapping/map.js';
import { exportCsv, exportMcap } from '#host/runs/export.js';
import { readRun } from '#host/runs/reader.js';
import { writeReport } from '#host/runs/report.js';
import { truePositions } from '#host/setup/recordings.js';
import { readWallLog } from '#host/setup/wall-log.js';
import { fitWallLog } from '#host/setup/wall-speed.js';
import { fileWith, VERSION_1_RUN, wavBytes } from '../support/files.js';
import { altered, damaged, fuzz, resultOrRefusal } from '../support/fuzz.js';
import { asText, matBytes, npyBytes, tracksOf, transposed } from '../support/saved-files.js';
import { addPulse, silence } from '../support/sound.js';

const test = suite('fuzzed files');
const config = parseConfig({ beacon: { code: 'EA28B7C5' } });
const recording = addPulse(silence(config, 0.09), config, { x: 120, y: 310 }, 0.03);
const asJson = (value) => JSON.stringify(value) ?? '';
const eitherWay = (value) => fc.oneof(damaged(asJson(value)), altered(value).map(asJson));

/** Every input must give a result or a refusal, and the inputs must reach both. */
async function survives(name, runs, contents, read) {
  const outcomes = new Set();
  await fuzz(runs, contents, async (content) => {
    const path = fileWith(name, content);
    outcomes.add((await resultOrRefusal(() => read(path))) === undefined);
    // Overwriting one file is slow, and a long run of kept ones would fill the disk.
    rmSync(dirname(path), { recursive: true });
  });
  assert.is(outcomes.size, 2);
}

test('a damaged WAV file gives a finite position, or a reason', () => {
  const files = [{ bits: 16 }, { bits: 24, extensible: true }, { bits: 32 }].map((options) =>
    wavBytes(recording, options),
  );
  const contents = fc.oneof(...files.flatMap((bytes) => [damaged(bytes, 70), damaged(bytes)]));
  return survives('a.wav', 200, contents, (path) => {
    const summary = locateFile({ path, config });
    assert.ok(summary.ok ? Number.isFinite(summary.x + summary.y + summary.sigma) : summary.reason);
    return summary;
  });
});

const tracks = tracksOf(recording).map((track) => track.slice(1400, 2400));
const matrix = { shape: [1000, 5], values: tracks.flat(), type: 'i2' };
const workspace = { Fs: 48_000, s: { C: 'C0xaa55aa55', notes: [1, 'a'] }, y: [matrix, matrix] };
const SAVED = {
  'a.mat': [matBytes(workspace), matBytes(workspace, { compressed: true, bigEndian: true })],
  'a.npy': [npyBytes(matrix, { fortran: true })],
  'a.csv': [`t;a;b;c;d;e\n${asText(transposed([tracks[0].map((_, index) => index), ...tracks]), ';')}`, asText(tracks)],
};

for (const [name, files] of Object.entries(SAVED)) {
  test(`a damaged recording such as ${name} gives finite positions, or a reason`, () => {
    const contents = fc.oneof(
      ...files.flatMap((bytes) => [damaged(bytes, name === 'a.mat' ? 900 : 90), damaged(bytes)]),
    );
    return survives(name, 100, contents, (path) => {
      const { takes } = locateTakes({ path, config });
      for (const { summary } of takes)
        assert.ok(summary.ok ? Number.isFinite(summary.x + summary.y + summary.sigma) : summary.reason);
      return takes;
    });
  });
}

test('a damaged config is refused, or works for localizer and model', () =>
  survives('kitt.json', 400, eitherWay(toSettings(config)), (path) => {
    const settings = loadConfig(path);
    new Pipeline(settings, settings.audio).push(recording.samples);
    const model = new MotionModel(settings.car);
    const state = model.atRest({ x: 0, y: 0, heading: 0 });
    model.step(state, { motor: 160, steering: 180 }, 0.02);
    assert.ok(Object.values(state).every(Number.isFinite));
    return settings;
  }));

test('a damaged map is refused, or can be planned on', () => {
  const map = {
    version: 1,
    walls: [{ from: { x: 0, y: 230 }, to: { x: 300, y: 230 } }],
    obstacles: [{ x: 100, y: 100, radius: 20 }],
  };
  return survives('map.json', 200, eitherWay(map), (path) => {
    const field = new FieldMap(config);
    field.load(loadMap(path));
    assert.ok(Number.isFinite(field.space.clearance({ x: 400, y: 400, heading: 0 })));
    return field;
  });
});

test('a damaged table of positions gives finite ones, or a reason', () =>
  survives('truth.csv', 500, damaged('file,x (cm),y\na.wav,120.5,310\n"b.wav",64,40\n'), (path) => {
    const { x = 0, y = 0 } = truePositions(path)('a.wav') ?? {};
    assert.ok(Number.isFinite(x + y));
    return true;
  }));

test('a damaged distance log gives a finite fit, or a reason', () => {
  const rows = Array.from({ length: 30 }, (_, row) => {
    const gap = Math.round(400 - 120 * (row / 10 - 1.2 * (1 - Math.exp(-row / 12))));
    return `${row / 10};${gap};${gap + 1}`;
  });
  return survives('log.csv', 120, damaged(['time (s);left;right', ...rows].join('\r\n')), (path) => {
    const fit = fitWallLog(path, readWallLog(path)).result;
    assert.ok(Number.isFinite(fit.finalSpeed + fit.timeConstant));
    return fit;
  });
});

test('a damaged run log is refused, or can be reported and exported', () => {
  const text = readFileSync(join(VERSION_1_RUN, 'log.jsonl'), 'utf8');
  const lines = text.trim().split('\n');
  const oneAltered = fc
    .noBias(fc.nat(lines.length - 1))
    .chain((index) => altered(JSON.parse(lines[index])).map((record) => lines.with(index, asJson(record)).join('\n')));
  return survives(
    'log.jsonl',
    120,
    fc.oneof(damaged(text), damaged(text, lines[0].length), oneAltered),
    async (path) => {
      const [run, folder] = [readRun(path), dirname(path)];
      return [writeReport(run, folder), exportCsv(run, folder), await exportMcap(run, folder)];
    },
  );
});

test.run();
