import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findPython } from '#host/loader/python.js';
import { folderWith } from './files.js';
import { kittInProcess } from './in-process.js';
import { needs } from './needs.js';

export const PYTHON = await findPython(process.env.KITT_PYTHON).catch(() => undefined);
export const PROGRAMS = fileURLToPath(new URL('../python/programs', import.meta.url));
export const program = (name) => join(PROGRAMS, name);

/** `test` where there is a Python with these modules. */
export function withPython(test, ...modules) {
  const finds = `import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))`;
  const isMet = PYTHON !== undefined && spawnSync(PYTHON, ['-c', finds, ...modules]).status === 0;
  const wanted = ['Python 3.10 or later', ...modules].join(', ');
  return needs(test, isMet, `it needs ${wanted}; KITT_PYTHON can name the interpreter`);
}

/** `kitt run main.py` with this source, in a new folder that also has `files`. `run` is `kitt` for a real process. */
export async function runPython(source, args = [], { files, run = kittInProcess, ...options } = {}) {
  const cwd = folderWith({ 'main.py': source, ...files });
  return { cwd, ...(await run(['run', 'main.py', '--python', PYTHON, ...args], { cwd, ...options })) };
}

export function isRunning(pid) {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim();
  return state !== '' && !state.startsWith('Z');
}
