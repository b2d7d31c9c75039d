// Installs the last commit as users do, and uses it. It needs the npm registry, so it is no part of `npm test`.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as assert from 'uvu/assert';
import { withDashboard } from './support/browser.js';
import { folderWith } from './support/files.js';
import { kitt } from './support/kitt.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** With no compiler, naudiodon fails to build. */
const env = { ...process.env, CC: 'false', CXX: 'false' };
const PROGRAM = `
  import { type Fix, locate, openStation } from 'kitt-station';
  const station = await openStation({ fast: true });
  const { x } = await station.loc();
  await station.close();
  const fix: Fix | undefined = (await locate('a.wav')).pulses.find((pulse) => pulse.ok);
  // @ts-expect-error The types are real, not "any".
  const wrong = () => station.goto('here');
  console.log(Math.round(x / 10), Math.round(fix!.x / 10), typeof wrong);`;

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const install = (cwd, ...args) => run(cwd, 'npm', 'install', '--prefer-offline', ...args);
const tsc = (cwd, ...args) => run(cwd, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...args);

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
  assert.match((await kitt(['--audio', 'Scarlett'], { cwd, via: [bin] })).stderr, /naudiodon.*pcm:/);
  await withDashboard([], { cwd, via: [bin] }, async ({ address }) => {
    for (const path of ['/', '/main.js', '/style.css']) assert.is((await fetch(new URL(path, address))).status, 200);
    const events = (await fetch(address.replace('/?', '/events?'))).body.getReader();
    assert.match(Buffer.from((await events.read()).value).toString(), 'Simulator');
    await events.cancel();
  });
}

async function intoProject(source) {
  const cwd = folderWith({ 'package.json': '{ "type": "module" }', 'program.ts': PROGRAM });
  install(cwd, source);
  assert.not.ok(existsSync(join(cwd, 'node_modules/naudiodon')));
  assert.equal(
    readdirSync(join(cwd, 'node_modules/kitt-station'))
      .filter((name) => name !== 'node_modules')
      .sort(),
    ['LICENSE', 'README.md', 'bin', 'dist', 'docs', 'package.json', 'scripts'],
  );
  await useCommand(cwd, join(cwd, 'node_modules/.bin/kitt'));
  tsc(cwd, 'program.ts', '--strict', '--module', 'nodenext', '--target', 'es2023', '--skipLibCheck');
  assert.is(run(cwd, process.execPath, 'program.js'), '23 23 function\n');
}

const clone = join(folderWith(), 'my clone');
run(ROOT, 'git', 'clone', '--quiet', ROOT, clone);
run(clone, 'npm', 'ci', '--prefer-offline', '--ignore-scripts');
const tarball = join(clone, run(clone, 'npm', 'pack', '--silent').trim().split('\n').at(-1));

await intoProject(tarball);
console.log('ok   a tarball, into a project');
await intoProject(`git+${pathToFileURL(clone)}`);
console.log('ok   a git URL, into a project');
const prefix = join(folderWith(), 'global place');
mkdirSync(prefix);
install(prefix, '--global', '--prefix', prefix, tarball);
await useCommand(folderWith(), join(prefix, 'bin/kitt'));
console.log('ok   a tarball, globally');
