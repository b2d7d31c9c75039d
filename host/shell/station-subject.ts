import type { ScriptLibrary } from '../loader/library.js';
import { COMMANDS, HELP, runCommand } from '../station/commands/index.js';
import type { Station } from '../station/station.js';
import type { Subject } from './subject.js';

/** KITT's station, as the prompt sees it. */
export function stationSubject(station: Station, scripts: ScriptLibrary): Subject {
  return {
    name: 'kitt',
    clock: station.clock,
    get signal() {
      return station.signal;
    },
    get isDriven() {
      return station.wheel.isDriven;
    },
    words: { halted: 'the car is in neutral', stopped: 'the car was stopped' },
    commands: COMMANDS,
    help: HELP,
    quoted: { run: () => scripts.names() },
    run: (name, args, caller) =>
      runCommand(COMMANDS[name as keyof typeof COMMANDS], { station, scripts, ...caller }, args),
    halt: (reason) => station.halt(reason),
    fail: (reason) => station.fail(reason),
    onInterjection: (listener) => void station.on('notice', listener),
  };
}
