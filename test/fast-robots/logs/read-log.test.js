import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { InputError } from '#host/base/errors.js';
import { readImuLog } from '#host/fast-robots/logs/imu-log.js';
import { readStepLog } from '#host/fast-robots/logs/step-log.js';
import { allNear, fails } from '../../support/assert.js';
import { csvOf } from '../../support/robot-logs.js';

const test = suite('Fast Robots logs');
const COUNT = Array.from({ length: 12 }, (_, row) => row);
/** A reading every 50 ms, each 10 mm closer. */
const logOf = (header, line, after = []) =>
  csvOf(header, [...COUNT.map((row) => line(81_000 + 50 * row, 900 - 10 * row)), ...after]);

const FORMS = {
  'CSV with units': ['Time (ms),Distance (mm)', (t, d) => `${t}.0,${d}.0`],
  'other units': ['distance_cm;timeUs', (t, d) => `${d / 10},0;${t * 1000}`],
  'a title and a row of units': ['Run 2\ntime,tof\nms,mm', (t, d) => `${t},${d}`],
  'a row of units with dashes': ['time,tof,mode\nms,-,-', (t, d) => `${t},${d},1`],
  'units in cells between spaces': ['time tof', (t, d) => `${t} ms ${d / 10} cm`],
  'a column named millis': ['millis\tTOF1', (t, d) => `${t}\t${d}`],
  'seconds without a unit': ['t d', (t, d) => `${t / 1000} ${d}`],
  'a clock in µs that wraps': ['time,tof', (t, d) => `${(t * 1000 + 2 ** 32 - 81_200_000) % 2 ** 32},${d}`],
  'names and bars': ['', (t, d) => `T:${t}|D:${d}`],
  'the serial monitor': ['Status: 0\nance: 5 mm', (t, d) => `12:01:02.345 -> Time: ${t} ms, Distance: 00${d} mm`],
  'a name on each line': ['', (t, d) => `time = ${t}\ndistance = ${d}`],
  'negated distances': ['time,distance', (t, d) => `${t},${-d}`],
  'no header': ['', (t, d) => `${d}|7|${t}`, { columns: ['distance', 'skip', 'time'] }],
  'printed lists': ['', (t, d) => `[${t}, ${d}]`, { columns: ['time', 'distance'] }],
  'names of its own': ['a (us),b (cm)', (t, d) => `${t * 1000},${d / 10}`, { columns: ['time', 'distance'] }],
  'units in its cells': ['time,tof', (t, d) => `${t} ms,${d / 10} cm`],
  'no times': ['', (t, d) => d, { columns: ['distance'], rate: 20 }],
};
for (const [form, [header, line, options = {}]] of Object.entries(FORMS))
  test(`a log with ${form} is read in seconds and mm`, () => {
    const { rows } = readStepLog(logOf(header, line), options);
    assert.is(rows.length, COUNT.length);
    allNear(
      rows.flatMap(({ time, distance }) => [time, distance]),
      COUNT.flatMap((row) => [0.05 * row, 900 - 10 * row]),
      1e-6,
    );
  });

test("SparkFun's example lines are read", () => {
  const line = () =>
    'Scaled. Acc (mg) [  00500.00, -00000.00,  00500.00 ], Gyr (DPS) [  00001.00, -00002.00,  00000.00 ], Tmp (C) [  00025.10 ]';
  const [pitch, roll] = readImuLog(logOf('', line), { rate: 30 }).tilts;
  allNear([pitch.angles[0], pitch.rates[0], roll.angles[0], roll.rates[0]], [45, 2, 0, 1], 1e-9);
});

test('zero padding, a cut line and a second run are left out with a warning each', () => {
  const after = ['81', '10,500', '60,490', '0,0', '0,0', 'DONE'];
  const { rows, warnings } = readStepLog(
    logOf('time_ms,tof', (t, d) => `${t},${d}`, after),
    {},
  );
  assert.is(rows.length, COUNT.length);
  assert.match(warnings.join(), /1 row with missing.*2 rows with zeros.*2 rows outside the longest run/);
});

test("a row with a spreadsheet's error is left out, and counted", () => {
  const { rows, warnings } = readStepLog(
    logOf('time_ms,tof', (t, d) => `${t},${d}`, ['#WAARDE!,12', '90000,#REF!']),
    {},
  );
  assert.is(rows.length, COUNT.length);
  assert.match(warnings.join(), /Left out 2 rows with missing values/);
});

test('a turn rate may carry its unit', () => {
  const path = logOf('time_ms,roll,gx', (t, d) => `${t},${d / 100},${d < 850 ? '2 °/s' : '1 rad/s'}`);
  const { rates } = readImuLog(path, {}).tilts[0];
  allNear([rates[0], rates.at(-1)], [180 / Math.PI, 2], 1e-9);
});

test('a log that cannot be read is refused with a remedy', async () => {
  const pair = (t, d) => `${t},${d}`;
  for (const [path, options, message] of [
    [logOf('', pair), {}, /no header.*2 columns.*--columns/],
    [logOf('', pair), { columns: ['time'] }, /names 1 column, but .* has 2/],
    [logOf('', pair), { columns: ['time', 'far'] }, /cannot have "far"/],
    [logOf('pwm,tof', pair), {}, /no column of times.*--rate/],
    [logOf('tof1,tof2', pair), {}, /two columns for distance/],
    [logOf('time,tof (yd)', pair), {}, /unit of "tof \(yd\)" is unknown/],
    [logOf('time,tof', pair, ['90000,12x']), {}, /line 14: "12x"/],
    [logOf('time,tof', pair, ['90000,(12)']), {}, /not a plain number/],
    [logOf('time,tof', (t, d) => `5,${d}`), {}, /time never changes/],
    [csvOf('time,tof', ['1,2']), {}, /1 usable row/],
    [csvOf('hello', []), {}, /no rows of numbers/],
  ])
    assert.instance(await fails(() => readStepLog(path, options), message), InputError);
});

test.run();
