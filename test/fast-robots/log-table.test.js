import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { toTable } from '#host/fast-robots/link/log-table.js';
import { near } from '../support/assert.js';

const test = suite('log lines');
const TIMES = [81234, 81244, 81254, 81284, 81294];

const FORMS = [
  [(t) => `${t}`, { time: 81234 }],
  [(t) => `T:${t}`, { T: 81234 }],
  [(t) => `${t}.000|41.5|-60|912`, { time: 81234, column2: 41.5, column3: -60, column4: 912 }],
  [(t) => `${t}, 23`, { time: 81234, column2: 23 }],
  [(t) => `Time: ${t}, Temp (F): 71.2`, { Time: 81234, 'Temp (F)': 71.2 }],
  [(t) => `Temp:70 at time: ${t}`, { Temp: 70, time: 81234 }],
  [(t, n) => `T:${23 - (n % 2)}|Time:${t}`, { T: 23, Time: 81234 }],
  [(t, n) => `${n}|${900 + n}|${t}|`, { column1: 0, column2: 900, time: 81234 }],
  [(t) => `AccX(mg):-00008.40\tSensor 1: 45 mm\tt=${t}ms`, { 'AccX(mg)': -8.4, 'Sensor 1': 45, t: 81234 }],
  [(t) => `mode:TURN T:${t}|yaw:nan||7`, { mode: 'TURN', T: 81234, yaw: NaN, column4: '', column5: 7 }],
];

for (const [form, first] of FORMS)
  test(`"${form(81234, 0)}" gives its columns, its time and its gap`, () => {
    const { rows, gaps, warnings } = toTable(TIMES.map(form));
    assert.equal([rows.length, rows[0], warnings], [5, first, []]);
    assert.equal(gaps, [{ from: 81254, to: 81284, missing: 2 }]);
  });

test('zeros at the end are left off, and words are no rows', () => {
  const table = toTable(['Sending 6 samples', ...TIMES.map((t, n) => `${n},${t},0`), '5,0,0', '6,0,0', 'bye']);
  assert.equal([table.rows.length, table.padding, table.remarks], [5, 2, ['Sending 6 samples', 'bye']]);
  assert.is(toTable(['912', '0', '455', '0', '0']).rows.length, 3);
});

test('bare distances have no time, and columns and time can be named', () => {
  assert.is(toTable(['912', '455', '1200', '800']).time, undefined);
  const lines = TIMES.map((t) => `${t}|5`);
  assert.equal(toTable(lines, { columns: ['stamp', 'pwm'] }).rows[0], { stamp: 81234, pwm: 5 });
  assert.is(toTable(lines, { columns: ['stamp', 'pwm'] }).gaps.length, 1);
  assert.match(toTable(lines, { time: 'clock' }).warnings[0], 'No column is called "clock"');
});

test('neither repeated times nor jitter make a gap', () => {
  const random = new Random(1);
  const fast = Array.from({ length: 500 }, (_, n) => Math.floor(5000 + n / 2.273));
  let time = 5000;
  const jittery = fast.map(() => (time += Math.round(random.between(35, 55))));
  for (const times of [fast, jittery]) assert.equal(toTable(times.map(String)).gaps, []);
  near(toTable(fast.toSpliced(200, 50).map(String)).gaps[0].missing, 50, 3);
});

test('the lost lines are counted when only 43 in 100 arrive', () => {
  const random = new Random(2);
  const kept = Array.from({ length: 300 }, (_, n) => n).filter((n) => n === 0 || n === 299 || random.chance(0.43));
  const { gaps } = toTable(kept.map((n) => `T:${1000 + 10 * n}`));
  assert.is(
    gaps.reduce((total, { missing }) => total + missing, 0),
    300 - kept.length,
  );
});

test('a line that was cut short, and a clock that goes back, are kept with a warning', () => {
  const { rows, warnings } = toTable(['T:10|D:1', 'T:20|D:2', 'T:30', 'T:5|D:4']);
  assert.is(rows.length, 4);
  assert.match(warnings.join(), /differ from the usual ones in 1 line.*goes back 1 time/);
});

test("the 2022 firmware's decimals are noticed, and mended when asked", () => {
  const lines = ['A:1.50', 'A:1.500', 'A:2.7', 'A:3.0'];
  assert.match(toTable(lines).warnings[0], '2022 firmware');
  assert.equal(toTable(lines, { thousandths: true }).rows, [{ A: 1.05 }, { A: 1.5 }, { A: 2.007 }, { A: 3 }]);
  assert.equal(toTable(['A:1.5', 'A:1.125', 'A:3.0']).warnings, []);
});

test('whatever the lines are, each is a row, padding or a remark', () => {
  const line = fc.string({ unit: fc.constantFrom(...'0019.-:|, =T(e)\t', 'time', '__proto__'), maxLength: 20 });
  const isKept = (lines) => {
    const { rows, padding, remarks } = toTable(lines);
    return rows.length + padding + remarks.length === lines.length;
  };
  fc.assert(fc.property(fc.array(line), isKept), { seed: 1, numRuns: 300 });
});

test.run();
