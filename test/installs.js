// Installs the last commit as users do, and uses it. It needs the npm registry, so it is no part of `npm test`.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { nearPoint } from './support/assert.js';
import { withDashboard } from './support/browser.js';
import { folderWith } from './support/files.js';
import { kitt } from './support/kitt.js';
import { program, PYTHON } from './support/python.js';
import { withSoundServer } from './support/sound-server.js';
import { standingAt } from './support/sound.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** With no compiler, naudiodon fails to build. */
const NO_COMPILER = { CC: 'false', CXX: 'false' };
/** npm 12 needs a newer Node than the product does. */
const [NPM_12, NODE_24] = ['npm@12.2.3', `node-linux-${process.arch}@24.24.0`];
const GIVE_UP_MS = 900_000;
const PROGRAM = `
  import { type Fix, locate, openStation } from 'kitt-station';
  const station = await openStation({ fast: true });
  const { x } = await station.loc();
  await station.close();
  const fix: Fix | undefined = (await locate('a.wav')).pulses.find((pulse) => pulse.ok);
  // @ts-expect-error The types are real, not "any".
  const wrong = () => station.goto('here');
  console.log(Math.round(x / 10), Math.round(fix!.x / 10), typeof wrong);`;

const runWith = (env, cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env: { ...process.env, ...env }, encoding: 'utf8', stdio: 'pipe' });
const run = (...args) => runWith(NO_COMPILER, ...args);
const install = (cwd, ...args) => run(cwd, 'npm', 'install', '--prefer-offline', ...args);
const tsc = (cwd, ...args) => run(cwd, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...args);

/** Locates a beacon through a sound card, which only koffi can reach here. */
function hearTheCar(cwd, via) {
  return withSoundServer(async ({ env: { PULSE_SERVER, ALSA_CONFIG_PATH }, play }) => {
    const place = { x: 120, y: 310 };
    play(standingAt(parseConfig({ beacon: { code: '0xA9347253' } }), place).samples, GIVE_UP_MS / 1000);
    const env = { ...NO_COMPILER, PULSE_SERVER, ALSA_CONFIG_PATH };
    const input = 'console.log(JSON.stringify({ ...check(), fix: loc() }))\n';
    const { code, stdout, stderr } = await kitt(['--audio', 'mics5'], { cwd, via, env, input, timeout: GIVE_UP_MS });
    assert.is(code, 0, stderr);
    const { checks, fix } = JSON.parse(/^\{.*/m.exec(stdout)[0]);
    assert.match(checks.find(({ name }) => name === 'sound card').detail, /through koffi, from .*dist.portaudio/);
    nearPoint(fix, place, 3);
  });
}

async function useCommand(cwd, bin) {
  const succeeds = async (args, input) => {
    const { code, stdout, stderr } = await kitt(args, { cwd, input, via: [bin] });
    assert.is(code, 0, stderr);
    return stdout;
  };
  assert.match(await succeeds(['init']), 'kitt.json');
  writeFileSync(
    join(cwd, 'scripts/mine.ts'),
    "import type { Kitt } from 'kitt-station';\nexport default (kitt: Kitt) => kitt.signal('mine');",
  );
  tsc(cwd, '-p', 'scripts');
  assert.match(await succeeds(['--fast'], "loc()\nrecord(1, 'a.wav')\nrun('mine')\n"), /^x 2\d\d[^]*mine/);
  assert.match(await succeeds(['locate', 'a.wav']), /^a.wav: x 2[23]\d/);
  assert.match(await succeeds(['run', 'challenge-c', '--fast']), 'Arrived');
  const drive = ['run', program('from_the_docs.py'), '--python', PYTHON, '--fast', '--json', '--', '1'];
  assert.ok(JSON.parse(await succeeds(drive)).truth.y > 20);
  await hearTheCar(cwd, [bin]);
  await withDashboard([], { cwd, via: [bin] }, async ({ address }) => {
    for (const path of ['/', '/main.js', '/style.css']) assert.is((await fetch(new URL(path, address))).status, 200);
    const events = (await fetch(address.replace('/?', '/events?'))).body.getReader();
    assert.match(Buffer.from((await events.read()).value).toString(), 'Simulator');
    await events.cancel();
  });
}

async function intoProject(...source) {
  const cwd = folderWith({ 'package.json': '{ "type": "module" }', 'program.ts': PROGRAM });
  install(cwd, ...source);
  assert.match(
    readFileSync(join(cwd, 'node_modules/kitt-station/dist/THIRD-PARTY.txt'), 'utf8'),
    /PortAudio[^]*Permission is hereby granted/,
  );
  assert.equal(
    readdirSync(join(cwd, 'node_modules/kitt-station'))
      .filter((name) => name !== 'node_modules')
      .sort(),
    ['LICENSE', 'README.md', 'bin', 'dist', 'docs', 'package.json', 'python', 'scripts'],
  );
  await useCommand(cwd, join(cwd, 'node_modules/.bin/kitt'));
  tsc(cwd, 'program.ts', '--strict', '--module', 'nodenext', '--target', 'es2023', '--skipLibCheck');
  assert.is(run(cwd, process.execPath, 'program.js'), '23 23 function\n');
}

async function globally(tarball) {
  const prefix = join(folderWith(), 'global place');
  mkdirSync(prefix);
  install(prefix, '--global', '--prefix', prefix, tarball);
  await useCommand(folderWith(), join(prefix, 'bin/kitt'));
}

/** Every way in docs/installing.md, with the npm that is first on the PATH. */
async function installEachWay() {
  const passed = (way) => console.log(`ok   npm ${run(ROOT, 'npm', '--version').trim()}: ${way}`);
  const clone = join(folderWith(), 'my clone');
  run(ROOT, 'git', 'clone', '--quiet', ROOT, clone);
  await hearTheCar(clone, ['npm', 'start', '--']);
  assert.not.ok(existsSync(join(clone, 'node_modules/naudiodon')));
  passed('npm start in a clone');
  const tarball = join(clone, run(clone, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
  await intoProject(tarball, '--ignore-scripts');
  passed('a tarball, into a project, with no install scripts');
  await intoProject(`git+${pathToFileURL(clone)}`, '--allow-git=root');
  passed('a git URL, into a project');
  await globally(tarball);
  passed('a tarball, globally');
}

function putNpm12OnPath() {
  const tools = folderWith({ 'package.json': '{}' });
  install(tools, '--ignore-scripts', NPM_12, NODE_24);
  process.env.PATH = [join(tools, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  assert.match(run(tools, 'npm', '--version'), /^12\./);
}

/** The capture tests stand for the whole suite. They need naudiodon, so they show that npm was allowed to compile it. */
function installAndTest() {
  // naudiodon does not compile in a path with a space, which folderWith() gives.
  const clone = mkdtempSync(join(tmpdir(), 'kitt-clone-'));
  process.on('exit', () => rmSync(clone, { recursive: true, force: true }));
  run(ROOT, 'git', 'clone', '--quiet', ROOT, clone);
  for (const file of readdirSync(join(clone, 'test'), { recursive: true }))
    if (file.endsWith('.test.js') && !file.endsWith('capture.test.js')) rmSync(join(clone, 'test', file));
  assert.match(runWith({}, clone, 'npm', 'cit'), / 0 failed, 0 skipped/);
  console.log('ok   npm 12: npm cit, with a compiler');
}

await installEachWay();
putNpm12OnPath();
await installEachWay();
installAndTest();
