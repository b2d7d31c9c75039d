import { inspect } from 'node:util';
import { unlessAborted } from '../../base/abort.js';
import { sleep } from '../../base/clock.js';
import { messageOf } from '../../base/errors.js';
import { Superseded } from '../wheel.js';
import { carCommands } from './car.js';
import { type Bound, type Command, command, type Context, type Help, LEAST_DURATION } from './command.js';
import { drivingCommands } from './driving.js';
import { explainCommand, listCommands } from './help.js';
import { partCommands } from './parts.js';
import { runScript, timingCommands } from './scripts.js';
import { sensorCommands } from './sensors.js';
import { setupCommands } from './setup.js';
import { soundCommands } from './sound.js';
import { soundLabCommands } from './sound-lab.js';
import { TOOLBOX_HELP } from './toolbox.js';

const scriptCommands = {
  run: command({
    usage: 'run(name, args?)',
    summary: 'Runs a script, by name or path, as last saved. The car stops when it ends.',
    details:
      'args may hold start { x, y, heading }, target { x, y } and via [{ x, y }], and anything else the script reads.',
    run: (context, name: string, args?: unknown): Promise<unknown> => runScript(context, name, args, bindCommands),
  }),
  ...partCommands,
  ...timingCommands,
  help: command({
    usage: 'help(command?)',
    summary: 'Lists the commands, or explains one.',
    run: ({ scripts }, topic?: string | { name: string }): string =>
      topic === undefined
        ? `${listCommands(GROUPS)}\n\nScripts: ${scripts.names({ runnable: true }).join(', ')}`
        : explainCommand(HELP, topic),
    show: (text) => text,
  }),
};

const GROUPS: Record<string, Record<string, Help>> = {
  Car: carCommands,
  Sound: { ...soundCommands, ...soundLabCommands },
  Driving: { ...drivingCommands, ...sensorCommands },
  'Set-up': setupCommands,
  Scripts: scriptCommands,
  Arrays: TOOLBOX_HELP,
};
export const COMMANDS = {
  ...carCommands,
  ...soundCommands,
  ...soundLabCommands,
  ...drivingCommands,
  ...sensorCommands,
  ...setupCommands,
  ...scriptCommands,
};

/** All that can be called at the prompt. */
export const HELP: Record<string, Help> = { ...COMMANDS, ...TOOLBOX_HELP };

/** The commands, as the prompt and scripts call them. */
export type Kitt = Bound<typeof COMMANDS>;

export async function runCommand(definition: Command, context: Context, args: unknown[]): Promise<unknown> {
  const { station, signal } = context;
  const [name = ''] = definition.usage.split('(');
  signal.throwIfAborted();
  station.emit('call', {
    name,
    args: inspect(args, { breakLength: Infinity, compact: true, depth: 3, maxStringLength: 200 })
      .slice(1, -1)
      .replace(/, \{ \w+: undefined \}|\w+: undefined, /g, '')
      .trim(),
  });
  try {
    const result = await unlessAborted(Promise.resolve(definition.run(context, ...(args as never[]))), signal);
    await sleep(station.clock, LEAST_DURATION, signal);
    station.emit('outcome', {
      name,
      ok: true,
      ...(definition.drives && { result: definition.show?.(result) ?? 'done' }),
    });
    return result;
  } catch (error) {
    // Whatever fails, the car stops first.
    if (!signal.aborted && !(error instanceof Superseded)) station.wheel.release();
    // A cancelled script is still ending at this moment.
    await sleep(station.clock, LEAST_DURATION);
    station.emit('outcome', { name, ok: false, reason: messageOf(error) });
    throw error;
  }
}

export function bindCommands(context: Context): Kitt {
  const bound = Object.entries(COMMANDS).map(([name, definition]) => [
    name,
    async (...args: unknown[]) => runCommand(definition, { ...context }, args),
  ]);
  return Object.fromEntries(bound) as Kitt;
}
