import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConfig } from '#host/config/load.js';
import { readWallLog } from '#host/setup/wall-log.js';
import { fitWallLog } from '#host/setup/wall-speed.js';
import { fails, near } from '../support/assert.js';
import { predictionErrors } from '../support/calibration.js';
import { fileWith, folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { RECORDINGS, withRecordings } from '../support/recordings.js';

const test = suite('calibrate');
const COLUMNS = ['left', 'right', 'time'];

/** Stands for a second, drives at 140 cm/s with a time constant of 1.3 s, and brakes. The left sensor has a ghost. */
const ROWS = Array.from({ length: 110 }, (_, poll) => {
  const at = (time) => Math.round(600 - 140 * (time + 1.3 * Math.expm1(-time / 1.3)));
  const measured = (phase) => Math.min(3.5, Math.max(0, Math.floor((poll + phase) / 4) * 0.2 - 0.05 * phase - 1));
  return [
    +(poll * 0.05).toFixed(2),
    poll > 30 && poll < 50 ? 250 + (poll >> 2) : at(measured(0)),
    poll === 60 ? 999 : at(measured(2)),
  ];
});
const table = (header, row = (cells) => cells.join(), end = '\n') => [header, ...ROWS.map(row)].join(end);
const CLEAN = table('Time,Distance_L,Distance_R');
const read = (content, order) => readWallLog(fileWith('log.csv', content), order);

test('a log gives speed and time constant, without its ghosts and its braking', () => {
  const { finalSpeed, timeConstant, ghosts, to } = fitWallLog('log', read(CLEAN)).result;
  near(finalSpeed, 140, 3);
  near(timeConstant, 1.3, 0.07);
  assert.ok(ghosts >= 5 && to < 4.6);
});

for (const [form, content, order] of [
  ['a byte-order mark and Windows line ends', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['semicolons and decimal commas', table('Time;Distance_L;Distance_R', (cells) => cells.join(';').replace('.', ','))],
  ['a title and empty rows', `Run 3, M160\n\n${CLEAN.replace('\n0.5,', '\n,,\n\n0.5,')}`],
  ['a pandas index', table(',Time,Distance_L,Distance_R', (cells, index) => [index, ...cells].join())],
  [
    'other headers, units and order',
    table(' RIGHT , time (ms),Left [cm]', ([time, left, right]) => [right, Math.round(1000 * time), left].join()),
  ],
  ['inf and an empty cell for 999', CLEAN.replace('999', 'inf').replace('0.05,600,600', '0.05,,')],
  [
    'units in its cells',
    table('Time,L,R', ([time, left, right]) => `${Math.round(1000 * time)} ms,${left} cm,${10 * right}mm`),
  ],
  ['no header', ROWS.map(([time, left, right]) => [left, right, time, 0.03].join()).join('\n'), COLUMNS],
]) {
  test(`a log with ${form} reads the same`, () => {
    const brief = (ranges) => ranges.map(({ side, distance, time }) => [side, distance, time.toFixed(6)]);
    assert.equal(brief(read(content, order)), brief(read(CLEAN)));
  });
}

test("a spreadsheet's error is a missing value in any column and language, and the rows left out are counted", () => {
  const errors = '#DIV/0! #VALUE! #REF! #DEEL/0! #NV #¿NOMBRE? #ЗНАЧ! #N/D #NEDOSTUPNÝ ##### Err:502';
  for (const error of errors.split(' ')) {
    const spoilt = { 3: [error, 600, 600], 4: [0.2, error, 600], 5: [error, error, error], 6: [0.3, error, error] };
    const said = [];
    const path = fileWith(
      'log.csv',
      table('Time,L,R', (cells, row) => (spoilt[row] ?? cells).join()),
    );
    const brief = (ranges) => ranges.map(({ side, distance, time }) => [side, distance, time]);
    assert.equal(brief(readWallLog(path, undefined, { say: (line) => said.push(line) })), brief(read(CLEAN)), error);
    assert.equal(said, ['Left out 3 rows with missing values.'], error);
  }
});

test('what is ambiguous is refused with its cause', async () => {
  await fails(() => read(CLEAN.slice(CLEAN.indexOf('\n'))), /no header.*--columns left,right,time/);
  await fails(() => read(table('Time,L,R', ([time, ...rest]) => [1000 * time, ...rest].join())), /milliseconds/);
  await fails(() => read(CLEAN.replaceAll('.', ',')), /line 3: there are more cells than columns/);
  await fails(() => read(CLEAN.replace('0.05,600', '0.05,60o')), /line 3: "60o" is not a plain number for Distance_L/);
  await fails(() => fitWallLog('log', read(CLEAN.slice(0, 200))), /shows no drive/);
});

withRecordings(test)('the known answer is found within 5%, and every real log fits within 5 cm', () => {
  const folder = join(RECORDINGS, '..', 'car-logs');
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.csv'))) {
    const { finalSpeed, timeConstant, residualCm } = fitWallLog(name, readWallLog(join(folder, name), COLUMNS)).result;
    assert.ok(residualCm <= 5, name);
    if (!name.includes('simulator')) continue;
    near(finalSpeed, 117, 0.05 * 117);
    near(timeConstant, 1.12, 0.05 * 1.12);
  }
});

test('kitt calibrate draws its fit, and saves it only with --write', async () => {
  const cwd = folderWith({ 'run.csv': CLEAN });
  const { finalSpeed, uncertainty } = JSON.parse(
    (await kittInProcess(['calibrate', 'run.csv', '--motor', '156', '--json'], { cwd })).stdout,
  );
  assert.ok(uncertainty.finalSpeed > 0 && !existsSync(join(cwd, 'kitt.json')));
  assert.match(readFileSync(join(cwd, 'run.svg'), 'utf8'), 'distance to the wall (cm)');
  await kittInProcess(['calibrate', 'run.csv', '--motor', '165', '--write'], { cwd });
  assert.equal(loadConfig(join(cwd, 'kitt.json')).car.speeds.slice(-2), [
    [156, 60],
    [165, Math.round(finalSpeed)],
  ]);
});

test('the live run stays on the field, and afterwards predict() is within 15 cm', async () => {
  const { errors, inside, touches, car } = await predictionErrors(7000, 3);
  assert.ok(Math.max(...errors) <= 15 && inside >= 0 && touches === 0, `${errors}, ${inside}`);
  near(car.battery, 18, 1.1);
});

test.run();
