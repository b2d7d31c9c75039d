import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { readWav } from '#host/formats/wav-reader.js';
import { exportCsv } from '#host/runs/export.js';
import { outcomeOf } from '#host/runs/outcome.js';
import { readRun } from '#host/runs/reader.js';
import { writeReport } from '#host/runs/report.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { folderWith, VERSION_1_RUN } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { KITT, kitt } from '../support/kitt.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { withSocat, withWiredCar } from '../support/wired.js';

const test = suite('run logs');
const VERSION_1 = readFileSync(join(VERSION_1_RUN, 'log.jsonl'), 'utf8');
const runWith = (text) => readRun(folderWith({ 'log.jsonl': text }));
const runsIn = (cwd, name = 'runs') => (existsSync(join(cwd, name)) ? readdirSync(join(cwd, name)) : []);

test('a version-1 log opens whole', () => {
  const run = readRun(VERSION_1_RUN);
  const written = VERSION_1.trim().split('\n').map(JSON.parse);
  assert.equal([run.header, ...run.records], written);
  assert.equal([run.warnings, run.config.beacon.code], [[], 0xea28b7c5]);
  assert.is(new Set(run.records.map(({ type }) => type)).size, 21);
  const { score, touches } = outcomeOf(run);
  assert.equal([score.target, score.points, touches], [{ x: 230, y: 45 }, 65, 0]);
});

test('a cut or damaged log gives what it holds, and says so', () => {
  const whole = readRun(VERSION_1_RUN).records.length;
  const lines = VERSION_1.trim().split('\n');
  const cut = runWith(VERSION_1.slice(0, -8));
  assert.equal([cut.records.length, cut.warnings.length], [whole - 1, 1]);
  const damaged = runWith(
    `\uFEFF${lines.toSpliced(5, 0, '{"type":"pose","t":"x"}', 'null', '{"type":"of a later release"}').join('\r\n')}`,
  );
  assert.is(damaged.records.length, whole);
  assert.match(damaged.warnings[0], '2 damaged lines, first line 6');
});

test('what is no log, or a newer one, is refused', async () => {
  await fails(() => runWith('{"type":"header","format":2}'), /needs a newer KITT Station/);
  await fails(() => runWith(''), /not a run log/);
  await fails(() => readRun(folderWith()), /holds no log.jsonl/);
});

test('a script run is logged with its audio, which locate and --relocate read', async () => {
  const cwd = folderWith({ 'swapped.json': '{"field": {"temperature": 45}}' });
  const { stdout } = await kittInProcess(
    ['run', 'challenge-a', '--start', '230,0', '--target', '230,150', '--fast', '--log-audio', '--json'],
    { cwd },
  );
  const { log, truth } = JSON.parse(stdout);
  const { header, records } = readRun(join(cwd, log));
  assert.equal([header.format, header.seed, header.name, records.at(-1).type], [1, 1, 'challenge-a', 'end']);
  for (const type of ['command', 'reply', 'fix', 'pose', 'plan'])
    assert.ok(
      records.some((record) => record.type === type),
      type,
    );

  const answers = await Promise.all(
    [
      ['locate', join(log, 'audio.wav'), '--config', join(log, 'kitt.json')],
      ['replay', log, '--relocate'],
      ['replay', log, '--relocate', '--config', 'swapped.json'],
      ['report', 'runs'],
    ].map(async (args) => JSON.parse((await kittInProcess([...args, '--json'], { cwd })).stdout)),
  );
  const [located, same, changed, report] = answers;
  nearPoint(located, truth, 5);
  assert.ok(same.both > 25 && same.gained + same.lost === 0 && same.shiftCm.max < 0.2, JSON.stringify(same));
  assert.ok(changed.shiftCm.median > 2);
  near(report.score.miss, Math.hypot(truth.x - 230, truth.y - 150), 0.5);
});

test('the prompt logs only when the car moves, and where it is told to', async () => {
  const logs = async (input, ...flags) => {
    const cwd = folderWith();
    await kitt(['--fast', ...flags], { cwd, input });
    return [runsIn(cwd).length, runsIn(cwd, 'other').length];
  };
  const drive = 'drive(160, 0.1)\ndrive(140, 0.1)\n';
  const counts = await Promise.all([
    logs('loc()'),
    logs(drive),
    logs(drive, '--no-log'),
    logs(`${drive}wait(40)\n${drive}`, '--runs-dir', 'other'),
  ]);
  assert.equal(counts, [
    [0, 0],
    [1, 0],
    [0, 0],
    [0, 2],
  ]);
});

withSocat(test)('after kill -9 on hardware, log and audio are readable and end together', () =>
  withWiredCar(async (car) => {
    await car.playSound();
    const cwd = folderWith();
    const station = car.start(['--audio', car.audio], { cwd });
    station.type('beacon(true); drive(156, 1); signal("now"); drive(156)\n');
    await station.says(/now/);
    await until(() => readRun(join(cwd, 'runs')).history.of('output').length > 0);
    station.child.kill('SIGKILL');
    await station.done;
    const run = readRun(join(cwd, 'runs'));
    const { samples, channels, rate } = readWav(join(run.folder, 'audio.wav'));
    assert.match(run.warnings.join(), 'ends abruptly');
    assert.ok(run.history.of('fix').length > 3);
    near(samples.length / channels / rate, run.end - run.start, 1);
  }),
);

needs(
  test,
  process.platform !== 'win32',
  'it needs a POSIX shell',
)('a disk that takes no more gives a warning, and the car still arrives', async () => {
  const limited = ['sh', '-c', 'ulimit -f 40; exec "$@"', 'sh', process.execPath, KITT];
  const cwd = folderWith({ blocked: '' });
  const run = ['run', 'challenge-a', '--fast', '--log-audio'];
  for (const { code, stdout, stderr } of await Promise.all([
    kitt(run, { via: limited }),
    kittInProcess([...run, '--runs-dir', 'blocked'], { cwd }),
  ])) {
    assert.is(code, 0, stderr);
    assert.match(stdout, 'Arrived');
    assert.match(stderr, 'Warning: the run log is incomplete. Cannot write');
  }
});

const HOSTILE = VERSION_1.replace('"name":"first"', '"name":"</title><script>x</script>"').replace(
  '"text":"Arrived"',
  '"text":"=1+1<b>"',
);

test("a report is self-contained, has labelled figures, and keeps users' words as text", () => {
  const files = writeReport(runWith(HOSTILE), folderWith()).map((path) => readFileSync(path, 'utf8'));
  assert.not.match(files[0], /<script|<b>|\b(src|href)=/);
  assert.match(files[0], '=1+1&#60;b&#62;');
  ['y (cm)', 'speed (cm/s)', 'distance (cm)', 'residual (cm)', '(ms)'].forEach((label, index) =>
    assert.match(files[index + 1], label),
  );
  assert.not.match(files.join(), /NaN|undefined/);
  assert.not.match(
    readFileSync(writeReport(runWith(VERSION_1.split('\n')[0]), folderWith())[0], 'utf8'),
    /NaN|undefined/,
  );
});

test('CSV keeps numbers as numbers and formulas as text', () => {
  const [run, folder] = [runWith(HOSTILE), folderWith()];
  exportCsv(run, folder);
  const read = (name) =>
    Papa.parse(readFileSync(join(folder, name), 'utf8').trim(), { header: true, dynamicTyping: true }).data;
  assert.is(read('output.csv')[0].text, "'=1+1<b>");
  const residuals = run.history.of('fix').map(({ microphones }) => microphones[1].residual);
  assert.equal(
    read('fix.csv').map((row) => row['microphones.2.residual']),
    residuals,
  );
});

test.run();
