import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { loadWallLog, readWallLog } from '#host/setup/wall-log.js';
import { fitWallLog } from '#host/setup/wall-speed.js';
import { fails, near } from '../support/assert.js';
import { fileWith, folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { kitt } from '../support/kitt.js';
import { RECORDINGS, withRecordings } from '../support/recordings.js';
import { npyBytes } from '../support/saved-files.js';
import { asCsv, firstOrder, joined, wallRows } from '../support/wall-logs.js';

const test = suite('runs in a distance log');
const fit = (rows, options) => fitWallLog('log', readWallLog(fileWith('log.csv', asCsv(rows))), options);
const drive = (speed, options) => wallRows(firstOrder(speed), options);
const THREE = [300, 550, 400].map((gap, seed) => drive(100, { gap, seed, ghosts: 0.025 }));
const [STOPS_HALFWAY, FROM_HALFWAY] = [
  wallRows((time) => firstOrder(100)(time) - firstOrder(100)(Math.max(0, time - 2.5)), { gap: 600 }).slice(0, 120),
  drive(100, { gap: 351 }),
];

for (const [form, rows, count] of [
  ['joined end to end', joined(THREE), 3],
  ['that each start the clock again', THREE.flat(), 3],
  ['with the car backing up between them', joined([THREE[0], drive(60, { gap: 550 }).toReversed(), THREE[1]]), 2],
  ['with a halt between them', joined([STOPS_HALFWAY, FROM_HALFWAY]), 2],
]) {
  test(`runs ${form} are found, and give the speed that they agree on`, () => {
    const { runs, result, svg } = fit(rows);
    assert.is(runs.length, count);
    for (const run of [...runs, result]) near(run.finalSpeed, 100, 12);
    assert.match(svg, `run ${count}: time (s)`);
  });
}

test('ghosts on both sensors for seconds do not divide a run', () => {
  const hidden = drive(60, { gap: 600 }).map(([time, ...pair]) => [
    time,
    ...(time > 5 && time < 7.5 ? [200, 210] : pair),
  ]);
  const { runs, result } = fit(hidden);
  assert.is(runs.length, 1);
  assert.ok(result.to > 9);
  near(result.finalSpeed, 60, 2);
});

test('a fit that does not explain its data is no result', async () => {
  const random = new Random(5);
  const noise = Array.from({ length: 200 }, (_, row) => [row / 10, random.between(30, 500), random.between(30, 500)]);
  await fails(() => fit(noise), /no speed|no drive/);
  const twoCommands = (time) => firstOrder(50)(time) + firstOrder(120)(Math.max(0, time - 4));
  await fails(() => fit(wallRows(twoCommands, { gap: 600 })), /no speed: the fit misses the readings by/);
  await fails(() => fit(drive(60, { gap: 600 }).slice(60)), /no speed: the car was already moving/);
  await fails(() => fit(drive(100).map(([time, ...pair]) => [time * 8, ...pair])), /no speed/);
});

test('a run that was polled faster than --intervals says is left out', async () => {
  const rows = joined([drive(100, { poll: 0.05 })], 0.15);
  await fails(() => fit(rows, { interval: 0.15 }), /as if they were about 0\.05 s apart, not 0\.15 s/);
});

test('runs that differ are shown and write nothing, until --runs picks some', async () => {
  const cwd = folderWith({ 'log.csv': asCsv(joined([...THREE, drive(160)])) });
  const calibrate = (...flags) =>
    kittInProcess(['calibrate', 'log.csv', '--motor', '158', '--write', ...flags], { cwd });
  const { code, stdout, stderr } = await calibrate();
  assert.equal([code, stdout.match(/^run \d, rows/gm).length, existsSync(join(cwd, 'kitt.json'))], [1, 4, false]);
  assert.match(stderr, /its runs differ.*--runs 1-3 \(\d+ cm\/s\), --runs 4 /);
  const { ok, finalSpeed, runs } = JSON.parse((await calibrate('--runs', '1-3', '--json')).stdout);
  assert.equal([ok, runs.map(({ run }) => run)], [true, [1, 2, 3]]);
  near(JSON.parse(readFileSync(join(cwd, 'kitt.json'), 'utf8')).car.speeds[158], finalSpeed, 0.5);
});

test('a fit that starts with the log starts at 0.0 s, without a minus', async () => {
  const rows = Array.from({ length: 29 }, (_, row) => [row / 10, ...Array(2).fill(300 - firstOrder(100)(row / 10))]);
  const { stdout } = await kittInProcess(['calibrate', fileWith('log.csv', asCsv(rows))]);
  assert.match(stdout, 'from 0.0 to');
});

test('a NumPy array is a log, and a file that is no text is refused as what it is', async () => {
  const rows = drive(100);
  const path = fileWith('log.npy', npyBytes({ shape: [rows.length, 3], values: rows.flat() }));
  await fails(() => loadWallLog(path), /It holds an array \(\d+ × 3\).*--columns left,right,time/);
  near(fitWallLog('log', await loadWallLog(path, { columns: ['time', 'left', 'right'] })).result.finalSpeed, 100, 5);
  await fails(() => loadWallLog(fileWith('log.pkl', Buffer.of(0x80, 4, 0x95))), /is a Python pickle/);
  await fails(() => loadWallLog(fileWith('log.wav', 'RIFF')), /holds sound/);
});

test("our own exported range.csv gives the simulated car's speed", async () => {
  const cwd = folderWith();
  await kitt(['--fast', '--no-dashboard'], { cwd, input: 'place(20, 230, 0)\ndrive(158)\nwait(3)\nstop()\n' });
  await kittInProcess(['export', 'runs/' + readdirSync(join(cwd, 'runs'))[0], '--csv', '--out', '.'], { cwd });
  const { speedReached } = fitWallLog('log', readWallLog(join(cwd, 'range.csv'))).result;
  const truth = readFileSync(join(cwd, 'truth.csv'), 'utf8').trim().split('\n').slice(1);
  near(speedReached, Math.max(...truth.map((line) => +line.split(',')[4])), 10);
});

withRecordings(test)('the logs as teams saved them give their known speeds', async () => {
  const fitReal = async (name, intervals, only) =>
    fitWallLog(name, await loadWallLog(join(RECORDINGS, '..', 'as-saved', 'logs', name), { intervals }), { only });
  for (const [speed, ...log] of [
    [90, 'measurements156.mat', 'timev2'],
    [300, 'achtste_meting_18.9v.mat'],
    [80, 'dynamic measurements.csv', 0.2],
    [70, 'autometingen.xlsx', undefined, [2]],
    [60, 'data300cm_50cm.mat', 0.155, [8, 9, 10, 11, 12, 13]],
    [178, 'data300cm_50cm.mat', 0.155, [14, 15, 16, 17, 18, 19]],
  ])
    near((await fitReal(...log)).result.finalSpeed, speed, 0.15 * speed, log[0]);
  await fails(() => fitReal('data300cm_50cm.mat', 0.155), /its runs differ/);
});

test.run();
