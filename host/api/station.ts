import { JobError } from '../base/errors.js';
import type { Pulse } from '../locate/pulse.js';
import { bindCommands, type Kitt as Commands } from '../station/commands/index.js';
import { TOOLBOX, type Toolbox } from '../toolbox/index.js';
import { connect, type ConnectOptions } from './connect.js';
import { printOutput } from './terminal.js';

export interface StationOptions extends ConnectOptions {
  onPulse?: (pulse: Pulse) => void;
  /** Gets the warnings that would otherwise go to stderr. */
  onNotice?: (text: string) => void;
}

/** What a script gets: the commands, and the functions on arrays. */
export type Kitt = Commands & Toolbox;

/** Every command of the prompt, and what the prompt's keys do. */
export interface Station extends Kitt {
  readonly simulated: boolean;
  /** The dashboard's address, if it was asked for. */
  readonly dashboard?: string;
  /** Stops the car, and fails every command that is running. */
  halt(): void;
  close(): Promise<void>;
}

export async function openStation(options: StationOptions = {}): Promise<Station> {
  const { onPulse, onNotice = (text) => process.stderr.write(`${text}\n`) } = options;
  const connection = await connect(options, (station) => {
    station.on('notice', onNotice);
    printOutput(station);
    if (onPulse) station.on('pulse', onPulse);
  });
  const { station, scripts, world, dashboard } = connection;
  let closed = false;
  const commands = bindCommands({
    station,
    scripts,
    // A halt ends the commands that are running, not those that come after it.
    get signal() {
      if (closed) throw new JobError('The station is closed. Open a new one.');
      return station.signal;
    },
  });
  return {
    ...commands,
    ...TOOLBOX,
    simulated: world !== undefined,
    dashboard,
    halt: () => station.halt(new JobError('The car was stopped.')),
    async close() {
      closed = true;
      await connection.close();
    },
  };
}
