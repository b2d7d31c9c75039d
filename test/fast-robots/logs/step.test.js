import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { fitStep } from '#host/fast-robots/logs/step-fit.js';
import { runKalman } from '#host/fast-robots/logs/step-kalman.js';
import { readStepLog } from '#host/fast-robots/logs/step-log.js';
import { summarizeStep } from '#host/fast-robots/logs/step-report.js';
import { near } from '../../support/assert.js';
import { csvOf, stepRows, studentLog, withStudentLogs } from '../../support/robot-logs.js';

const test = suite('a step response');
const read = (options, pwm = 'pwm') => readStepLog(csvOf(`time_ms,${pwm},tof`, stepRows(options)), {}).rows;

test("drag and mass are the course's: u over the final speed, and −d·t₉₀ / ln 0.1", () => {
  const { drag, mass, riseTime } = summarizeStep(fitStep(read({ speed: 2430, tau: 0.4017, noise: 0 })), 55);
  near(riseTime, 0.925, 0.01);
  near(drag, 0.0226, 0.0001);
  near(mass, 0.00909, 0.0001);
});

for (const [what, options, pwm] of [
  ['a crash', {}],
  ['outliers', { spikes: 0.06 }],
  ['repeated readings', { sensorMs: 97, loopMs: 8 }],
  ['coasting and no PWM column', { seconds: 2.2 }, 'other'],
])
  test(`a run with ${what} gives its final speed and time constant`, () => {
    const { finalSpeed, timeConstant } = summarizeStep(fitStep(read(options, pwm)));
    near(finalSpeed, 1500, 50);
    near(timeConstant, 0.5, 0.07);
  });

for (const [what, options, reason, pwm] of [
  ['meets the wall early', { speed: 2500, tau: 2, gap: 2000 }, /too short to give a final speed/],
  ['coasts early', { speed: 2500, tau: 1.5, seconds: 1.2 }, /too short to give a final speed/, 'other'],
  ['gets a second push', { push: (time) => (time < 2 ? 0.4 : 1) }, /does not explain/],
  ['shows no rise', { tau: 0.005 }, /Too few readings/],
])
  test(`a car that ${what} gives no result`, () => {
    const summary = summarizeStep(fitStep(read(options, pwm)));
    assert.match(summary.reason, reason);
    assert.equal(
      [summary.ok, summary.finalSpeed, summary.drag, summary.mass],
      [false, undefined, undefined, undefined],
    );
  });

test('the Kalman filter is closer than the sensor, between readings and past outliers too', () => {
  const rows = read({ sensorMs: 100, loopMs: 10, noise: 20, spikes: 0.05 });
  const truth = stepRows({ sensorMs: 10, noise: 0 }).slice(0, 330);
  const estimates = runKalman(rows, fitStep(rows));
  assert.ok(
    Math.hypot(...truth.map((row, index) => estimates[index].distance - row[2])) / Math.sqrt(truth.length) < 18,
  );
  near(estimates[300].speed, 1490, 100);
});

withStudentLogs(test)("the student's run is too short, and the filter still follows it", () => {
  const { rows } = readStepLog(studentLog('robot_data_20250323_223015.csv'), {});
  const fit = fitStep(rows);
  assert.is(fit.result, undefined);
  assert.match(fit.reason, /too short to give a final speed/);
  near(runKalman(rows, fit).at(-4).speed, 1200, 100);
});

test.run();
