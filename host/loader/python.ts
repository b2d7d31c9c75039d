// Finds the user's Python, and starts it with the package's own Python code on its path.

import { type ChildProcess, execFile, spawn, type StdioOptions } from 'node:child_process';
import { delimiter, extname, join } from 'node:path';
import { promisify } from 'node:util';
import { InputError } from '../base/errors.js';
import { packagePath } from '../base/package.js';

export const PYTHON_FOLDER = packagePath('python');

const OLDEST_MINOR = 10;
/** Any Python runs this, however old. It needs no quotes, and its answer is ASCII whatever the path. */
const INTRODUCE = 'import json, sys; print(json.dumps([sys.executable, sys.version_info[0], sys.version_info[1]]))';
const GET_ONE = `Install Python 3.${OLDEST_MINOR} or later, activate your environment, or name its program with --python PATH.`;

export const isPython = (path: string): boolean => extname(path).toLowerCase() === '.py';

/** An active environment is the only candidate, since another Python would lack its packages. */
function candidates(): string[] {
  const [{ VIRTUAL_ENV, CONDA_PREFIX }, isWindows] = [process.env, process.platform === 'win32'];
  if (VIRTUAL_ENV) return [join(VIRTUAL_ENV, isWindows ? 'Scripts/python.exe' : 'bin/python')];
  if (CONDA_PREFIX) return [join(CONDA_PREFIX, isWindows ? 'python.exe' : 'bin/python')];
  return isWindows ? ['python', 'py', 'python3'] : ['python3', 'python'];
}

/** Undefined for what is no Python, such as the `python` of Windows that only opens the Store. */
async function introduce(command: string): Promise<[path: string, major: number, minor: number] | undefined> {
  try {
    const { stdout } = await promisify(execFile)(command, ['-c', INTRODUCE], { windowsHide: true });
    return JSON.parse(stdout) as [string, number, number];
  } catch {
    return undefined;
  }
}

/** The path of the interpreter: the `chosen` one, or the active environment's, or the first that is new enough. */
export async function findPython(chosen?: string): Promise<string> {
  const commands = chosen === undefined ? candidates() : [chosen];
  let tooOld: string | undefined;
  for (const command of commands) {
    const [path, major = 0, minor = 0] = (await introduce(command)) ?? [];
    if (path && major === 3 && minor >= OLDEST_MINOR) return path;
    if (path) tooOld ??= `${path} is Python ${major}.${minor}, which is too old.`;
  }
  throw new InputError(`${tooOld ?? `No Python runs as ${commands.join(' or ')}.`} ${GET_ONE}`);
}

export interface PythonOptions {
  /** The `address` of the channel that it is to call. */
  station?: string;
  /** Whether the stand-ins take the place of the libraries for car and microphones. */
  standIns?: boolean;
  stdio: StdioOptions;
  env?: Record<string, string>;
}

export function startPython(python: string, args: string[], options: PythonOptions): ChildProcess {
  const { station, standIns, stdio, env } = options;
  // Python runs the sitecustomize.py in startup/ before the program, which therefore starts just as it would by itself.
  const path = [standIns && join(PYTHON_FOLDER, 'startup'), PYTHON_FOLDER, process.env.PYTHONPATH].filter(Boolean);
  return spawn(python, args, {
    stdio,
    env: { ...process.env, ...env, KITT_STATION: station, PYTHONPATH: path.join(delimiter) },
  });
}
