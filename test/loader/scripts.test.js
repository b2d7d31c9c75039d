import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { ScriptLibrary } from '#host/loader/library.js';
import { fails } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { until } from '../support/until.js';
import { simulate } from '../support/virtual.js';

const test = suite('scripts');
const running = (files, use) => {
  const scripts = folderWith(files);
  return simulate({ deaf: true, scripts }, (simulation) =>
    use({ ...simulation, save: (name, text) => writeFileSync(join(scripts, name), text) }),
  );
};
const USES_HELPER = {
  'a.ts':
    "import { n } from './lib/n.mjs';\nawait null;\nexport default async (kitt: any, args: any) => { await kitt.wait(1); return n * args.by; };",
  'lib/n.mjs': 'export const n = 1;',
};

test('the next run uses a saved import, and a run under way does not', () =>
  running(USES_HELPER, async ({ kitt, save }) => {
    const first = kitt.run('a', { by: 10 });
    await kitt.wait(0.5);
    save('lib/n.mjs', 'export const n = 2;');
    assert.equal([await first, await kitt.run('a', { by: 10 })], [10, 20]);
  }));

test('a broken save is reported at once with file and line, and a mended one too', async () => {
  const folder = folderWith(USES_HELPER);
  const library = new ScriptLibrary(folder);
  const saves = [];
  library.on('saved', (save) => saves.push(save));
  await library.load('a');
  await library.watch();
  writeFileSync(join(folder, 'lib/n.mjs'), '\nexport const n = ;');
  assert.match((await until(() => saves.at(-1))).problem, /n\.mjs:2:18: Unexpected ";"/);
  writeFileSync(join(folder, 'lib/n.mjs'), 'export const n = 3;');
  await until(() => !saves.at(-1).problem);
  await library.close();
  assert.is(saves.at(-1).path, join(folder, 'a.ts'));
});

test('help() offers the scripts that can run, and no file of parts', () =>
  running({ 'lap.ts': 'export default () => 1;', 'mine.ts': 'export function planner() {}' }, async ({ kitt }) => {
    const offered = String(await kitt.help()).split('Scripts: ')[1];
    assert.ok(/\blap\b/.test(offered) && !/mine|my-/.test(offered), offered);
  }));

test('errors name the script and its line', () =>
  running(
    {
      'throws.ts': 'type T = 1;\n\nexport default () => { throw new Error("oh dear"); };',
      'misuses.js': 'export default async (kitt) => {\n  await kitt.drive(999);\n};',
      'empty.js': 'export const a = 1;',
    },
    async ({ kitt }) => {
      await fails(() => kitt.run('throws'), /throws\.ts:3: oh dear/);
      assert.is((await fails(() => kitt.run('misuses'), /misuses\.js:2: motor must be/)).name, 'InputError');
      await fails(() => kitt.run('empty'), /exports no function/);
      await fails(() => kitt.run('helo'), /Did you mean "hello"/);
    },
  ));

test('a result that was not awaited is an error at its line, and stops the car', () => {
  const mistakes = ['kitt.dist().left < 900', 'kitt.battery() < 17', '[...kitt.dist()]', 'JSON.stringify(kitt.dist())'];
  const script = (code) => `export default async (kitt) => {\n  await kitt.drive(160);\n  return ${code};\n};`;
  const sound = '[kitt.dist() instanceof Promise, ...(await Promise.all([kitt.battery().then((v) => v > 10)]))]';
  return running(
    Object.fromEntries([...mistakes, sound].map((code, n) => [`s${n}.js`, script(code)])),
    async ({ kitt, station }) => {
      for (const n of mistakes.keys()) {
        await fails(() => kitt.run(`s${n}`), /s\d\.js:3: kitt\.\w+\(\) gives a promise here.* Put "await" before it/);
        assert.is(station.car.controls.motor, 150);
      }
      assert.equal(await kitt.run(`s${mistakes.length}`), [true, true]);
    },
  );
});

test('when a script ends the car stops, and its timers cannot drive it', () =>
  running(
    {
      's.js':
        'export default async (kitt) => { await kitt.drive(160); await kitt.wait(0.2); setInterval(() => kitt.drive(165), 1); };',
    },
    async ({ kitt, motors }) => {
      await kitt.run('s');
      await delay(50);
      await kitt.wait(1);
      assert.equal(motors, [150, 160, 150]);
    },
  ));

test('a cancelled script ends, even if it catches the error and drives on', () =>
  running(
    { 's.js': 'export default async (kitt) => { for (;;) await kitt.drive(160, 5).catch(() => {}); };' },
    async ({ kitt, station, clock, motors }) => {
      clock.after(1, () => station.halt(new Error('cancelled')));
      await fails(() => kitt.run('s'), /cancelled/);
      await new Promise((resolve) => clock.after(1, resolve));
      assert.equal(motors, [150, 160, 150]);
    },
  ));

test.run();
