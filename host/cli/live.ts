import { connect, type Connection, type ConnectPurpose } from '../api/connect.js';
import { printOutput } from '../api/terminal.js';
import { terminalKeyboard } from '../shell/keyboard.js';
import { stationSubject } from '../shell/station-subject.js';
import { Cancelled } from '../shell/subject.js';
import { bindCommands, type Kitt } from '../station/commands/index.js';
import type { Station } from '../station/station.js';
import type { StationFlags } from './flags.js';
import { note } from './output.js';

type ConnectFlags = StationFlags & ConnectPurpose & { json?: boolean; dashboard?: boolean };

/** Starts the station that the flags ask for, and says what it is connected to. With `json`, stdout is kept for the result. */
export async function connectByFlags(flags: ConnectFlags): Promise<Connection> {
  const runsDir = flags.log ? (flags['runs-dir'] ?? 'runs') : undefined;
  const options = { ...flags, runsDir, logAudio: flags['log-audio'] };
  const listen = (station: Station): void => {
    station.on('notice', note);
    station.on('pitfall', (text) => note(`Warning: ${text}`));
    printOutput(station, { json: flags.json });
  };
  const connection = await connect(options, listen, flags);

  const { station, world, dashboard } = connection;
  const [{ link, source }, { field, source: settings }] = [station.rig, station.config];
  const sound =
    source &&
    `${source.name} (${source.format.channels} channels, ${source.format.rate} Hz${source.recorded ? ', repeating' : ''})`;
  const connected = world
    ? `KITT Station on the simulator (seed ${flags.seed ?? 1}${flags.car ? `, ${flags.car} car` : ''}), since no --port or --audio was given.`
    : `KITT Station. Car: ${link?.name ?? 'none'}; microphones: ${sound ?? 'none'}.`;
  note(`${connected}\nThe field is ${field.width} × ${field.length} cm, from ${settings}.`);
  if (!flags.sensors) note('The distance sensors are ignored, so the car stops for nothing that is in its way.');
  for (const warning of source?.warnings ?? []) note(`${source?.name}: warning: ${warning}`);
  if (dashboard) note(`Dashboard: ${dashboard}`);
  return connection;
}

/** Connects, does one job with the station's commands, and closes. Ctrl-C stops the car and fails the job. */
export async function withStation<T>(
  flags: ConnectFlags,
  job: (kitt: Kitt, connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = await connectByFlags(flags);
  const { station, scripts } = connection;
  const interrupt = (): void => station.halt(new Cancelled(stationSubject(station, scripts)));
  process.on('SIGINT', interrupt);
  const kitt = bindCommands({ station, scripts, signal: station.signal, keyboard: terminalKeyboard(interrupt) });
  try {
    return await job(kitt, connection);
  } finally {
    await connection.close();
    process.off('SIGINT', interrupt);
  }
}
