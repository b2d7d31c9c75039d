import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { folderWith } from './files.js';

export const KITT = fileURLToPath(new URL('../../bin/kitt.js', import.meta.url));
const GIVE_UP_MS = 90_000;

/** Starts the built command. `done` resolves to its exit code and all that it printed. */
export function startKitt(args, { cwd = folderWith(), env = {}, via = [process.execPath, KITT], ...options } = {}) {
  const child = spawn(via[0], [...via.slice(1), ...args], {
    cwd,
    env: { ...process.env, KITT_SILENT: '1', ...env },
    timeout: GIVE_UP_MS,
    killSignal: 'SIGKILL',
    ...options,
  });
  child.stdin.on('error', () => undefined);
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (printed[stream] += text));
  const done = new Promise((resolve) => child.on('close', (code, signal) => resolve({ code, signal, ...printed })));
  return { child, printed, done };
}

export function kitt(args, { input = '', ...options } = {}) {
  const { child, done } = startKitt(args, options);
  child.stdin.end(input);
  return done;
}
