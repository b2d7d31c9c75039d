import type { ScriptLibrary } from '../loader/library.js';
import { COMMANDS, HELP, runner } from '../station/commands/index.js';
import type { Station } from '../station/station.js';
import type { Subject } from './subject.js';

/** Users' input may already have a variable with the name of any command that came later than these. */
const RESERVED = new Set(
  `drive steer stop brake beacon status dist battery version ping wasd loc record latency place pose predict
  plan goto face tune approach scan locateBy obstacles check spectrum survey calibrate run wait signal help`.split(
    /\s+/,
  ),
);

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
    isReserved: (name) => RESERVED.has(name),
    help: HELP,
    quoted: { run: () => scripts.names() },
    run: (name, args, caller) =>
      runner.runCommand(COMMANDS[name as keyof typeof COMMANDS], { station, scripts, ...caller }, args),
    halt: (reason) => station.halt(reason),
    fail: (reason) => station.fail(reason),
    onInterjection: (listener) => void station.on('notice', listener),
  };
}
