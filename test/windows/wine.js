import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folderWith } from '../support/files.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const NODE = 'nodejs=22';
/** Only a failure waits this long. */
const GIVE_UP_MS = 180_000;

/** A Windows computer with Node, with no compiler and no Python, on which the packed build is installed. */
export class Windows {
  #prefix = folderWith();
  drive = join(this.#prefix, 'drive_c');
  project = join(this.drive, 'my project');
  #node = join(this.drive, 'nodejs');
  #env = {
    ...process.env,
    WINEPREFIX: this.#prefix,
    WINEDEBUG: '-all',
    // Wine would offer to download .NET and a browser, and write menu entries.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=d',
    DISPLAY: '',
    KITT_SILENT: '1',
  };

  /** No output is taken from Wine's tools: the services that they start would keep a pipe open for ever. */
  #tool(program, ...args) {
    execFileSync(program, args, { env: this.#env, stdio: 'ignore', timeout: GIVE_UP_MS, killSignal: 'SIGKILL' });
  }

  boot() {
    this.#tool('wineserver', '--persistent');
    this.#tool('wine', 'winecfg', '-v', 'win10');
    const source = fileURLToPath(new URL('process-prng.c', import.meta.url));
    const library = join(this.drive, 'windows/system32/bcryptprimitives.dll');
    execFileSync('x86_64-w64-mingw32-gcc', ['-shared', '-o', library, source, '-ladvapi32']);
    const from = ['--platform', 'win-64', '--override-channels', '--channel', 'conda-forge'];
    const into = ['--root-prefix', folderWith(), '--prefix', this.#node];
    execFileSync('micromamba', ['create', '--yes', ...from, ...into, NODE], { stdio: 'pipe' });
  }

  install() {
    const npm = (cwd, ...args) =>
      execFileSync('npm', [...args, '--ignore-scripts'], { cwd, encoding: 'utf8', stdio: 'pipe' });
    mkdirSync(this.project);
    writeFileSync(join(this.project, 'package.json'), '{}');
    const tarball = npm(ROOT, 'pack', '--silent', '--pack-destination', this.project).trim().split('\n').at(-1);
    npm(this.project, 'install', '--os=win32', '--cpu=x64', '--prefer-offline', `./${tarball}`);
  }

  /** Makes the pseudo-terminal at `path` the port `name`. */
  connectPort(name, path) {
    const link = join(this.#prefix, 'dosdevices', name.toLowerCase());
    rmSync(link, { force: true });
    symlinkSync(path, link);
  }

  /** Starts `kitt`. Its streams are files, since Windows Node cannot use a Unix pipe. */
  start(args, { input = '', env = {} } = {}) {
    const folder = folderWith({ stdin: input, stdout: '', stderr: '' });
    const stdio = ['stdin', 'stdout', 'stderr'].map((name) => openSync(join(folder, name), 'r+'));
    const command = [join(this.#node, 'node.exe'), 'node_modules/kitt-station/bin/kitt.js', ...args];
    const child = spawn('wine', command, {
      cwd: this.project,
      env: { ...this.#env, ...env },
      stdio,
      timeout: GIVE_UP_MS,
      killSignal: 'SIGKILL',
    });
    stdio.forEach((descriptor) => closeSync(descriptor));
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    return {
      child,
      done: once(child, 'exit').then(([code]) => ({ code, stdout: read('stdout'), stderr: read('stderr') })),
    };
  }

  /** Ends every process of this computer, and no other. */
  shutDown() {
    for (const flag of ['--kill', '--wait']) spawnSync('wineserver', [flag], { env: this.#env, stdio: 'ignore' });
  }
}
