import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { loadWallLog } from '#host/setup/wall-log.js';
import { fitWallLog } from '#host/setup/wall-speed.js';
import { fails, near } from '../support/assert.js';
import { fileWith } from '../support/files.js';
import { asCsv, firstOrder, logMatBytes, wallRows, workbookParts, xlsxBytes, zipped } from '../support/wall-logs.js';

const test = suite('distance logs');
const ROWS = wallRows(firstOrder(120));
const [TIME, LEFT, RIGHT] = [0, 1, 2].map((column) => ROWS.map((row) => row[column]));
const DURATIONS = TIME.map(() => 0.1);
const HEADER = ['time', 'left', 'right'];
const POSITIONS = { columns: ['left', 'right', 'time'] };

const csv = (header, row) => ['log.csv', asCsv(ROWS.map(row), header)];
const mat = (variables) => ['log.mat', logMatBytes(variables)];
const xlsx = (sheets) => ['log.xlsx', xlsxBytes(sheets)];
const load = (file, options) => loadWallLog(fileWith(...file), options);
const brief = (readings) => readings.map(({ side, distance, time }) => [side, Math.round(distance), time.toFixed(3)]);
const [scaled, list] = [
  (values, factor) => values.map((value) => value * factor),
  (values) => `"[${values.join(', ')}]"`,
];

for (const [form, file, options] of [
  ['variables named like the sensors', mat({ d_l_log: LEFT, d_r_log: RIGHT, t: TIME, speed_left: LEFT, r: [3] })],
  ['Dutch variables', mat({ afstandLinks: [LEFT], afstandRechts: [RIGHT], tijd: [TIME] })],
  ['variables of other names', mat({ a: LEFT, b: RIGHT, c: TIME }), { columns: ['a', 'b', 'c'] }],
  ['a clock beside round trips', mat({ distL: LEFT, distR: RIGHT, time: scaled(DURATIONS, 0.4), time2: TIME })],
  [
    'two clocks',
    mat({ left: LEFT, right: RIGHT, time: scaled(TIME, 2), t2: TIME }),
    { columns: ['left', 'right', 't2'] },
  ],
  ['durations in ms', mat({ left: LEFT, right: RIGHT, lap: scaled(DURATIONS, 1000) }), { intervals: 'lap_ms' }],
  ['no times', mat({ xleft: LEFT, xright: RIGHT }), { intervals: 0.1 }],
  ['spare zeros at the end', mat({ L: [...LEFT, 0, 0], R: [...RIGHT, 0, 0], t: [...TIME, 0] })],
  ['its sensors in a struct', mat({ us: { left: LEFT, right: RIGHT }, time: TIME })],
  ['fields named in full', mat({ us: { a: LEFT, b: RIGHT }, c: TIME }), { columns: ['us.a', 'us.b', 'c'] }],
  ['a bare matrix', mat({ data: [LEFT, RIGHT, TIME] }), POSITIONS],
  ['a bare matrix on its side', mat({ data: ROWS }), { columns: HEADER }],
  ['both sensors in one variable', mat({ distance: [LEFT, RIGHT], t: TIME })],
  [
    'a workbook',
    xlsx({ Notes: [['M158']], Log: [['Run 1'], [], ...[HEADER, ...ROWS].map((row) => [undefined, ...row])] }),
  ],
  ['a workbook without a header', xlsx({ Log: ROWS }), { columns: HEADER }],
  [
    'lists of strings',
    csv('', ([, left, right], row) => `"['${left}', '${right}']",${row ? '' : 'M157'}`),
    { intervals: 0.1 },
  ],
  ['lists under one name', csv('time,distances', ([time, ...pair]) => `${time},${list(pair)}`)],
  ['lists without quotes', csv('left,right,time', ([time, left, right]) => `(${left}, ${right}),${time}`)],
  ['lists of NumPy numbers', csv('', ([time, l, r]) => list([`np.int64(${l})`, `np.int64(${r})`, time])), POSITIONS],
  ['a list for each series', ['log.csv', `time,${list(TIME)}\nleft,${list(LEFT)}\nright,${list(RIGHT)}`]],
  [
    'a row for each sensor',
    csv('t,side,distance,measured', ([t, l, r]) => `${t * 2},left,${l},${t}\n${t * 2},right,${r},${t}`),
  ],
  ['a column of durations', csv('left,right,dt', ([, ...pair]) => [...pair, 0.1]), { intervals: 'dt' }],
  ['spaces between cells', csv('time left right', (row) => row.join('  '))],
  [
    'metres that a flag names',
    csv('', ([t, l, r]) => [l / 100, r / 100, t]),
    { columns: ['left_m', 'right_m', 'time'] },
  ],
  [
    'remarks among its rows',
    csv('time,left,right,160', (row, index) => (index === 20 ? `stalled\nretrying\n${row}` : row)),
  ],
  ['the newest row on top', ['log.csv', asCsv(ROWS.toReversed())]],
]) {
  test(`a log with ${form} reads like a plain one`, async () => {
    assert.equal(brief(await load(file, options)), brief(await load(['log.csv', asCsv(ROWS)])));
  });
}

test('one sensor is enough', async () => {
  for (const file of [csv('time,right', ([time, , right]) => [time, right]), mat({ distance: LEFT, t: TIME })])
    near(fitWallLog('log', await load(file)).result.finalSpeed, 120, 4);
});

test('a stale time does not divide a run', async () => {
  const { result, runs } = fitWallLog('log', await load(mat({ l: LEFT, r: RIGHT, t: TIME.with(0, 30).with(30, 31) })));
  near(result.finalSpeed, 120, 4);
  assert.is(runs.length, 1);
});

test('what is open is never guessed, and the message names the flag that settles it', async () => {
  const sensors = { left: LEFT, right: RIGHT };
  await fails(() => load(mat(sensors)), /no times.*suggest that they are 0\.1 s apart.*--intervals 0\.1,/);
  await fails(
    () => load(mat({ ...sensors, time: scaled(DURATIONS, 0.4), timev2: DURATIONS })),
    /no clock that rises: time .*, timev2 .*--intervals "timev2"/,
  );
  await fails(() => load(mat({ ...sensors, t: TIME, t2: scaled(TIME, 2) })), /time: t, t2.*--columns "left,right,t"/);
  await fails(() => load(mat({ ...sensors, left2: LEFT, t: TIME })), /several variables for left: left, left2/);
  await fails(() => load(mat({ a: LEFT, b: RIGHT })), /It holds a \(\d+ × 1\), b .*--columns/);
  await fails(() => load(mat({ ...sensors, t: TIME }), { intervals: 't' }), /runs like a clock/);
  await fails(() => load(mat(sensors), { intervals: 'dt' }), /no variable dt. Name one of left, right/);
  await fails(() => load(csv('t,side,distance', ([t, left]) => [t, 'rear', left])), /line 2: the side must be/);
  await fails(() => load(['log.xls', 'old']), /Save it as .xlsx or CSV/);
});

test('each table of a sheet is a run, also one of distance travelled', async () => {
  const times = Array.from({ length: 12 }, (_, step) => step / 4);
  const rows = [
    ['by hand', 'sensor left', 'sensor right'],
    ...times.map((time) => [100 * time, 99 * time, 98 * time]),
    [],
    ['time', 'distance (m)', undefined, 'sec', 'cm'],
    ...times.map((time) => [time, firstOrder(200)(time) / 100, undefined, time, firstOrder(70)(time)]),
    [],
    ['stopping distance'],
    ['cm'],
    [150, 93],
  ];
  const readings = await load(xlsx({ Tests: rows }));
  const { report } = await fails(() => fitWallLog('log', readings), /runs differ/);
  assert.equal(
    report.runs.map(({ rows, finalSpeed }) => [rows, Math.round(finalSpeed / 10)]),
    [
      ['16–27 of Tests, column A', 20],
      ['16–27 of Tests, column D', 7],
    ],
  );
});

test('the rows of a MATLAB log that hold NaN are counted', async () => {
  const said = [];
  const log = mat({ left: LEFT.with(2, NaN), right: RIGHT.with(2, NaN), t: TIME.with(4, NaN) });
  await load(log, { say: (line) => said.push(line) });
  assert.equal(said, ['Left out 2 rows with missing values.']);
});

test('a small file that would take much memory is refused', async () => {
  const bomb = zipped({ ...workbookParts({ Log: ROWS }), 'xl/styles.xml': Buffer.alloc(21 * 2 ** 20) });
  await fails(() => load(['log.xlsx', bomb]), /unpacks to over 20 MB/);
  // The archive now claims that this part holds 100 bytes.
  for (const offset of [bomb.indexOf('xl/styles.xml') - 8, bomb.lastIndexOf('xl/styles.xml') - 22])
    bomb.writeUInt32LE(100, offset);
  await fails(() => load(['log.xlsx', bomb]), /is damaged/);
  for (const row of ['<row r="999999999"/>', "<row r='9999'><c r='XFD9999'><v>1</v></c></row>"])
    await fails(() => load(xlsx({ Log: row })), /spans over 200000 rows or 2000000 cells/);
  await fails(() => load(['log.csv', ','.repeat(2_000_001)]), /over 200000 lines or 2000000 cells/);
  await fails(() => load(['log.csv', '"[[1, 2], 3]",4']), /line 1: a list holds another list/);
});

test.run();
