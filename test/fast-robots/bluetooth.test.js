// The built command on the real Bluetooth library, against a board on bleno.

import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { withAir } from '../support/air.js';
import { folderWith } from '../support/files.js';
import { kitt, KITT } from '../support/kitt.js';
import { needs } from '../support/needs.js';
import { STUDENT_FILES, UUIDS } from '../support/student.js';
import { until } from '../support/until.js';
import { withSocat } from '../support/wired.js';

const test = suite('the real Bluetooth library');
const STOP = '9:0|0';

function isInstalled(name) {
  try {
    return Boolean(createRequire(import.meta.url).resolve(name));
  } catch {
    return false;
  }
}
const withLibraries = needs(
  withSocat(test),
  ['@stoprocent/noble', '@stoprocent/bleno'].every(isInstalled),
  'the optional @stoprocent/noble and @stoprocent/bleno are not installed',
);

/** These spend their time waiting, so the first starts them all. */
const scenarios = new Map();
let outcomes;
function overTheAir(name, scenario) {
  scenarios.set(name, scenario);
  withLibraries(name, async () => {
    outcomes ??= new Map([...scenarios].map(([each, run]) => [each, run().catch((error) => error)]));
    const error = await outcomes.get(name);
    if (error) throw error;
  });
}

const csvLines = (cwd, number) =>
  readFileSync(join(cwd, `experiments/get_log-${number}/log.csv`), 'utf8')
    .trim()
    .split('\r\n');

overTheAir('one prompt: its board among two, a burst, a lost link, a saved file, and the stop at each ending', () =>
  withAir(async (air) => {
    const [own] = air.addresses;
    air.addresses = ['c0:07:11:22:33:44', own];
    const { type, says, child, done, cwd } = await air.start();
    type(`send('ECHO', 'hi'); read('RX_FLOAT')`);
    await says(/< Robot says -> hi :\)[^]*2\.5/);
    assert.is(air.connectedTo, own);

    type(`collect('GET_LOG', 1000)`);
    await says(/1000 rows of T, D; ended by its last line.\nNo gaps/);
    assert.equal(csvLines(cwd, 1), ['T,D', ...Array.from({ length: 1000 }, (_, n) => `${81234 + 10 * n},${n}`)]);

    type(`collect('GET_LOG', 9999, 2)`);
    await until(() => air.relayed > 1050);
    air.dropLink();
    await says(/lost; reopening[^]*Kept the \d+ lines[^]*open again/);
    assert.ok(csvLines(cwd, 2).length > 20);
    type(`ask('PING')`);
    await says(/PONG/);
    assert.equal(air.commands.splice(0), ['7:hi', '12:1000', '12:9999|2', STOP, '0:']);

    writeFileSync(join(cwd, 'cmd_types.py'), `${STUDENT_FILES['cmd_types.py']}    SPIN = 20\n`);
    type(`send('SPIN'); wait(60); send('SPIN')`);
    await until(() => air.commands.length === 1);
    child.kill('SIGINT');
    await says(/Cancelled; the stop command was sent/);
    await until(() => air.commands.length === 2);

    writeFileSync(join(cwd, 'cmd_types.py'), 'half saved');
    type(`send('SPIN'); send('ECHO', 'x'.repeat(148))`);
    await says(/last good version[^]*150 bytes long, but the board takes at most 149/);
    type(`send('SPIN')`);
    child.stdin.end();
    await done;
    assert.equal(air.commands, ['20:', STOP, '20:', STOP, '20:', STOP]);
  }),
);

overTheAir('a script is stopped by Ctrl-C, and the prompt by SIGTERM and by process.exit()', () =>
  withAir(async (air) => {
    const script = `export default async (robot) => { await robot.send('SET_VEL', 80, 80); await robot.wait(60); }`;
    const run = await air.start(['run', 'go', '--json'], { 'scripts/go.ts': script });
    await until(() => air.commands.length === 1);
    run.child.kill('SIGINT');
    assert.match(JSON.parse((await run.done).stdout).reason, 'Cancelled');

    const killed = await air.start();
    killed.type(`send('SET_VEL', 70, 70); wait(60)`);
    await until(() => air.commands.length === 3);
    killed.child.kill('SIGTERM');
    assert.is((await killed.done).code, 143);

    const left = await air.start();
    left.type(`await send('SET_VEL', 60, 60); process.exit(3)`);
    assert.is((await left.done).code, 3);
    assert.equal(air.commands, ['9:80|80', STOP, '9:70|70', STOP, '9:60|60', STOP]);
  }),
);

overTheAir('no adapter, no board, several boards and a wrong characteristic each get their own message', async () => {
  const yaml = STUDENT_FILES['connection.yaml'];
  const failure = (text, addresses) =>
    withAir(async (air) => {
      air.addresses = addresses ?? air.addresses;
      const ended = await (await air.start([], { 'connection.yaml': text })).done;
      assert.equal(air.commands, []);
      return ended;
    });
  const cwd = folderWith(STUDENT_FILES);
  const [noAdapter, none, several, wrong] = await Promise.all([
    kitt(['robot'], { cwd, env: { BLUETOOTH_HCI_SOCKET_UART_PORT: join(cwd, 'unplugged') } }),
    failure(yaml.replace(UUIDS.service, UUIDS.service.replace('5b', '6c'))),
    failure(yaml, ['c0:00:00:00:00:01', 'c0:00:00:00:00:02']),
    failure(yaml.replace('f235', 'f236')),
  ]);
  assert.match(noAdapter.stderr, /no adapter\. Switch it on/);
  assert.match(none.stderr, /No board with the ble_service/);
  assert.match(several.stderr, /2 boards offer.*among c0:00:00:00:00:01, c0:00:00:00:00:02/);
  assert.match(wrong.stderr, /nothing with the UUID of RX_STRING/);
  assert.equal(
    [noAdapter, none, several, wrong].map(({ code, stdout }) => `${code}${stdout}`),
    ['1', '1', '1', '2'],
  );
});

test('without the library, a real robot gets the remedy', async () => {
  const cwd = folderWith({
    ...STUDENT_FILES,
    'hooks.mjs': `export const resolve = (name, context, next) => next(name.replace('@stoprocent/noble', 'not-installed'), context);`,
    'hide.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
  });
  const { code, stderr } = await kitt(['robot'], { cwd, via: [process.execPath, '--import', './hide.mjs', KITT] });
  assert.match(stderr, /needs the optional package @stoprocent\/noble.*--include=optional/);
  assert.is(code, 1);
});

test.run();
