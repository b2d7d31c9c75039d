import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { readImuLog } from '#host/fast-robots/logs/imu-log.js';
import { analyseImu } from '#host/fast-robots/logs/imu.js';
import { near } from '../../support/assert.js';
import { csvOf, imuRows, studentLog, trueTilt, withStudentLogs } from '../../support/robot-logs.js';

const test = suite('an IMU log');
const HEADER = 'time_ms,ax,ay,az,gx,gy,gz';
const analyse = (rows, options, header = HEADER) => analyseImu(readImuLog(csvOf(header, rows), {}), options);

for (const [about, offset] of [
  ['pitch', 0],
  ['roll', 0],
  ['roll', 170],
])
  test(`the complementary filter follows a ${about} around ${offset}° without the noise, lag or drift of the others`, () => {
    const { times, tilts, warnings } = analyse(imuRows({ about, offset }));
    const { angles } = tilts.find(({ name }) => name === about);
    const error = (kind) =>
      Math.hypot(...times.map((time, row) => angles[kind][row] - offset - trueTilt(time))) / Math.sqrt(times.length);
    assert.ok(error('complementary') < 0.8);
    for (const kind of ['accelerometer', 'lowPass', 'gyroscope']) assert.ok(error(kind) > 1.5, kind);
    assert.equal(warnings, []);
  });

test('the spectrum shows a vibration at its size, and the low-pass filter takes 3 dB off at its cutoff', () => {
  const { rate, lowPass, tilts } = analyse(imuRows({ seconds: 2 }), { cutoff: 4 });
  near(rate, 200, 0.5);
  near(lowPass.alpha, 0.005 / (0.005 + 1 / (8 * Math.PI)), 1e-3);
  near(tilts[0].peak.frequency, 40, 0.1);
  near(tilts[0].peak.amplitude, 3, 0.4);
  near(tilts[0].atRest, 10, 0.2);
  const sine = Array.from({ length: 2000 }, (_, ms) => [ms, 1 + 10 * Math.sin((8 * Math.PI * ms) / 1000)]);
  const { spectra } = analyse(sine, { cutoff: 4 }, 'time_ms,pitch').tilts[0];
  near(spectra.lowPass[7].y, 10 / Math.SQRT2, 0.1);
});

test('a gyroscope in the wrong unit or with the wrong sign is pointed out', () => {
  assert.match(analyse(imuRows(), {}, HEADER.replace('gy', 'gy (rad/s)')).warnings[0], /pitch is 5\d\.\d+ times/);
  assert.match(analyse(imuRows().map((row) => row.with(5, -row[5]))).warnings[0], /pitch is -[01]\.\d+ times/);
});

test('a gap does not change the rate', () => {
  const { rate, warnings } = analyse(imuRows().filter((_, row) => row < 200 || row >= 600));
  near(rate, 200, 0.5);
  assert.match(warnings[0], /gaps.*3\.0 to 8\.0 s/);
});

withStudentLogs(test)("the students' logs show their rate, their clipping and a missing gyroscope", () => {
  const moved = analyseImu(readImuLog(studentLog('accelerometer.csv'), {}));
  near(moved.rate, 132, 0.5);
  assert.is(moved.complementary, undefined);
  assert.match(moved.warnings.join(), /read as us.*accelerometer clips.*needs a gyroscope/);
  const tapped = readImuLog(studentLog('sensor-tap.txt'), { rate: 30 });
  assert.is(tapped.times.length, 122);
  assert.equal(tapped.clipped, { accelerometer: 1, gyroscope: 1 });
  near(analyseImu(tapped).tilts[1].atRest, (Math.atan2(968, 157) * 180) / Math.PI, 0.5);
});

test.run();
