import type { ScriptLibrary } from '../loader/library.js';
import type { Subject } from '../shell/subject.js';
import { adviseQuotes } from './commands/advice.js';
import { COMMANDS, HELP, runner } from './commands/index.js';
import type { Robot } from './robot.js';

const NO_STOP = 'nothing was sent to the robot, since robot.json names no stop command';

/** The robot, as the prompt sees it. */
export function robotSubject(robot: Robot, scripts: ScriptLibrary): Subject {
  const names = (): string[] => [...robot.profile.types.keys()];
  return {
    name: 'robot',
    clock: robot.clock,
    get signal() {
      return robot.signal;
    },
    get isDriven() {
      return robot.isDriven;
    },
    get words() {
      const sent = robot.link.isOpen ? 'the stop command was sent' : 'the stop command waits for the link';
      const state = robot.canStop ? sent : NO_STOP;
      return { halted: state, stopped: state };
    },
    commands: COMMANDS,
    isReserved: () => true,
    help: HELP,
    quoted: {
      send: names,
      ask: names,
      collect: names,
      read: () => robot.profile.characteristics,
      run: () => scripts.names(),
    },
    run: (name, args, { signal }) =>
      runner.runCommand(COMMANDS[name as keyof typeof COMMANDS], { robot, scripts, signal }, args),
    halt: (reason) => robot.halt(reason),
    fail: (reason) => robot.fail(reason),
    onInterjection(listener) {
      robot.on('notice', listener);
      robot.on('line', listener);
    },
    advise: (error, source) =>
      error instanceof ReferenceError || error instanceof SyntaxError
        ? adviseQuotes(robot.profile.types, error.message, source)
        : undefined,
  };
}
