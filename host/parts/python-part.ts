// A team's Python file in a process of its own. It asks for its next call, and gives the answer to the last one as it does.

import type { ChildProcess } from 'node:child_process';
import { openChannel } from '../loader/channel.js';
import { startPython } from '../loader/python.js';
import type { FromPart, Runner, RunnerEvents, ToPart } from './runner.js';

export function startPythonPart(python: string, path: string, { hear, die }: RunnerEvents): Runner {
  let child: ChildProcess | undefined;
  let call: ((message: ToPart) => void) | undefined;
  let hasEnded = false;
  const opening = openChannel(({ args: [message] }) => {
    const next = new Promise<object>((resolve) => (call = (result) => resolve({ result })));
    hear(message as FromPart);
    return next;
  });
  void opening.then(({ address }) => {
    if (hasEnded) return;
    // Python's cache of compiled modules can miss a second save within the same second.
    const env = { PYTHONDONTWRITEBYTECODE: '1', PYTHONUNBUFFERED: '1', PYTHONIOENCODING: 'utf-8' };
    child = startPython(python, ['-m', 'kitt_station.parts', path], { station: address, stdio: 'pipe', env });
    child.stdin?.end();
    for (const stream of [child.stdout, child.stderr])
      stream?.setEncoding('utf8').on('data', (text: string) => hear({ text }));
    child.on('error', die).on('exit', (code, signal) => die(new Error(`exited with code ${code ?? signal}`)));
  }, die);
  return {
    post: (message) => call?.(message),
    end() {
      hasEnded = true;
      child?.kill('SIGKILL');
      void opening.then((channel) => channel.close(), die);
    },
  };
}
