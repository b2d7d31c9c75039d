// The robot's commands against the simulated board, on virtual time.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sleep } from '#host/base/clock.js';
import { bindCommands, robotScripts } from '#host/fast-robots/commands/index.js';
import { simulateRobot } from '#host/fast-robots/simulation.js';
import { robotSubject } from '#host/fast-robots/subject.js';
import { complete } from '#host/shell/prompt.js';
import { fails, near } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kitt, KITT } from '../support/kitt.js';

const test = suite('the link to a Fast Robots car');

/** `obeyed` lists each GO and STOP that the board carried out. */
async function withRobot(use, files) {
  const before = process.cwd();
  process.chdir(folderWith(files));
  const { robot, board, close } = await simulateRobot({ fast: true });
  const [obeyed, notices] = [[], []];
  robot.on('notice', (text) => notices.push(text));
  board.learn({
    GO: () => void obeyed.push('GO'),
    STOP: () => void obeyed.push('STOP'),
    async LOG([count, last]) {
      for (let line = 0; line < Number(count); line++) await board.say(`${1000 + 10 * line}|${line}`);
      if (last) await board.say(last);
    },
  });
  const scripts = robotScripts();
  const commands = () => bindCommands({ robot, scripts, signal: robot.signal });
  try {
    await use({ robot, board, close, obeyed, notices, scripts, commands, clock: robot.clock });
  } finally {
    await close();
    process.chdir(before);
  }
}

test('a burst ends at DONE, at a named line, at a queued echo, at a count or in silence', () =>
  withRobot(async ({ commands, clock }) => {
    for (const [args, ended, waited] of [
      [['DONE'], 'marker', 0],
      [['sent all', { end: 'sent' }], 'marker', 0],
      [[{ end: 'ECHO' }], 'echo', 0],
      [[{ count: 40 }], 'count', 0],
      [[], 'silence', 2],
    ]) {
      const start = clock.now();
      const log = await commands().collect('LOG', 40, ...args);
      assert.equal([log.ended, log.rows.length, log.remarks, log.warnings], [ended, 40, [], []]);
      near(clock.now() - start, 0.4 + waited, 0.1, ended);
    }
  }));

test('a log is saved as it came, as CSV with text as text, and as a plot', () =>
  withRobot(async ({ commands, board }) => {
    const lines = ['T:10|D:5|note:@SUM(A1)', 'T:20|D:-6|note:ok'];
    board.learn({ NOTES: () => Promise.all(lines.map((line) => board.say(line))) });
    await commands().send('PING');
    const [raw, csv, svg] = (await commands().collect('NOTES')).files.map((file) => readFileSync(file, 'utf8'));
    assert.is(raw, `${lines.join('\n')}\n`);
    assert.is(csv, `T,D,note\r\n10,5,"'@SUM(A1)"\r\n20,-6,ok\r\n`);
    assert.match(svg, /<svg[^]*simulated/);
  }));

test('lost lines are reported, as gaps and against the count', () =>
  withRobot(async ({ commands, board, notices }) => {
    board.lossRate = 0.2;
    const { rows, gaps } = await commands().collect('LOG', 200, { count: 200 });
    const inGaps = gaps.reduce((total, { missing }) => total + missing, 0);
    assert.ok(inGaps > 20);
    assert.is(inGaps, rows.at(-1).column2 - rows[0].column2 + 1 - rows.length);
    assert.equal(notices, [`Warning: Only ${rows.length} of the 200 rows arrived.`]);
  }));

test('a log that cannot be saved is still returned', () =>
  withRobot(
    async ({ commands, notices }) => {
      assert.is((await commands().collect('LOG', 5)).rows.length, 5);
      assert.match(notices[0], /not saved, but received\(\) has its lines/);
      assert.equal(await commands().received(1), ['1040|4']);
    },
    { experiments: 'a file' },
  ));

test('the link test finds the round trip and the losses that the board has', () =>
  withRobot(async ({ commands, board }) => {
    board.lossRate = 0.25;
    for (const size of (await commands().linkTest({ sizes: [5, 120], count: 100 })).sizes) {
      assert.ok(size.min >= 103 && size.max <= 124);
      near(size.bytesPerSecond, size.bytes / 0.1135, 0.03 * size.bytesPerSecond);
      near(size.lost, 25, 10);
    }
  }));

test('a silent board fails each command that waits for it, and is stopped', () =>
  withRobot(async ({ commands, obeyed }) => {
    await fails(() => commands().ask('GO'), /did not answer GO in 2 s/);
    await fails(() => commands().collect('GO'), /did not answer GO in 10 s/);
    await fails(() => commands().linkTest({ command: 'DANCE', count: 1 }), /sent back none of 5/);
    await commands().wait(4);
    assert.equal(obeyed, ['GO', 'STOP', 'GO', 'STOP', 'STOP']);
  }));

test('a board that confirms nothing is reported, and gets the stop when it wakes', () =>
  withRobot(async ({ commands, board, obeyed, notices, clock }) => {
    board.hang(8);
    await fails(() => commands().send('GO'), /confirmed nothing for 3 s/);
    await sleep(clock, 6);
    assert.match(notices[0], /STOP has not reached the robot/);
    assert.equal(obeyed, ['GO', 'STOP']);
  }));

test('a lost link keeps the lines so far, and the stop goes first on the new one', () =>
  withRobot(async ({ commands, board, obeyed, notices, clock }) => {
    clock.after(0.5, () => board.dropLink(2));
    await fails(() => commands().collect('LOG', 200), /cut off by the lost link/);
    await commands().send('GO');
    assert.equal(obeyed, ['STOP', 'GO']);
    const [, count] = /lost; reopening.*Kept the (\d+) lines.*open again/.exec(notices.join());
    near(Number(count), 62, 3);
    assert.is(readFileSync('experiments/log-1/log.csv', 'utf8').trim().split('\n').length, Number(count) + 1);
  }));

test('a link that stays lost fails the next command, and the last stop', () =>
  withRobot(async ({ commands, board, close, obeyed }) => {
    board.dropLink(1000);
    await fails(() => commands().send('GO'), /still lost after 10 s/);
    assert.is(await close(), false);
    assert.equal(obeyed, []);
  }));

test('no command that was waiting follows a stop', () =>
  withRobot(async ({ commands, obeyed, clock }) => {
    const sent = Promise.allSettled([1, 2, 3].map(() => commands().send('GO')));
    await sleep(clock, 0.01);
    await commands().stop();
    await Promise.all([sent, sleep(clock, 1)]);
    assert.equal(obeyed, ['GO', 'STOP']);
  }));

test('a script runs as last saved, is stopped when it ends or fails, and never runs without a stop command', () =>
  withRobot(
    async ({ commands, robot, obeyed }) => {
      assert.equal(await commands().run('go', { n: 1 }), { n: 1, simulated: true });
      writeFileSync('scripts/go.js', `export default async (robot) => { await robot.send('GO'); robot.send(GO); }`);
      await fails(() => commands().run('go'), /go.js:1: GO is not defined.*in quotes, as in send\('GO'\)/);
      await commands().wait(1);
      robot.profile.settings.stop = undefined;
      await fails(() => commands().run('go'), /A script needs a stop command.*robot.json/);
      assert.equal(obeyed, ['GO', 'STOP', 'GO', 'STOP']);
    },
    { 'scripts/go.js': `export default async (robot, args) => { await robot.send('GO'); return args; }` },
  ));

test('in real time too, a long wait ends', async () => {
  const { robot, close } = await simulateRobot();
  const start = performance.now();
  const waited = sleep(robot.clock, 0.5).then(() => performance.now() - start);
  const milliseconds = await Promise.race([waited, delay(10_000, NaN, { ref: false })]);
  assert.ok(milliseconds > 200, `it took ${milliseconds} ms`);
  await close();
});

test("the board's commands complete inside quotes", () =>
  withRobot(({ robot, scripts }) => {
    const subject = robotSubject(robot, scripts);
    assert.equal(complete("send('EC", subject), [['ECHO'], 'EC']);
    assert.equal(complete('log = collect("SEND_L', subject), [['SEND_LOG'], 'SEND_L']);
    assert.equal(complete('link', subject), [['linkTest('], 'link']);
  }));

test('piped input runs on the simulated robot, says so, and helps with quotes', async () => {
  const input = `ask('PING').length\nsend(ECHO, 'hi')\nask(CMD.PING)\ncollect SEND_LOG\nsend('ECHO', 'hi')\n`;
  const { code, stdout, stderr } = await kitt(['robot', '--fast'], { input });
  assert.is(stdout, '4\n< Robot says -> hi :)\n');
  assert.match(stderr, /^A simulated robot.*\n.*as in send\('ECHO'\).\n.*ask\('PING'\).\n.*collect\('SEND_LOG'\).\n$/);
  assert.is(code, 2);
});

test('kitt robot run takes settings, and a seed repeats its result', async () => {
  const script = `export default async (robot, { row }) => (await robot.collect('SEND_LOG')).rows[row];`;
  const cwd = folderWith({ 'scripts/mine.ts': script });
  const run = async (seed) =>
    (await kitt(`robot run mine --set row=3 --seed ${seed} --fast --json`.split(' '), { cwd })).stdout;
  const [first, again, other] = await Promise.all([5, 5, 6].map(run));
  assert.equal(Object.keys(JSON.parse(first).result), ['T', 'PWM', 'Temp']);
  assert.is(again, first);
  assert.is.not(other, first);
});

test("KITT's own prompt loads none of this", async () => {
  const cwd = folderWith({
    'hooks.mjs': `import { appendFileSync } from 'node:fs';
      export async function load(url, context, next) {
        const loaded = await next(url, context);
        appendFileSync('loaded.txt', url + (loaded.source ?? ''));
        return loaded;
      }`,
    'spy.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
  });
  await kitt(['--fast', '--no-dashboard'], { cwd, via: [process.execPath, '--import', './spy.mjs', KITT] });
  const loaded = readFileSync(join(cwd, 'loaded.txt'), 'utf8');
  assert.ok(loaded.includes('// dist/shell/pipe.js'));
  assert.not.ok(/\/\/ dist\/fast-robots\/|node_modules\/(yaml|@stoprocent)\//.test(loaded));
});

test.run();
