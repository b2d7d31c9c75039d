import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folderWith } from '../support/files.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const NODE = 'nodejs=22';
const PYTHON = ['python=3.11', 'numpy'];
/** Only a failure waits this long. */
const GIVE_UP_MS = 180_000;

/** A Windows computer with Node, with no compiler, on which the packed build is installed. */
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
    this.#fetch(this.#node, NODE);
  }

  #fetch(prefix, ...packages) {
    const from = ['--platform', 'win-64', '--override-channels', '--channel', 'conda-forge'];
    const into = ['--root-prefix', folderWith(), '--prefix', prefix];
    execFileSync('micromamba', ['create', '--yes', ...from, ...into, ...packages], { stdio: 'pipe' });
  }

  /** Gives the variables of that conda environment, as when it is active. */
  installPython() {
    this.#fetch(join(this.drive, 'my python'), ...PYTHON);
    // NumPy calls functions that Wine's C library lacks. Microsoft's own comes with this Python.
    const WINEDLLOVERRIDES = `${this.#env.WINEDLLOVERRIDES};ucrtbase=n,b`;
    return { WINEDLLOVERRIDES, CONDA_PREFIX: 'C:\\my python', WINEPATH: 'C:\\my python;C:\\my python\\Library\\bin' };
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

  /** Starts `kitt`. Its streams are files, since Windows Node cannot use a Unix pipe.
   * Python cannot even use a file that Unix has opened, so with `viaCmd` the shell of Windows opens them. */
  start(args, { input = '', env = {}, viaCmd = false } = {}) {
    const folder = folderWith({ stdin: input, stdout: '', stderr: '' });
    const stdio = ['stdin', 'stdout', 'stderr'].map((name) => openSync(join(folder, name), 'r+'));
    const command = [join(this.#node, 'node.exe'), 'node_modules/kitt-station/bin/kitt.js', ...args];
    const [stdin, stdout, stderr] = ['stdin', 'stdout', 'stderr'].map(
      (name) => `"Z:${join(folder, name).replaceAll('/', '\\')}"`,
    );
    const line = `@C:\\nodejs\\node.exe ${command.slice(1).join(' ')} <${stdin} >${stdout} 2>${stderr}`;
    if (viaCmd) writeFileSync(join(this.drive, 'kitt.bat'), `${line}\r\n@exit %errorlevel%\r\n`);
    const child = spawn(
      'wine',
      viaCmd ? [join(this.drive, 'windows/system32/cmd.exe'), '/c', 'C:\\kitt.bat'] : command,
      {
        cwd: this.project,
        env: { ...this.#env, ...env },
        stdio,
        timeout: GIVE_UP_MS,
        killSignal: 'SIGKILL',
      },
    );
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
