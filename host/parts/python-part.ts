// A team's Python file in a process of its own. It asks for its next call, and gives the answer to the last one as it does.

import { openChannel } from '../loader/channel.js';
import type { CompiledScript } from '../loader/compile.js';
import { startPython } from '../loader/python.js';
import { type Answer, type Runner, type RunnerEvents, threw } from './runner.js';
import type { PartKind } from './types.js';

/** The first one lists the parts that the file has. */
type Outcome = Answer | { thrown: string; place: string | null };

/** Python's cache of compiled modules can miss a second save within the same second. */
const ENV = { PYTHONDONTWRITEBYTECODE: '1', PYTHONUNBUFFERED: '1', PYTHONIOENCODING: 'utf-8' };

export async function startPythonPart(script: CompiledScript, { print, onEnd }: RunnerEvents): Promise<Runner> {
  let sendCall: ((reply: object) => void) | undefined;
  let waiting: { resolve: (answer: Answer) => void; reject: (error: Error) => void } | undefined;
  const nextAnswer = (): Promise<Answer> => new Promise((resolve, reject) => (waiting = { resolve, reject }));
  const die = (error: Error): void => {
    onEnd();
    waiting?.reject(error);
  };

  const channel = await openChannel(({ args }) => {
    const outcome = args[0] as Outcome;
    if ('thrown' in outcome) waiting?.reject(threw(outcome.thrown, outcome.place ?? undefined));
    else waiting?.resolve(outcome);
    return new Promise((resolve) => (sendCall = resolve));
  });
  const args = ['-m', 'kitt_station.parts', script.path];
  const child = startPython(script.python!, args, { station: channel.address, stdio: 'pipe', env: ENV });
  child.stdin?.end();
  for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', print);
  child.on('error', die).on('exit', (code, signal) => die(new Error(`exited with code ${code ?? signal}`)));
  return {
    load: async () => (await nextAnswer()).result as PartKind[],
    call(kind, input) {
      sendCall?.({ result: { kind, input } });
      return nextAnswer();
    },
    end() {
      child.kill('SIGKILL');
      channel.close();
    },
  };
}
