import { type ChildProcess, fork } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file or folder of this package, given from the folder that holds package.json. */
export function packagePath(path: string): string {
  return fileURLToPath(new URL(path, import.meta.resolve('#package.json')));
}

/** The path at which a source file named `…-worker.ts` or `…-process.ts` can be started. */
export function entryPoint(name: string): string {
  return packagePath(`dist/bundle/${name}.js`);
}

export const VERSION = (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;

/**
 * Starts an entry point in a process of its own, for a native addon that may crash, hang or print.
 * It is detached, so that Ctrl-C and a closed terminal reach only the station.
 */
export function startChild(name: string, args: string[]): ChildProcess {
  const options = { detached: true, windowsHide: true, execArgv: [], serialization: 'advanced' as const };
  const child = fork(entryPoint(name), args, { ...options, stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
  // A message to a child that has died fails; its exit is reported by itself.
  child.on('error', () => undefined);
  return child;
}
