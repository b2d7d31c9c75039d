import { join } from 'node:path';
import { childController } from '../../base/abort.js';
import { refuseArgument } from '../../base/arguments.js';
import { InputError, JobError, messageOf } from '../../base/errors.js';
import { shortPath } from '../../loader/compile.js';
import { BUNDLED_SCRIPTS, ScriptLibrary } from '../../loader/library.js';
import { runInThread, type ScriptHost } from '../../loader/script-thread.js';
import { adviseQuotes } from './advice.js';
import type { RobotContext } from './command.js';

/** The student's scripts, and those that come with this robot instead of KITT's. */
export function robotScripts(folder?: string): ScriptLibrary {
  return new ScriptLibrary(folder, { bundled: join(BUNDLED_SCRIPTS, 'robot') });
}

export async function runScript(
  context: RobotContext,
  name: string,
  args: unknown = {},
  bind: (context: RobotContext) => ScriptHost['commands'],
): Promise<unknown> {
  const { robot, scripts } = context;
  if (typeof name !== 'string') throw refuseArgument("The script's name", 'in quotes', name);
  // Nothing says which of a student's commands drive, so every script counts as one that does.
  robot.requireStop('A script');
  const script = await robot.clock.hold(scripts.load(name));
  const run = childController(context.signal);
  const isRecord = typeof args === 'object' && args !== null && !Array.isArray(args);
  const host: ScriptHost = {
    commands: bind({ ...context, signal: run.signal }),
    clock: robot.clock,
    prepare: () => (isRecord && robot.simulated ? { ...args, simulated: true } : args),
    write: (stream, text) => robot.emit('output', { stream, text }),
    // A script that thinks hard between two commands may go on, but the robot must not drive on unwatched.
    // Simulated time stands still meanwhile.
    onHang: () => {
      if (!robot.isDriven || robot.simulated) return;
      void robot.stop();
      robot.emit('notice', `${shortPath(script.path)} is stuck or computing, so the stop command was sent.`);
    },
  };
  try {
    return await runInThread(script, host, run.signal);
  } catch (error) {
    const advice = adviseQuotes(robot.profile.types, messageOf(error));
    throw advice ? new InputError(`${messageOf(error)}. ${advice}`) : error;
  } finally {
    // Whoever cancelled the script has stopped the robot, and may have given it a new command since.
    if (!context.signal.aborted) void robot.release();
    run.abort(new JobError('The script has ended.'));
  }
}
