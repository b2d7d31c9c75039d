import { JobError } from '../base/errors.js';
import { type Remote, serve } from '../base/thread.js';
import { TOOLBOX } from '../toolbox/index.js';
import { addScreen } from '../toolbox/screens.js';
import { redirectConsole } from './console.js';
import { importScript } from './module.js';
import { BEAT_MS, type ScriptSide, type StationSide } from './script-thread.js';
import { strictPromise } from './strict-promise.js';

const MOST_PENDING = 1000;

let [asked, answers] = [0, 0];

function ask<Input>(question: (input: Input) => Promise<unknown>, input: Input): Promise<unknown> {
  if (asked - answers >= MOST_PENDING)
    throw new JobError(`${MOST_PENDING} commands are under way at once. Put "await" before each.`);
  // What cannot be sent throws here, before it counts as a question that the station will answer.
  const copy = structuredClone(input);
  asked++;
  // Taken here, so that a failure names the script's line.
  const { stack } = new Error();
  return question(copy)
    .catch((error: Error) => Promise.reject(Object.assign(error, { stack })))
    .finally(() => {
      const count = ++answers;
      setImmediate(() => void station.idleAfter.asEvent(count));
    });
}

const station: Remote<StationSide> = serve<ScriptSide, StationSide>({
  async run(script, { names, beats, hasScreen }) {
    setInterval(() => Atomics.add(beats, 0, 1), BEAT_MS);
    Atomics.add(beats, 0, 1);
    redirectConsole((stream, text) => void station.write.asEvent(stream, text));
    if (hasScreen) addScreen((plot) => void station.showPlot.asEvent(plot));

    const commands = names.map((name) => {
      const command = (...args: unknown[]): Promise<unknown> =>
        strictPromise(
          ask((copy) => station.command(name, copy), args),
          `kitt.${name}()`,
        );
      return [name, command] as const;
    });
    const { default: main, example, challenge } = await importScript(script);
    const args = await ask(station.prepare, { example, challenge });
    return await main({ ...Object.fromEntries(commands), ...TOOLBOX }, args);
  },
});
