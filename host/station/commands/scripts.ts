import { childController } from '../../base/abort.js';
import { numberIn, refuseArgument } from '../../base/arguments.js';
import { sleep } from '../../base/clock.js';
import { InputError, JobError } from '../../base/errors.js';
import { shortPath } from '../../loader/compile.js';
import { runInThread, type ScriptHost } from '../../loader/script-thread.js';
import { prepareTask } from '../task.js';
import { command, type Context, LONGEST_WAIT } from './command.js';

export async function runScript(
  context: Context,
  name: string,
  args: unknown,
  bind: (context: Context) => ScriptHost['commands'],
): Promise<unknown> {
  const { station, scripts } = context;
  if (typeof name !== 'string')
    throw refuseArgument(
      "The script's name",
      `in quotes, one of: ${scripts.names({ runnable: true }).join(', ')}`,
      name,
    );
  const script = await station.clock.hold(scripts.load(name));
  if (script.python) throw new InputError(`A Python program takes the car for itself. Start it with: kitt run ${name}`);
  const run = childController(context.signal);
  const host: ScriptHost = {
    commands: bind({ ...context, signal: run.signal }),
    clock: station.clock,
    prepare: (info) => prepareTask(station, info, args),
    write: (stream, text) => station.emit('output', { stream, text }),
    onHang: () => {
      if (!station.wheel.isDriven) return;
      run.abort(
        new JobError(
          `${shortPath(script.path)} hung while the car was driving, and was ended. Use "await kitt.wait(…)" in long loops.`,
        ),
      );
    },
  };
  station.scriptsRunning++;
  station.emit('script', script.path);
  try {
    return await runInThread(script, host, run.signal);
  } finally {
    // Whoever cancelled the script has stopped the car, and may be braking it.
    if (!context.signal.aborted) station.wheel.release();
    station.scriptsRunning--;
    run.abort(new JobError('The script has ended.'));
  }
}

export const timingCommands = {
  wait: command({
    usage: 'wait(seconds)',
    summary: 'Does nothing for a while. In scripts, use it instead of timers: it follows simulated time too.',
    run: ({ station, signal }, seconds: number) =>
      sleep(station.clock, numberIn('seconds', seconds, 0, LONGEST_WAIT), signal),
  }),
  signal: command({
    usage: 'signal(message?)',
    summary: 'Plays a chime and shows a banner, as the rules ask on arrival.',
    run: ({ station }, message: string = 'Signal') => station.emit('signal', String(message)),
  }),
};
