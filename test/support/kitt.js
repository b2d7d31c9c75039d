import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { folderWith } from './files.js';

export const KITT = fileURLToPath(new URL('../../bin/kitt.js', import.meta.url));
const GIVE_UP_MS = 90_000;

/** A drive on virtual time is over before most optimizing pays. With these it takes less processor time. */
const BRIEF_RUN_FLAGS = [
  '--no-turbo-inlining',
  '--single-threaded-gc',
  '--min-semi-space-size=16',
  '--initial-old-space-size=256',
];

/** Any flag makes Node itself start more slowly, so a command that does not drive gets none. */
function commandFor(args) {
  const drives =
    args[0] === 'trials' ||
    (args.includes('--fast') && args.some((arg) => /challenge|tour|scan|--target|--use/.test(arg)));
  return [process.execPath, ...(drives ? BRIEF_RUN_FLAGS : []), KITT];
}

/** Starts the built command. `done` resolves to its exit code and all that it printed. */
export function startKitt(args, { cwd = folderWith(), env = {}, via = commandFor(args), ...options } = {}) {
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
