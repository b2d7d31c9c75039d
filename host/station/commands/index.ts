import { inspect } from 'node:util';
import { JobError } from '../../base/errors.js';
import { prepareTask } from '../task.js';
import { Superseded } from '../wheel.js';
import { carCommands } from './car.js';
import { type Bound, command, type Context, type Help } from './command.js';
import { drivingCommands } from './driving.js';
import { explainCommand, listCommands } from './help.js';
import { partCommands } from './parts.js';
import { Runner } from './runner.js';
import { sensorCommands } from './sensors.js';
import { setupCommands } from './setup.js';
import { soundCommands } from './sound.js';
import { soundLabCommands } from './sound-lab.js';
import { TOOLBOX_HELP } from './toolbox.js';

function describeArguments(args: unknown[]): string {
  return inspect(args, { breakLength: Infinity, compact: true, depth: 3, maxStringLength: 200 })
    .slice(1, -1)
    .replace(/, \{ \w+: undefined \}|\w+: undefined, /g, '')
    .trim();
}

export const runner = new Runner<Context>(({ station }) => ({
  clock: station.clock,
  write: (stream, text) => station.emit('output', { stream, text }),
  // The command that has taken over is driving the car by now.
  release: (error) => error instanceof Superseded || station.wheel.release(),
  onCall: (name, args) => station.emit('call', { name, args: describeArguments(args) }),
  onOutcome: (outcome) => station.emit('outcome', outcome),
}));

function runScript(context: Context, name: string, args: unknown): Promise<unknown> {
  const { station } = context;
  return runner.runScript(name, context, bindCommands, {
    prepare: (info) => prepareTask(station, info, args),
    onStart({ path }) {
      station.scriptsRunning++;
      station.emit('script', path);
    },
    onEnd: () => station.scriptsRunning--,
    onHang(path, end) {
      if (!station.wheel.isDriven) return;
      end(
        new JobError(`${path} hung while the car was driving, and was ended. Use "await kitt.wait(…)" in long loops.`),
      );
    },
  });
}

const scriptCommands = {
  run: command({
    usage: 'run(name, args?)',
    summary: 'Runs a script, by name or path, as last saved. The car stops when it ends.',
    details:
      'args may hold start { x, y, heading }, target { x, y } and via [{ x, y }], and anything else the script reads.',
    run: (context, name: string, args?: unknown): Promise<unknown> => runScript(context, name, args),
  }),
  ...partCommands,
  wait: runner.wait,
  signal: command({
    usage: 'signal(message?)',
    summary: 'Plays a chime and shows a banner, as the rules ask on arrival.',
    run: ({ station }, message: string = 'Signal') => station.emit('signal', String(message)),
  }),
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

const GROUPS = {
  Car: carCommands,
  Sound: { ...soundCommands, ...soundLabCommands },
  Driving: { ...drivingCommands, ...sensorCommands },
  'Set-up': setupCommands,
  Scripts: scriptCommands,
  Arrays: TOOLBOX_HELP,
};
export const COMMANDS = { ...GROUPS.Car, ...GROUPS.Sound, ...GROUPS.Driving, ...GROUPS['Set-up'], ...GROUPS.Scripts };

/** All that can be called at the prompt. */
export const HELP: Record<string, Help> = { ...COMMANDS, ...TOOLBOX_HELP };

/** The commands, as the prompt and scripts call them. */
export type Kitt = Bound<typeof COMMANDS>;

export function bindCommands(context: Context): Kitt {
  return runner.bind(COMMANDS, context);
}
