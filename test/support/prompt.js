import { setImmediate } from 'node:timers/promises';
import { ScriptLibrary } from '#host/loader/library.js';
import { Evaluator } from '#host/shell/evaluator.js';
import { Shell } from '#host/shell/shell.js';
import { stationSubject } from '#host/shell/station-subject.js';
import { simulate } from './virtual.js';

/** `simulate`, with a prompt that has no terminal. `type` enters lines in one piece; `printed` has results and failures. */
export function atPrompt(options, use) {
  return simulate(options, async (simulation) => {
    const { station, clock } = simulation;
    const printed = [];
    const subject = stationSubject(station, new ScriptLibrary(options.scripts));
    const evaluator = new Evaluator(subject, (run) => run());
    const shell = new Shell(subject, evaluator, {
      result: (text) => printed.push(text),
      failure: ({ message }) => printed.push(message),
    });
    const type = (...lines) => {
      for (const line of lines) shell.enter(`${line}\n`);
      return clock.hold(setImmediate());
    };
    const running = shell.run();
    try {
      return await use({ ...simulation, evaluator, type, printed });
    } finally {
      shell.interrupt();
      shell.end();
      await running;
    }
  });
}
