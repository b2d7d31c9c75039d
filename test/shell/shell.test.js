import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { complete } from '#host/shell/prompt.js';
import { mayHoldThread } from '#host/shell/rewrite.js';
import { HELP } from '#host/station/commands/index.js';
import { folderWith } from '../support/files.js';
import { kitt, startKitt } from '../support/kitt.js';
import { until } from '../support/until.js';
import { withSocat, withWiredCar } from '../support/wired.js';

const test = suite('shell');

test('only loops and calls of other functions can hold the thread', () => {
  const holds = (source) => mayHoldThread(source, new Set(['loc', 'goto']));
  assert.equal(['goto(loc().x + 1, 2)', 'const a = [loc()]', '1 + 1'].filter(holds), []);
  const holding = [
    'for (;;);',
    'do {} while (1)',
    'for (const a of b);',
    'goto(f(), 2)',
    'new A()',
    '[...a]',
    'a.loc()',
  ];
  assert.equal(holding.filter(holds), holding);
});

test('tab completes commands and script names', () => {
  const subject = { help: HELP, quoted: { run: () => ['challenge-a', 'hello'] } };
  assert.equal(complete('await dri', subject), [['drive('], 'dri']);
  assert.equal(complete("run('chall", subject), [['challenge-a'], 'chall']);
});

test('piped commands run in order on the simulator, which says so', async () => {
  const input = 'const a = loc()\ndrive(160, 1); brake()\nif (loc().y > a.y + 20) {\n  signal("moved")\n}\nloc()';
  const { code, stdout, stderr } = await kitt(['--fast'], { input });
  assert.is(code, 0);
  assert.match(stderr, /on the simulator/);
  assert.match(stdout, /moved\nx 2\d\d\.\d, y \d+\.\d ± \d\.\d cm, \d+ ms old\n$/);
});

test('piped commands give the same run in real time and with --fast', async () => {
  const input = 'beacon(true)\ndrive(160, 0.5)\nJSON.stringify(loc())\n';
  const [paced, fast] = await Promise.all([kitt([], { input }), kitt(['--fast'], { input })]);
  assert.match(paced.stdout, /"x":\d/);
  assert.is(fast.stdout, paced.stdout);
});

test('a piped stop() waits its turn', async () => {
  const { code, stdout } = await kitt(['--fast'], {
    input: 'drive(160)\nwait(1)\npose().speed > 30\nstop()\nbrake()\n',
  });
  assert.equal([code, stdout], [0, 'true\n']);
});

test('a failure is one line, skips the rest of its own line, and sets the exit code', async () => {
  const { code, stdout, stderr } = await kitt(['--fast'], {
    input: 'drive(999); signal("no")\nlco()\nthrow new TypeError("t")\nstop = 1\n1 + 1\n',
  });
  assert.equal([code, stdout], [2, '2\n']);
  assert.match(
    stderr,
    /\nmotor must be[^\n]*\nlco is not defined. Did you mean loc\(\)\?\nTypeError: t\n"stop" is a command[^\n]*\n$/,
  );
});

test('named hardware that is missing never falls back to the simulator', async () => {
  const { code, stderr } = await kitt(['--audio', 'none.wav'], { input: 'loc()' });
  assert.is(code, 2);
  assert.match(stderr, /^Cannot read none.wav/);
});

test('kitt run --watch runs again at a save, and only on the simulator', async () => {
  const cwd = folderWith({ 'scripts/s.js': 'export default () => console.log("one");' });
  assert.is((await kitt(['run', 's', '--watch', '--port', 'none'], { cwd })).code, 2);
  const { child, printed, done } = startKitt(['run', 's', '--watch', '--fast'], { cwd });
  await until(() => printed.stderr.includes('Waiting for a save'));
  writeFileSync(join(cwd, 'scripts/s.js'), 'export default () => console.log("two");');
  await until(() => printed.stdout.includes('two'));
  child.kill('SIGINT');
  assert.is((await done).stdout, 'one\ntwo\n');
});

withSocat(test)(
  'Ctrl-C cancels a command, an endless loop and a hung script, stop() a drive, and the prompt stays',
  () =>
    withWiredCar(async (car) => {
      const terminal = car.startInTerminal({
        'scripts/s.js': 'export default () => { console.log("go" + "ing"); for (;;); };',
      });
      await terminal.says(/kitt> /);
      for (const line of [
        'signal("go" + "ing"); drive(160, 60)',
        'console.log("go" + "ing"); while (true) {}',
        'for (;;) console.log("go" + "ing")',
        'run("s")',
      ]) {
        terminal.type(`${line}\r`);
        await terminal.says(/going/);
        terminal.type('\x03');
        await terminal.says(/Cancelled[^]*kitt> /);
      }
      terminal.type('signal("go\\x1b[2J" + "ing"); drive(160, 60)\r');
      // A terminal gets a banner, which the message's own escape codes cannot break.
      await terminal.says(/={79}[^]* {37}going {37}[^]*={79}/);
      terminal.type('stop()\r');
      await terminal.says(/Cancelled by stop[^]*kitt> /);
      terminal.type('battery()\r');
      await terminal.says(/\d\.\d V[^]*kitt> /);
      terminal.type('\x04');
      await terminal.done;
      assert.equal([car.last('M'), car.last('A')], ['M150', 'A0']);
      assert.match(readFileSync(join(terminal.cwd, 'history'), 'utf8'), 'run("s")');
    }),
);

test.run();
