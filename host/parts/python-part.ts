// A team's Python file in a process of its own. It asks for its next call, and gives the answer to the last one as it does.

import type { ChildProcess } from 'node:child_process';
import { openChannel } from '../loader/channel.js';
import { startPython } from '../loader/python.js';
import { type Answer, type Runner, type RunnerEvents, threw } from './runner.js';
import type { PartKind } from './types.js';

/** The first one lists the parts that the file has. */
type Outcome = Answer | { thrown: string; place: string | null };

export function startPythonPart(python: string, path: string, { print, onEnd }: RunnerEvents): Runner {
  let child: ChildProcess | undefined;
  let hasEnded = false;
  let sendCall: ((reply: object) => void) | undefined;
  let waiting: { resolve: (answer: Answer) => void; reject: (error: Error) => void } | undefined;
  const nextAnswer = (): Promise<Answer> => new Promise((resolve, reject) => (waiting = { resolve, reject }));
  const die = (error: Error): void => {
    onEnd();
    waiting?.reject(error);
  };

  const opening = openChannel(({ args }) => {
    const outcome = args[0] as Outcome;
    if ('thrown' in outcome) waiting?.reject(threw(outcome.thrown, outcome.place ?? undefined));
    else waiting?.resolve(outcome);
    return new Promise((resolve) => (sendCall = resolve));
  });
  void opening.then(({ address }) => {
    if (hasEnded) return;
    // Python's cache of compiled modules can miss a second save within the same second.
    const env = { PYTHONDONTWRITEBYTECODE: '1', PYTHONUNBUFFERED: '1', PYTHONIOENCODING: 'utf-8' };
    child = startPython(python, ['-m', 'kitt_station.parts', path], { station: address, stdio: 'pipe', env });
    child.stdin?.end();
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', print);
    child.on('error', die).on('exit', (code, signal) => die(new Error(`exited with code ${code ?? signal}`)));
  }, die);
  return {
    load: async () => (await nextAnswer()).result as PartKind[],
    call(kind, input) {
      sendCall?.({ result: { kind, input } });
      return nextAnswer();
    },
    end() {
      hasEnded = true;
      child?.kill('SIGKILL');
      void opening.then((channel) => channel.close(), die);
    },
  };
}
