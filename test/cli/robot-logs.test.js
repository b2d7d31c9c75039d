import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { near } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { csvOf, imuRows, stepRows } from '../support/robot-logs.js';

const test = suite('kitt robot imu and step');

test('imu reads a log without a header, and writes its figures and tables', async () => {
  const [cwd, log] = [folderWith(), csvOf('', imuRows({ seconds: 2 }))];
  const flags = ['--columns', 'time,ax,ay,az,gx,gy,skip', '--alpha', '0.05', '--json'];
  const { code, stdout, stderr } = await kittInProcess(['robot', 'imu', log, ...flags], { cwd });
  assert.is(code, 0, stderr);
  const { pitch, complementary, files } = JSON.parse(stdout);
  near(pitch.atRest, 10, 0.2);
  assert.is(complementary.alpha, 0.05);
  const [figure, , angles] = files.map((file) => readFileSync(join(cwd, file), 'utf8'));
  for (const label of ['pitch (°)', 'frequency (Hz)', 'low-pass', 'complementary'])
    assert.ok(figure.includes(label), label);
  assert.match(angles, /^time_s,pitch_accelerometer_deg,pitch_low_pass_deg,pitch_complementary_deg/);
});

test('step exits with 0 for a result, 1 for a short run, which it still draws, and 2 for bad input', async () => {
  const cwd = folderWith();
  const step = (header, options, ...flags) =>
    kittInProcess(['robot', 'step', csvOf(header, stepRows(options)), ...flags], { cwd });
  const [whole, short, bad] = await Promise.all([
    step('time,pwm,tof', {}, '--input', '120'),
    step('time,pwm,tof', { tau: 2, gap: 1500 }, '--json', '--out', 'short'),
    step('', {}),
  ]);
  assert.equal([whole.code, short.code, bad.code], [0, 1, 2]);
  near(Number(/Drag d = (\S+)/.exec(whole.stdout)[1]), 120 / 1500, 0.002);
  assert.not.match(short.stdout, /finalSpeed|drag|mass/);
  assert.equal(readdirSync(join(cwd, 'short', 'step-1')), ['step.csv', 'step.svg']);
  assert.match(bad.stderr, '--columns');
});

test('help lists the subcommands, and the flags of one that is loaded on demand', async () => {
  const [robot, imu] = await Promise.all([
    kittInProcess(['robot', '--help']),
    kittInProcess(['robot', 'imu', '--help']),
  ]);
  assert.match(robot.stdout, /kitt robot imu <log>[^]*--simulate/);
  assert.match(imu.stdout, /Positionals:\s+log[^]*--cutoff/);
});

test.run();
