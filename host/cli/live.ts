import type { Connection } from '../api/connect.js';
import { ScriptLibrary } from '../loader/library.js';
import { terminalKeyboard } from '../shell/keyboard.js';
import { stationSubject } from '../shell/station-subject.js';
import { Cancelled } from '../shell/subject.js';
import { bindCommands, type Kitt } from '../station/commands/index.js';
import { connectByFlags, type ConnectFlags } from './connect.js';

/** Connects, does one job with the station's commands, and closes. Ctrl-C stops the car and fails the job. */
export async function withStation<T>(
  flags: ConnectFlags,
  job: (kitt: Kitt, connection: Connection) => Promise<T>,
  scripts = new ScriptLibrary(flags.scripts, flags),
): Promise<T> {
  const connection = await connectByFlags(flags, scripts);
  const { station } = connection;
  const interrupt = (): void => station.halt(new Cancelled(stationSubject(station, scripts)));
  process.on('SIGINT', interrupt);
  try {
    return await job(
      bindCommands({ station, scripts, signal: station.signal, keyboard: terminalKeyboard(interrupt) }),
      connection,
    );
  } finally {
    await connection.close();
    process.off('SIGINT', interrupt);
  }
}
